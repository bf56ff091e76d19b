#include "analysis/invariant/plant.hpp"

#include "core/base/matrix.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail::invariant {

Rows::Rows(const Inequalities& set)
    : width(set.columns),
      H(set.H, set.H + std::ptrdiff_t{set.rows} * set.columns),
      h(set.h, set.h + set.rows) {}

void Rows::reserve(int rows) {
  H.reserve(static_cast<std::size_t>(rows) * width);
  h.reserve(rows);
}

void Rows::append(const double* row, double limit, double sign) {
  for (int k = 0; k < width; ++k) H.push_back(sign * row[k] + 0.0);  // Never a negative zero.
  h.push_back(limit);
}

Plant::Plant(const Problem& problem, const double* origin)
    : states(problem.sizes.states),
      width(states + problem.sizes.inputs),
      disturbances(problem.sizes.disturbances),
      epsilon(problem.epsilon),
      A(static_cast<std::size_t>(width) * width),
      drift(width),
      E(problem.E),
      w_centre(disturbances),
      pushes(width),
      w_radius(disturbances),
      limits(width),
      problem_(problem),
      weights_(disturbances) {
  const int inputs = width - states;
  for (std::ptrdiff_t i = 0; i < states; ++i) {
    std::copy_n(problem.A + i * states, states, &A[i * width]);
    if (inputs > 0) std::copy_n(problem.B + i * inputs, inputs, &A[i * width + states]);
  }
  for (int i = states; i < width; ++i) A[i * width + i] = 1;

  // The model rests at its own equilibrium, which need not be the origin.
  for (int k = 0; k < width; ++k) {
    const double rest = (problem.equilibrium != nullptr ? problem.equilibrium[k] : 0) -
                        (origin != nullptr ? origin[k] : 0);
    for (int i = 0; i < states && rest != 0; ++i)
      drift[i] += ((i == k ? 1 : 0) - A[i * width + k]) * rest;
  }

  for (int k = 0; k < disturbances; ++k) {
    w_radius[k] = (problem.disturbance_upper[k] - problem.disturbance_lower[k]) / 2;
    if (problem.vertex_count == 0)
      w_centre[k] = (problem.disturbance_upper[k] + problem.disturbance_lower[k]) / 2;
    for (std::ptrdiff_t i = 0; i < problem.vertex_count; ++i)
      w_centre[k] += problem.vertices[i * disturbances + k] / problem.vertex_count;
  }
  for (int i = 0; i < states; ++i) {
    pushes[i] = std::abs(drift[i]);
    for (int k = 0; k < disturbances; ++k)
      pushes[i] += std::abs(E[i * disturbances + k]) * (std::abs(w_centre[k]) + w_radius[k]);
  }
  read_limits(origin);
}

Plant Plant::error_of(Problem problem) {
  problem.sizes.inputs = problem.sizes.outputs = 0;
  problem.equilibrium = nullptr;
  return {problem, nullptr};
}

void Plant::read_limits(const double* origin) {
  const Problem& problem = problem_;
  const int inputs = width - states;
  limits.reserve(2 * problem.sizes.outputs);
  distances.reserve(limits.h.capacity());
  origins.reserve(limits.h.capacity());
  Values row(width);
  for (int j = 0; j < problem.sizes.outputs; ++j) {
    std::copy_n(problem.C + j * states, states, row.begin());
    if (problem.D != nullptr) std::copy_n(problem.D + j * inputs, inputs, row.begin() + states);
    for (const int side : {1, -1}) {
      const double given = side > 0 ? problem.upper[j] : problem.lower[j];
      if (std::abs(given) >= no_limit) continue;
      const Sum left = accurate_slack(row.data(), given, origin, origin != nullptr ? width : 0);
      const double direct = disturbance_support(problem, feedthrough_row(problem, j), side);
      limits.append(row.data(), side * left.value() - direct, side);
      distances.push_back(rounded(limit_distance(problem, j, side)));
      origins.push_back({j, side, 0});
    }
  }
}

double Plant::step(const double* row, double* image) const {
  for (int k = 0; k < width; ++k) {
    double sum = 0;
    for (int i = 0; i < width; ++i) sum += row[i] * A[i * width + k];
    image[k] = sum;
  }
  return push(row);
}

double Plant::push(const double* row) const {
  const double drifted = dot(row, drift.data(), states);
  if (disturbances == 0) return drifted;
  std::fill(weights_.begin(), weights_.end(), 0.0);
  for (int k = 0; k < states; ++k)
    add_scaled(weights_.data(), row[k], E + k * disturbances, disturbances);
  return drifted + disturbance_support(problem_, weights_.data(), 1);
}

void Plant::advance(const double* z, double* next) const {
  for (int i = 0; i < width; ++i) {
    next[i] = dot(&A[i * width], z, width) + drift[i];
    if (i < states && disturbances > 0)
      next[i] += dot(E + i * disturbances, w_centre.data(), disturbances);
  }
}

bool Plant::symmetric() const {
  if (problem_.vertex_count > 0 || limits.size() % 2 != 0) return false;
  for (int i = 0; i < limits.size(); i += 2) {
    if (origins[i].output != origins[i + 1].output || limits.h[i] != limits.h[i + 1]) return false;
  }
  return norm_max(drift.data(), width) == 0 && norm_max(w_centre.data(), disturbances) == 0;
}

}  // namespace oinf::detail::invariant
