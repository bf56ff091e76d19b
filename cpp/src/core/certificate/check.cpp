#include "core/certificate/check.hpp"

#include <array>

#include "core/base/tolerances.hpp"
#include "core/certificate/dynamics.hpp"

namespace oinf::detail {
namespace {

// Every comparison is written so that a NaN fails it.
class Check {
 public:
  Check(Arena& arena, const Sizes& sizes)
      : dynamics_(arena, sizes),
        columns_(dynamics_.columns),
        stride_(dynamics_.stride),
        peak_(arena, sizes.outputs + 1, stride_),
        steps_(arena.take<int>(2ULL * sizes.outputs)),
        last_(arena.take<int>(2ULL * sizes.outputs)),
        sum_(arena.take<double>(2ULL * stride_)),
        size_(arena.take<double>(stride_)),
        terms_(arena.take<double>(stride_)),
        early_(arena.take<double>(2ULL * stride_)) {}

  bool run(const Problem& problem, const Claim& claim, const SetArrays& set,
           const Strictness& strictness, Monitor& monitor) {
    problem_ = &problem;
    claim_ = &claim;
    set_ = set;
    strictness_ = strictness;
    dynamics_.load(problem);
    if (!read_rows()) return false;
    int entry = 0;
    for (int output = 0; output < problem.sizes.outputs; ++output) {
      for (const int side : {1, -1}) {
        if (!has_limit(problem, output, side)) continue;
        if (entry == claim.limits || !is_implied(entry, output, side)) return false;
        ++entry;
      }
      if (!monitor.proceed(std::int64_t{50} * columns_ * stride_)) return false;
    }
    return entry == claim.limits && (claim.index == 0 || witness_holds());
  }

 private:
  [[nodiscard]] const double* row(std::ptrdiff_t i) const { return set_.H + i * columns_; }

  // A row's limit, measured from the equilibrium.
  [[nodiscard]] double slack(int i) const {
    if (problem_->equilibrium == nullptr) return set_.h[i];
    return rounded(set_.h[i] - at_equilibrium(*problem_, row(i)));
  }

  [[nodiscard]] double distance(int output, int side) const {
    return rounded(limit_distance(*problem_, output, side));
  }

  // Each limit has its steps in order from 0, and a steady row does not involve the state. This
  // also finds the largest that each output's row is in each column, and the same over all outputs
  // in units of their limits.
  bool read_rows() {
    const int q = problem_->sizes.outputs;
    std::fill_n(steps_, 2 * q, 0);
    peak_.clear(q + 1);
    const auto rows = static_cast<int>(claim_->set_rows);
    const int index = claim_->index;
    const int columns = columns_;
    for (int i = 0; i < rows; ++i) {
      const auto [output, side, step] = set_.origins[i];
      if (step < 0) {
        if (norm_1(row(i), problem_->sizes.states) != 0) return false;
        continue;
      }
      const int at = side_index(output, side);
      if (step != steps_[at]) return false;
      steps_[at] = step + 1;
      last_[at] = i;
      // A sample of the steps gives a smaller peak, and so a stricter check.
      if (step >= columns && step % 8 != 0) continue;
      if (side < 0 && steps_[at - 1] > step) continue;
      const double* const entries = row(i);
      double* const peak = peak_[output];
      for (int k = 0; k < columns; ++k) peak[k] = std::max(peak[k], std::abs(entries[k]));
    }
    if (*std::max_element(steps_, steps_ + 2LL * q) > index + 1) return false;
    for (int output = 0; output < q; ++output) {
      const double scale = 1 / std::min(distance(output, 1), distance(output, -1));
      for (int k = 0; k < columns_; ++k) {
        peak_[q][k] = std::max(peak_[q][k], peak_[output][k] * scale);
      }
    }
    return true;
  }

  // The limit of the first missing step. It adds to `terms` what went into that.
  double next_limit(int output, int side, double& terms) const {
    const Problem& problem = *problem_;
    if (steps_[side_index(output, side)] == 0) {
      return distance(output, side) -
             disturbance_support(problem, feedthrough_row(problem, output), side);
    }
    const int last = last_[side_index(output, side)];
    terms += std::abs(set_.h[last]);
    return slack(last) - dynamics_.drift(problem, row(last));
  }

