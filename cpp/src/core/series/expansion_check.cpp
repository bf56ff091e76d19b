#include "core/series/expansion_check.hpp"

#include "core/base/matrix.hpp"
#include "core/series/tolerances.hpp"

namespace oinf::detail {
namespace {

// Every comparison here is written so that a NaN fails it.
bool passes_test(const SparseExpansion& expansion, double gamma) {
  double used = 0;
  for (int i = 0; i < expansion.terms; ++i) {
    const double coefficient = expansion.coefficients[i];
    used += coefficient > 0 ? coefficient : -gamma * coefficient;
    if (expansion.places[i] < 0 || expansion.places[i] >= expansion.power) return false;
  }
  return used <= 1 + tolerance::expansion_excess;
}

// Follows one row at a time through the powers of A, with compensated sums.
class Residual {
 public:
  Residual(Arena& arena, int n)
      : n_(n),
        stride_(padded(n)),
        A_(arena, n, stride_),
        row_(arena.take<double>(2ULL * stride_)),
        spare_(arena.take<double>(2ULL * stride_)),
        sum_(arena.take<DoubleDouble>(n)) {}

  void load(const Problem& problem) const {
    A_.clear(n_);
    for (std::ptrdiff_t i = 0; i < n_; ++i) std::copy_n(problem.A + i * n_, n_, A_[i]);
  }

  [[nodiscard]] bool is_rounding(const SparseExpansion& expansion, const Probes& probes,
                                 std::ptrdiff_t probe, Monitor& monitor) const {
    std::fill_n(row_, 2 * stride_, 0.0);
    std::fill_n(sum_, n_, DoubleDouble(0.0));
    const double scale = probes.row_scales[probe];
    if (probes.rows == nullptr) {
      row_[probe] = scale;
    } else {
      for (int k = 0; k < n_; ++k) row_[k] = scale * probes.rows[probe * n_ + k];
    }
    const int only = 0;
    double peak = 0;
    int term = 0;
    for (int step = 0; step < expansion.power; ++step) {
      for (; term < expansion.terms && expansion.places[term] == step; ++term) {
        add(expansion.coefficients[term]);
      }
      for (int k = 0; k < n_; ++k) peak = std::max(peak, size(row_[k], probes.state_scales[k]));
      kernels().advance_precisely({row_, &only, 1, A_.data, n_, stride_, spare_});
      if (!monitor.proceed(std::int64_t{10} * n_ * stride_)) return false;
    }
    add(-1);
    const double allowed =
        peak * (probes.truncated ? tolerance::truncated_residual : tolerance::expansion_residual);
    for (int k = 0; k < n_; ++k) {
      if (!(size(rounded(sum_[k]), probes.state_scales[k]) <= allowed)) return false;
    }
    return term == expansion.terms && allowed < unlimited;
  }

 private:
  static double size(double entry, double scale) { return scale > 0 ? std::abs(entry) / scale : 0; }

  void add(double weight) const {
    for (int k = 0; k < n_; ++k) sum_[k] += DoubleDouble(row_[k], row_[stride_ + k]) * weight;
  }

  int n_;
  int stride_;
  Matrix<double> A_;
  double* row_;  // High parts, and then low parts.
  double* spare_;
  DoubleDouble* sum_;
};

}  // namespace

Status check_expansion(const Problem& problem, const SparseExpansion& expansion, double gamma,
                       const Probes& probes, Arena scratch, Monitor& monitor) {
  const Residual residual(scratch, problem.sizes.states);
  if (!scratch.fits()) return Status::workspace_full;
  if (!passes_test(expansion, gamma)) return Status::numerical;
  residual.load(problem);
  for (int probe = 0; probe < probes.count; ++probe) {
    if (probes.row_scales[probe] > 0 && !residual.is_rounding(expansion, probes, probe, monitor)) {
      return monitor.interrupted() ? Status::interrupted : Status::numerical;
    }
  }
  return Status::ok;
}

}  // namespace oinf::detail
