// A whole problem, as views of row-major arrays. oinf/problem.hpp has its meaning.
#pragma once

#include "oinf/problem.hpp"

namespace oinf::detail {

// A null D or F is zero.
struct Problem {
  Sizes sizes;
  const double* A = nullptr;
  const double* C = nullptr;
  const double* lower = nullptr;
  const double* upper = nullptr;
  const double* B = nullptr;
  const double* D = nullptr;
  double epsilon = 0.01;
  const double* E = nullptr;
  const double* F = nullptr;
  const double* disturbance_lower = nullptr;
  const double* disturbance_upper = nullptr;
};

}  // namespace oinf::detail
