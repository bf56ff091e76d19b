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
        allowed_(arena.take<double>(4ULL * n)),
        is_output_(arena.take<bool>(n)) {}

  bool run(const Problem& problem, const SparseExpansion& expansion, double gamma,
           Monitor& monitor) const {
    if (expansion.terms > n_) return false;
    A_.clear(n_);
    for (std::ptrdiff_t i = 0; i < n_; ++i) std::copy_n(problem.A + i * n_, n_, A_[i]);
    for (int i = 0; i < expansion.terms; ++i) {
      h_[i] = expansion.coefficients[i] > 0 ? 1 : gamma;
      weights_[i] = {i, std::abs(expansion.coefficients[i])};
    }

    // The first pass completes scale_, which can only grow. So only a failure needs a second.
    std::fill_n(scale_, n_, 0.0);
    std::fill_n(is_output_, n_, false);
    bool holds = false;
    for (int pass = 0; pass < 2 && !holds; ++pass)
      holds = outputs_hold(problem, expansion, monitor);
    return holds && (!expansion.each_state || states_hold(expansion, monitor));
  }

 private:
  bool outputs_hold(const Problem& problem, const SparseExpansion& expansion,
                    Monitor& monitor) const {
    bool holds = true;
    for (int j = 0; j < problem.sizes.outputs; ++j) {
      if (!has_limit(problem, j, 1) && !has_limit(problem, j, -1)) continue;
      const double limit =
          std::min(rounded(limit_distance(problem, j, 1)), rounded(limit_distance(problem, j, -1)));
      std::fill_n(row_, 2 * stride_, 0.0);
      std::copy_n(problem.C + std::ptrdiff_t{j} * n_, n_, row_);
      if (std::count(row_, row_ + n_, 0.0) == n_ - 1) {
        for (int k = 0; k < n_; ++k) is_output_[k] |= row_[k] != 0;
      }
      if (!make_rows(expansion, monitor)) return false;
      for (int k = 0; k < n_; ++k) scale_[k] = std::max(scale_[k], peak_[k] / limit);
      holds = holds && is_implied(expansion, limit);
    }
    return holds;
  }

  // A state has no limit of its own. It is judged as an output with the limit one, in the unit by
  // which it moves the outputs, and beside the largest that any of their rows becomes.
  bool states_hold(const SparseExpansion& expansion, Monitor& monitor) const {
    for (int i = 0; i < expansion.state_count; ++i) {
      const int state = expansion.states[i];
      if (is_output_[state]) continue;
      std::fill_n(row_, 2 * stride_, 0.0);
      row_[state] = scale_[state];
      if (!make_rows(expansion, monitor)) return false;
      for (int k = 0; k < n_; ++k) peak_[k] = std::max(peak_[k], scale_[k]);
      if (!is_implied(expansion, 1)) return false;
    }
    return true;
  }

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
  // residual that is small beside its own peak, plus what the rule for zero leaves out. For a
  // listed state, that part must also be small beside the column's scale over all outputs.
  [[nodiscard]] bool is_implied(const SparseExpansion& expansion, double limit) const {
    const double left_out = std::min(zero::rounding_level * norm_1(peak_, n_), limit / zero::range);
    std::fill_n(allowed_, n_, left_out);
    for (int i = 0; i < expansion.state_count; ++i) {
      const int k = expansion.states[i];
      allowed_[k] = std::min(left_out, tolerance::expansion_residual * scale_[k] * limit);
    }
    add_scaled(allowed_, tolerance::expansion_residual, peak_, n_);
    proof::Combination sum(allowed_ + n_, n_);
    proof::combine({H_.data, h_, expansion.terms, n_}, row_, weights_, expansion.terms, nullptr,
                   sum);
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
  bool* is_output_;  // Whether some limited output is a multiple of this state alone.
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
