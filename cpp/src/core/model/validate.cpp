#include "core/model/validate.hpp"

#include <cmath>
#include <initializer_list>

namespace oinf::detail {
namespace {

constexpr Diagnosis valid{Status::ok};

Diagnosis validate_limits(const Problem& problem) {
  for (int j = 0; j < problem.sizes.outputs; ++j) {
    if (!(rounded(limit_distance(problem, j, -1)) >= smallest_limit)) {
      return {Status::invalid_limit, "lower", j, problem.lower[j]};
    }
    if (!(rounded(limit_distance(problem, j, 1)) >= smallest_limit)) {
      return {Status::invalid_limit, "upper", j, problem.upper[j]};
    }
  }
  return valid;
}

}  // namespace

Diagnosis validate_entries(const char* argument, const double* values, int count) {
  for (int i = 0; i < count; ++i) {
    if (!(std::abs(values[i]) <= largest_entry))
      return {Status::not_finite, argument, i, values[i]};
  }
  return valid;
}

Diagnosis validate(const Sizes& sizes) {
  struct Range {
    const char* name;
    int value, least, most;
  };
  for (const Range& size : {Range{"states", sizes.states, 1, max_states},
                            Range{"outputs", sizes.outputs, 1, max_outputs},
                            Range{"inputs", sizes.inputs, 0, max_inputs},
                            Range{"disturbances", sizes.disturbances, 0, max_disturbances}}) {
    if (size.value < size.least || size.value > size.most) {
      return {Status::invalid_size, size.name, size.most, static_cast<double>(size.value)};
    }
  }
  return valid;
}

Diagnosis validate(const Problem& problem) {
  if (const Diagnosis sizes = validate(problem.sizes); !sizes.ok()) return sizes;
  const auto [n, q, m, p] = problem.sizes;
  if (problem.lower == nullptr) return {Status::invalid_size, "lower"};
  if (problem.upper == nullptr) return {Status::invalid_size, "upper"};

  if (problem.vertex_count > max_vertices) {
    return {Status::invalid_size, "vertices", max_vertices, 1.0 * problem.vertex_count};
  }

  struct Array {
    const char* name;
    const double* values;
    int count;
    bool optional;
  };
  for (const Array& array :
       {Array{"A", problem.A, n * n, false}, Array{"C", problem.C, q * n, false},
        Array{"B", problem.B, n * m, false}, Array{"D", problem.D, q * m, true},
        Array{"E", problem.E, n * p, false}, Array{"F", problem.F, q * p, true},
        Array{"disturbance.lower", problem.disturbance_lower, p, false},
        Array{"disturbance.upper", problem.disturbance_upper, p, false},
        Array{"disturbance.vertices", problem.vertices, problem.vertex_count * p, false},
        Array{"equilibrium", problem.equilibrium, n + m, true}}) {
    if (array.values == nullptr && (array.count == 0 || array.optional)) continue;
    // To ignore an array that the sizes leave no room for would make the set too large.
    if (array.values == nullptr || array.count == 0) return {Status::invalid_size, array.name};
    const Diagnosis entries = validate_entries(array.name, array.values, array.count);
    if (!entries.ok()) return entries;
  }
  for (int k = 0; k < p; ++k) {
    if (problem.disturbance_lower[k] > problem.disturbance_upper[k]) {
      return {Status::invalid_disturbance, "disturbance.lower", k, problem.disturbance_lower[k]};
    }
  }
  if (!(problem.epsilon > 0 && problem.epsilon <= 1)) {
    return {Status::invalid_epsilon, "epsilon", 0, problem.epsilon};
  }
  return validate_limits(problem);
}

Diagnosis validate(const Settings& settings) {
  if (!(settings.tol > 0 && settings.tol < 1))
    return {Status::invalid_option, "tol", 0, settings.tol};
  if (settings.max_steps < 0 || settings.max_steps > largest_max_steps) {
    return {Status::invalid_option, "max_steps", 0, static_cast<double>(settings.max_steps)};
  }
  if (settings.max_pivots < 0) {
    return {Status::invalid_option, "max_pivots", 0, as_double(settings.max_pivots)};
  }
  if (settings.max_rows < 0) {
    return {Status::invalid_option, "max_rows", 0, static_cast<double>(settings.max_rows)};
  }
  return valid;
}

}  // namespace oinf::detail
