// The stopping tests of Method 1. Each returns an excess, which is at most zero when the limits at
// the earlier steps, weighted by the coefficients, keep the output within its limits at step t.
#pragma once

#include "core/model/stepper.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail {

// positive * p + negative * nu <= budget, where p and nu are the sums of the positive
// coefficients and of the magnitudes of the negative ones.
struct SumTest {
  DoubleDouble positive;
  DoubleDouble negative;
  double budget;

  // Algorithms 1 and 3 of the paper; the unforced test has epsilon = 1.
  static SumTest published(DoubleDouble gamma, double epsilon) {
    const DoubleDouble slack = exact_sum(1, -epsilon);
    return {1.0 + gamma * slack, gamma + slack, epsilon};
  }

  // A weaker condition that still suffices with an input. docs/methods.md derives it.
  static SumTest sharp(DoubleDouble gamma, double epsilon) {
    return {epsilon, gamma + exact_sum(1, -epsilon), epsilon};
  }

  static void restart(int /*stride*/) {}
  [[nodiscard]] static std::int64_t cost() { return 0; }
  [[nodiscard]] double sensitivity() const { return rounded(positive) + rounded(negative); }

  template <class Number>
  double excess(const Number* beta, int n, int /*t*/) const {
    double p = 0;
    double nu = 0;
    for (int i = 0; i < n; ++i) {
      const double size = std::abs(rounded(beta[i]));
      p += size + rounded(beta[i]);
      nu += size - rounded(beta[i]);
    }
    // Both sums are doubled. Plain doubles decide unless the excess is within their rounding error.
    const double used = (rounded(positive) * p + rounded(negative) * nu) / 2;
    if (std::abs(used - budget) > sum_rounding(n + 3) * used) return used - budget;
    DoubleDouble exact = -budget;
    for (int i = 0; i < n; ++i) exact += (rounded(beta[i]) > 0 ? positive : -negative) * beta[i];
    return rounded(exact);
  }
};

// The test with a disturbance, which tightens the limits further at each step. For each output and
// side, the weighted sum of the earlier tightened limits must be within the one at step t.
class TightenedTest {
 public:
  // A centred box tightens both sides of an output equally, so only a polytope needs two entries.
  TightenedTest(Arena& arena, const Sizes& sizes, bool polytope)
      : polytope_(polytope),
        stepper_(arena, sizes),
        early_(arena, sizes.outputs * (polytope ? 2 : 1), sizes.states),
        settled_(arena.take<double>(sizes.outputs * (polytope ? 2ULL : 1ULL))) {}

  // `upper` and `lower` bound the outputs on both sides, even where the model has no limit.
  Diagnosis start(const Problem& problem, const Model& model, const double* upper,
                  const double* lower, int max_steps, Monitor& monitor) {
    problem_ = &problem;
    model_ = &model;
    upper_ = upper;
    lower_ = lower;
    const Diagnosis settled = stepper_.run_out(problem, model, max_steps, monitor);
    sensitivity_ = 0;
    for (int j = 0; j < model.outputs; ++j) {
      for (const int side : {1, -1}) settled_[entry(j, side)] = stepper_.spread(j, side);
      const double least = std::min(stepper_.room(j, 1), stepper_.room(j, -1));
      sensitivity_ = std::max(sensitivity_, 2 * std::max(upper[j], -lower[j]) / least);
    }
    return settled;
  }

  void restart(int stride) {
    stepper_.start(*problem_, *model_);
    stride_ = stride;
    step_ = 0;
  }

  [[nodiscard]] std::int64_t cost() const { return stepper_.cost() * (stride_ + 1); }
  [[nodiscard]] double sensitivity() const { return sensitivity_; }

  template <class Number>
  double excess(const Number* beta, int n, int t) {
    const Model& model = *model_;
    for (; step_ < t; ++step_) {
      for (int j = 0; j < model.outputs && step_ < n; ++j) {
        for (const int side : {1, -1}) early_[entry(j, side)][step_] = stepper_.spread(j, side);
      }
      for (int s = 0; s < stride_; ++s) stepper_.advance();
    }
    double worst = -1;
    for (int j = 0; j < model.outputs; ++j) {
      if (model.upper[j] < unlimited) worst = std::max(worst, side_excess(beta, n, j, 1));
      if (model.lower[j] > -unlimited) worst = std::max(worst, side_excess(beta, n, j, -1));
    }
    return worst;
  }

 private:
  [[nodiscard]] int entry(int j, int side) const { return polytope_ ? side_index(j, side) : j; }

  template <class Number>
  double side_excess(const Number* beta, int n, int j, int side) const {
    const double same = side > 0 ? upper_[j] : -lower_[j];
    const double other = side > 0 ? -lower_[j] : upper_[j];
    const bool other_is_limit = (side > 0 ? -model_->lower[j] : model_->upper[j]) < unlimited;
    double most = 0;
    double rest = 1;  // The weight of the steady output.
    for (int i = 0; i < n; ++i) {
      const double weight = rounded(beta[i]);
      const double spread =
          weight > 0 || other_is_limit ? early_[entry(j, weight > 0 ? side : -side)][i] : 0;
      most += std::abs(weight) * ((weight > 0 ? same : other) - spread);
      rest -= weight;
    }
    if (problem_->sizes.inputs > 0) {
      if (rest < 0 && !other_is_limit) return 1;
      const double spread = settled_[entry(j, rest > 0 ? side : -side)];
      most += std::abs(rest) * ((rest > 0 ? same : other) - spread) * (1 - problem_->epsilon);
    }
    return most / (same - stepper_.spread(j, side)) - 1;
  }

  bool polytope_;
  Stepper stepper_;
  Matrix<double> early_;  // The tightening of each side at the steps that the coefficients weigh.
  double* settled_;       // The same after infinitely many steps.
  const Problem* problem_ = nullptr;
  const Model* model_ = nullptr;
  const double* upper_ = nullptr;
  const double* lower_ = nullptr;
  double sensitivity_ = 0;
  int stride_ = 1;
  int step_ = 0;
};

}  // namespace oinf::detail
