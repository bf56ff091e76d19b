#include "core/base/problem.hpp"

#include "core/base/matrix.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail {

DoubleDouble equilibrium_output(const Problem& problem, int output) {
  if (problem.equilibrium == nullptr) return 0.0;
  const int n = problem.sizes.states;
  const int m = problem.sizes.inputs;
  const std::ptrdiff_t row = output;
  Sum sum = accurate_dot(problem.C + row * n, problem.equilibrium, n);
  if (problem.D != nullptr) sum.add_dot(problem.D + row * m, problem.equilibrium + n, m);
  return sum.precise();
}

double disturbance_support(const Problem& problem, const double* direction, int side) {
  if (direction == nullptr) return 0;
  const int p = problem.sizes.disturbances;
  if (problem.has_vertices()) {
    double most = -unlimited;
    for (std::ptrdiff_t v = 0; v < problem.vertex_count; ++v) {
      most = std::max(most, side * dot(direction, problem.vertices + v * p, p));
    }
    return most;
  }
  double sum = 0;
  for (int k = 0; k < p; ++k) {
    const double rate = side * direction[k];
    sum += std::max(rate * problem.disturbance_lower[k], rate * problem.disturbance_upper[k]);
  }
  return sum;
}

}  // namespace oinf::detail
