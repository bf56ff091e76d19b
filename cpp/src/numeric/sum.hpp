// Compensated sums and dot products, which are as accurate as if they were done in twice the
// precision and then rounded (Ogita, Rump and Oishi, 2005). Each carries a bound on its own error.
#pragma once

#include <cmath>

#include "numeric/double_double.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail {

class Sum {
 public:
  Sum() = default;
  explicit Sum(double first) : sum_(first), terms_(std::abs(first)) {}

  void add(DoubleDouble term) {
    sum_.accumulate(term);
    terms_ += std::abs(term.high);
    ++count_;
  }

  void add_product(double a, double b) { add(exact_product(a, b)); }

  // Adds  sign * (a . b), where the sign is +1 or -1.
  void add_dot(const double* a, const double* b, int size, double sign = 1) {
    for (int i = 0; i < size; ++i) add_product(sign * a[i], b[i]);
  }

  [[nodiscard]] double value() const { return sum_.high + sum_.low; }
  [[nodiscard]] DoubleDouble precise() const { return exact_sum(sum_.high, sum_.low); }

  // The sum of the terms' magnitudes.
  [[nodiscard]] double terms() const { return terms_; }

  // The exact sum is within this of `value`, unless a product has underflowed.
  [[nodiscard]] double error() const {
    return machine_epsilon * std::abs(value()) +
           sum_rounding(count_) * sum_rounding(count_) * terms_;
  }

 private:
  DoubleDouble sum_ = 0.0;  // The sum in plain doubles, and the rounding errors that it left out.
  double terms_ = 0;
  int count_ = 1;
};

inline Sum accurate_dot(const double* a, const double* b, int size) {
  Sum sum;
  sum.add_dot(a, b, size);
  return sum;
}

// limit - row . point, which is negative if the point breaks the inequality  row . x <= limit.
inline Sum accurate_slack(const double* row, double limit, const double* point, int size) {
  Sum sum(limit);
  sum.add_dot(row, point, size, -1);
  return sum;
}

}  // namespace oinf::detail
