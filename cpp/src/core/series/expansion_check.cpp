#include "core/series/expansion_check.hpp"

#include "core/base/matrix.hpp"
#include "core/series/tolerances.hpp"
#include "numeric/rounding.hpp"
#include "numeric/zero.hpp"
#include "proof/bound.hpp"

namespace oinf::detail {
namespace {

class Check {
 public:
  Check(Arena& arena, int n)
      : n_(n),
        stride_(padded(n)),
        A_(arena, n, stride_),
        H_(arena, n, n),
        h_(arena.take<double>(n)),
        weights_(arena.take<proof::Term>(n)),
        row_(arena.take<double>(4ULL * stride_)),
        peak_(arena.take<double>(n)),
        scale_(arena.take<double>(n)),
        allowed_(arena.take<double>(4ULL * n)) {}

  bool run(const Problem& problem, const SparseExpansion& expansion, double gamma,
           Monitor& monitor) const {
    if (expansion.terms > n_) return false;
    A_.clear(n_);
    for (std::ptrdiff_t i = 0; i < n_; ++i) std::copy_n(problem.A + i * n_, n_, A_[i]);
    for (int i = 0; i < expansion.terms; ++i) {
      h_[i] = expansion.coefficients[i] > 0 ? 1 : gamma;
      weights_[i] = {i, std::abs(expansion.coefficients[i])};
    }

    std::fill_n(scale_, n_, 0.0);
    for (int j = 0; j < problem.sizes.outputs; ++j) {
      if (!has_limit(problem, j, 1) && !has_limit(problem, j, -1)) continue;
      const double limit =
          std::min(rounded(limit_distance(problem, j, 1)), rounded(limit_distance(problem, j, -1)));
      std::fill_n(row_, 2 * stride_, 0.0);
      std::copy_n(problem.C + std::ptrdiff_t{j} * n_, n_, row_);
      if (!make_rows(expansion, monitor) || !is_implied(expansion, limit)) return false;
      for (int k = 0; k < n_; ++k) scale_[k] = std::max(scale_[k], peak_[k] / limit);
    }

    // A state has no limit of its own. It is judged as an output with the limit one, in the unit
    // by which it moves the outputs, and beside the largest that any of their rows becomes.
    for (int i = 0; i < expansion.state_count; ++i) {
      std::fill_n(row_, 2 * stride_, 0.0);
      row_[expansion.states[i]] = scale_[expansion.states[i]];
      if (!make_rows(expansion, monitor)) return false;
      for (int k = 0; k < n_; ++k) peak_[k] = std::max(peak_[k], scale_[k]);
      if (!is_implied(expansion, 1)) return false;
    }
    return true;
  }

 private:
  // Advances row_ from r to r A^power, with compensated sums. On the way it finds peak_, and puts
  // the row of each term into H_, negated if the term rests on the lower limit.
  bool make_rows(const SparseExpansion& expansion, Monitor& monitor) const {
    const int only = 0;
    int term = 0;
    for (int k = 0; k < n_; ++k) peak_[k] = std::abs(row_[k]);
    for (int step = 0; step < expansion.power; ++step) {
      for (; term < expansion.terms && expansion.places[term] == step; ++term) {
        const double side = expansion.coefficients[term] > 0 ? 1 : -1;
        for (int k = 0; k < n_; ++k) H_[term][k] = side * row_[k];
      }
      kernels().advance_precisely({row_, &only, 1, A_.data, n_, stride_, row_ + 2LL * stride_});
      for (int k = 0; k < n_; ++k) peak_[k] = std::max(peak_[k], std::abs(row_[k]));
      if (!monitor.proceed(std::int64_t{10} * n_ * stride_)) return false;
    }
    return term == expansion.terms;
  }

  // Whether the weights show that  H x <= h  implies  row_ . x <= 1.  Each column may keep a
  // residual that is small beside its own peak, or one that the rule for zero leaves out.
  [[nodiscard]] bool is_implied(const SparseExpansion& expansion, double limit) const {
    const double left_out = std::min(zero::rounding_level * norm_1(peak_, n_), limit / zero::range);
    for (int k = 0; k < n_; ++k) allowed_[k] = tolerance::expansion_residual * peak_[k] + left_out;
    proof::Combination sum(allowed_ + n_, n_);
    proof::combine_accurately({H_.data, h_, expansion.terms, n_}, row_, weights_, expansion.terms,
                              nullptr, sum);
    // The negative share charges for the rounding of the rows to doubles.
    return proof::upper_bound(sum, {-machine_epsilon, allowed_}) <= 1 + tolerance::expansion_excess;
  }

  int n_;
  int stride_;
  Matrix<double> A_;
  Matrix<double> H_;
  double* h_;
  proof::Term* weights_;
  double* row_;      // In double-double: the high parts, then the low parts, then room for a copy.
  double* peak_;     // The largest magnitude that the row reaches in each column.
  double* scale_;    // The largest of those over all outputs, each divided by its nearer limit.
  double* allowed_;  // The residual allowed in each column, and then room for a Combination.
};

}  // namespace

Status check_expansion(const Problem& problem, const SparseExpansion& expansion, double gamma,
                       Arena scratch, Monitor& monitor) {
  const Check check(scratch, problem.sizes.states);
  if (!scratch.fits()) return Status::workspace_full;
  if (check.run(problem, expansion, gamma, monitor)) return Status::ok;
  return monitor.interrupted() ? Status::interrupted : Status::numerical;
}

}  // namespace oinf::detail