  // Puts the row of that step in sum_, and its size in size_.
  void next_row(int output, int side) const {
    if (steps_[side_index(output, side)] == 0) {
      dynamics_.first_row(*problem_, output, sum_);
      for (int k = 0; k < columns_; ++k) size_[k] = std::abs(sum_[k] *= side);
      return;
    }
    const double* const last = row(last_[side_index(output, side)]);
    kernels().accumulate({last, nullptr, columns_, dynamics_.matrix.data, stride_, stride_},
                         nullptr, sum_, size_);
    for (int k = 0; k < columns_; ++k) size_[k] = std::max(size_[k], peak_[output][k]);
  }

  // Whether an entry is the one before it with every row negated, which leaves the residual as it
  // was.
  [[nodiscard]] bool mirrors_previous(int entry, int count) const {
    const auto opposite = [](Origin a, Origin b) {
      return a.output == b.output && a.step == b.step && a.side == -b.side;
    };
    if (entry == 0 || !opposite(claim_->implied[entry], claim_->implied[entry - 1])) return false;
    const std::ptrdiff_t first = std::ptrdiff_t{entry} * claim_->terms;
    for (std::ptrdiff_t at = first, before = first - claim_->terms; at < first + count;
         ++at, ++before) {
      if (claim_->weights[at] != claim_->weights[before]) return false;
      const bool unused = claim_->weights[at] == 0;
      if (!unused && !opposite(set_.origins[claim_->rows[at]], set_.origins[claim_->rows[before]]))
        return false;
    }
    return true;
  }

  [[nodiscard]] bool is_implied(int entry, int output, int side) const {
    const Origin named = claim_->implied[entry];
    if (named.output != output || named.side != side) return false;
    if (named.step != steps_[side_index(output, side)]) return false;
    const std::int32_t* const rows = claim_->rows + std::ptrdiff_t{entry} * claim_->terms;
    const double* const weights = claim_->weights + std::ptrdiff_t{entry} * claim_->terms;
    const int count = claim_->set_rows > 0 ? claim_->terms : 0;

    double terms = 0;
    const double limit = next_limit(output, side, terms);
    double level = 0;
    for (int k = 0; k < count; ++k) {
      if (!(weights[k] >= 0) || rows[k] < 0 || rows[k] >= claim_->set_rows) return false;
      level += weights[k] * slack(rows[k]);
      terms += weights[k] * std::abs(set_.h[rows[k]]);
    }
    const double margin = strictness_.tol * distance(output, side);
    if (!(level <= limit + margin + tolerance::limit_rounding * terms)) return false;

    if (mirrors_previous(entry, count)) return true;

    next_row(output, side);
    kernels().accumulate({weights, rows, count, set_.H, columns_, stride_}, sum_, sum_, terms_);
    if (residual_is_rounding(output, side)) return true;
    if (!strictness_.early_rows) return false;
    add_early_sizes(output);
    return residual_is_rounding(output, side);
  }

  // The set may hold too few of an output's steps to show how large its row gets in each column.
  void add_early_sizes(int output) const {
    dynamics_.first_row(*problem_, output, early_);
    for (int step = 0; step < columns_; ++step) {
      kernels().multiply(early_, dynamics_.matrix.data, nullptr, 1, columns_, stride_,
                         early_ + stride_);
      std::copy_n(early_ + stride_, stride_, early_);
      for (int k = 0; k < columns_; ++k) size_[k] = std::max(size_[k], std::abs(early_[k]));
    }
  }

  // The residual is judged column by column against the user's own row. The floor is for columns
  // where that is zero. It is the less of two measures, since mixed units can fool the first, and a
  // limit near the equilibrium the second.
  [[nodiscard]] bool residual_is_rounding(int output, int side) const {
    const bool truncated = strictness_.truncated;
    const double share = truncated ? tolerance::truncated_residual : tolerance::residual;
    const double largest = norm_max(size_, columns_);
    const double* const in_limits = peak_[problem_->sizes.outputs];
    const double unit = distance(output, side);
    for (int k = 0; k < columns_; ++k) {
      const double scale = truncated ? largest : std::min(largest, in_limits[k] * unit);
      double cancellation = tolerance::stored_rounding * terms_[k];
      if (cancellation > tolerance::most_cancellation * (size_[k] + scale)) {
        const double size = size_[k] + std::max(scale, unit * least_share(k));
        cancellation = std::min(cancellation, tolerance::most_cancellation * size);
      }
      const double allowed = share * size_[k] + tolerance::residual_floor * scale + cancellation;
      if (!(std::abs(sum_[k]) <= allowed && allowed < unlimited)) return false;
    }
    return true;
  }

