// The references that a set admits at one state, and the test of a row that both governors share.
#pragma once

#include <array>
#include <cmath>

#include "core/base/matrix.hpp"
#include "core/model/validate.hpp"
#include "kernels/tolerances.hpp"
#include "numeric/rounding.hpp"
#include "oinf/governor.hpp"

namespace oinf::detail {

class Slice {
 public:
  Slice(const SetView& set, const double* state, double tol)
      : set_(set), states_(set.columns - set.inputs), state_(state), tol_(tol) {}

  // Whether the set is solved and has an input, `tol` is in range, and every vector is finite.
  [[nodiscard]] bool usable(const double* wanted, const double* reference) const {
    return set_.index >= 0 && inputs() >= 1 && states_ >= 0 && tol_ >= 0 && tol_ < 1 &&
           finite(state_, states_) && finite(wanted, inputs()) && finite(reference, inputs()) &&
           (set_.equilibrium == nullptr || finite(set_.equilibrium, set_.columns));
  }

  [[nodiscard]] int rows() const { return set_.rows; }
  [[nodiscard]] int inputs() const { return set_.inputs; }
  [[nodiscard]] double tol() const { return tol_; }

  // A bound on the rounding error of a row's slack, relative to the sum of its terms' magnitudes.
  [[nodiscard]] double rounding() const { return sum_rounding(set_.columns + 1); }

  // Entry k of the equilibrium's reference.
  [[nodiscard]] double centre(int k) const {
    return set_.equilibrium == nullptr ? 0 : set_.equilibrium[states_ + k];
  }

  // Row i of the slice is normal(i) v <= limit(i).
  [[nodiscard]] const double* normal(std::ptrdiff_t i) const { return row(i) + states_; }
  [[nodiscard]] double limit(std::ptrdiff_t i) const {
    return set_.h[i] - dot(row(i), state_, states_);
  }

  // Writes limit(i) for every row, bit for bit. Four sums are interleaved, which hides the latency
  // of each addition.
  void write_limits(double* limits) const {
    std::ptrdiff_t i = 0;
    for (; i + 4 <= rows(); i += 4) {
      std::array<double, 4> sums{};
      for (int k = 0; k < states_; ++k) {
        for (int j = 0; j < 4; ++j) sums[j] += row(i + j)[k] * state_[k];
      }
      for (int j = 0; j < 4; ++j) limits[i + j] = set_.h[i + j] - sums[j];
    }
    for (; i < rows(); ++i) limits[i] = limit(i);
  }

  [[nodiscard]] bool involves_state(std::ptrdiff_t i) const {
    return norm_max(row(i), states_) > 0;
  }

  // How far row i is from the equilibrium. Unlike h, this does not depend on where the origin is.
  [[nodiscard]] double distance(std::ptrdiff_t i) const {
    const double* const centre = set_.equilibrium;
    return std::abs(set_.h[i] - (centre == nullptr ? 0 : dot(row(i), centre, set_.columns)));
  }

  // Returns `slack`, which is that of row i at this reference, or zero if it is negative by no more
  // than `tol` and rounding allow.
  [[nodiscard]] double tolerated(std::ptrdiff_t i, double slack, const double* reference) const {
    if (slack >= 0) return slack;
    double terms = 0;
    for (int k = 0; k < states_; ++k) terms += std::abs(row(i)[k] * state_[k]);
    for (int k = 0; k < inputs(); ++k) terms += std::abs(normal(i)[k] * reference[k]);
    return -slack <= tol_ * distance(i) + rounding() * terms ? 0 : slack;
  }

  static bool finite(const double* values, int count) {
    return values != nullptr && validate_entries("", values, count).ok();
  }

 private:
  [[nodiscard]] const double* row(std::ptrdiff_t i) const { return set_.H + i * set_.columns; }

  const SetView& set_;
  int states_;
  const double* state_;
  double tol_;
};

// A step is computed as a move from the present reference, and has that one's rounding error. So
// while a step shrinks the reference by orders of magnitude, it is taken again from where it ended.
template <class Step>
GovernorStep refined_step(const double* reference, int inputs, Step take) {
  GovernorStep step{GovernorMode::tracking, -1};
  for (double before = norm_max(reference, inputs), after = 0;; before = after) {
    const GovernorStep next = take();
    if (step.kappa < 0 || next.mode != GovernorMode::tracking) step = next;
    after = norm_max(reference, inputs);
    if (!(before > tolerance::distant * after)) return step;
  }
}

}  // namespace oinf::detail