  // The least that a unit of one coordinate is of any two-sided output that sees it, as a share of
  // that output's range. It tells a coordinate in small units from weights that cancel.
  [[nodiscard]] double least_share(int column) const {
    double least = unlimited;
    for (int output = 0; output < problem_->sizes.outputs; ++output) {
      const double range = distance(output, 1) + distance(output, -1);
      if (range < no_limit && peak_[output][column] > 0)
        least = std::min(least, peak_[output][column] / range);
    }
    return least < unlimited ? least : 0;
  }

  // A resolvable witness must hold with its rounding counted against it. Any other gets the benefit
  // of that doubt.
  [[nodiscard]] bool witness_holds() const {
    double* const point = size_;
    std::fill_n(std::copy_n(claim_->witness, columns_, point), stride_ - columns_, 0.0);
    const bool resolvable = strictness_.resolvable;
    const double doubt =
        strictness_.truncated ? tolerance::truncated_residual : tolerance::witness_rounding;
    double* const error = peak_.data;  // Of each output's value, written over the peaks.
    for (int output = 0; output < problem_->sizes.outputs; ++output) {
      double terms = 0;
      for (int k = 0; k < columns_; ++k) terms += peak_[output][k] * std::abs(point[k]);
      error[output] = (resolvable ? (columns_ + 1) * machine_epsilon : -doubt) * terms;
    }
    bool broken = false;
    std::array<double, 32> values;
    const auto rows = static_cast<int>(claim_->set_rows);
    const int index = claim_->index;
    for (int first = 0; first < rows; first += values.size()) {
      const int count = std::min<int>(values.size(), rows - first);
      kernels().products(row(first), count, columns_, point, stride_, values.data());
      for (int i = first; i < first + count; ++i) {
        const auto [output, side, step] = set_.origins[i];
        const double excess = values[i - first] - slack(i);
        if (step < index && excess <= -error[output]) continue;
        // Ties, and the steady limits, which may be zero, get the tolerance.
        const double margin =
            step < 0 || !resolvable ? strictness_.tol * distance(output, side) : 0;
        if (step == index) {
          // A row that has died away shows nothing, however large the point is.
          const int states = problem_->sizes.states;
          const double own = -norm_max(point, columns_) * doubt * norm_1(row(i), states) -
                             tolerance::witness_rounding *
                                 norm_1(row(i) + states, columns_ - states) *
                                 norm_max(point + states, columns_ - states);
          broken |= excess + margin > std::max(error[output], own);
        } else if (!(excess - margin <= (step < 0 ? std::abs(error[output]) : -error[output]))) {
          return false;
        }
      }
    }
    return broken;
  }

  Dynamics dynamics_;
  int columns_;
  int stride_;
  Matrix<double> peak_;
  int* steps_;  // By side_index: how many steps of each limit the set has,
  int* last_;   // and the row of the last.
  double* sum_;
  double* size_;
  double* terms_;
  double* early_;
  const Problem* problem_ = nullptr;
  const Claim* claim_ = nullptr;
  SetArrays set_{};
  Strictness strictness_{};
};

}  // namespace

std::uint64_t checking_bytes(const Sizes& sizes) { return bytes_for<Check>(sizes); }

Status check_claim(const Problem& problem, const Claim& claim, const SetArrays& set,
                   const Strictness& strictness, Arena scratch, Monitor& monitor) {
  if (Check(scratch, problem.sizes).run(problem, claim, set, strictness, monitor))
    return Status::ok;
  return monitor.interrupted() ? Status::interrupted : Status::numerical;
}

}  // namespace oinf::detail
