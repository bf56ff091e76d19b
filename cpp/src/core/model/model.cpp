#include "core/model/model.hpp"

#include "core/model/tolerances.hpp"

namespace oinf::detail {

Model::Model(Arena& arena, const Sizes& sizes)
    : output(arena.take<int>(sizes.outputs)),
      unit(arena.take<double>(sizes.outputs)),
      upper(arena.take<double>(sizes.outputs)),
      lower(arena.take<double>(sizes.outputs)),
      A(arena, max_width(sizes), padded(max_width(sizes))),
      C(arena, sizes.outputs, padded(max_width(sizes))),
      state(arena.take<int>(sizes.states)),
      weight(arena.take<double>(sizes.states)),
      T(arena, sizes.states, sizes.states),
      T_inverse(arena, sizes.states, sizes.states),
      Z(arena, sizes.states, sizes.inputs + 1),
      U(arena, sizes.inputs, sizes.inputs),
      gain(arena, sizes.outputs, sizes.inputs),
      E(arena, sizes.disturbances, sizes.states),
      centre(arena.take<double>(sizes.disturbances)),
      offset(arena.take<double>(sizes.disturbances > 0 ? sizes.outputs : 0)),
      feedthrough(arena.take<double>(sizes.disturbances > 0 ? 2 * sizes.outputs : 0)) {}

bool Model::is_uneven(int j) const {
  return std::max(upper[j], -lower[j]) > tolerance::distant * nearer_limit(j);
}

bool Model::can_leap(int steps) const {
  return steps * decay.peak_norm * decay.peak_norm < tolerance::leap_growth;
}

void restore_point(const Model& model, const Sizes& sizes, const double* point, double* out) {
  double* const input = out + sizes.states;
  for (int k = 0; k < sizes.inputs; ++k)
    input[k] = dot(model.U[k], point + model.states, model.gains);
  for (int i = 0; i < sizes.states; ++i) {
    out[i] = dot(model.Z[i], input, sizes.inputs);
    if (sizes.disturbances > 0) out[i] += model.Z[i][sizes.inputs];
  }
  for (int k = 0; k < model.kept; ++k) {
    const double z = model.whitened ? dot(model.T_inverse[k], point, model.states) : point[k];
    out[model.state[k]] += z / model.weight[k];
  }
}

double spread_along(const Problem& problem, const Model& model, const double* rates, int side) {
  const int p = problem.sizes.disturbances;
  if (!problem.has_vertices()) return norm_1(rates, p);
  return disturbance_support(problem, rates, side) - side * dot(rates, model.centre, p);
}

}  // namespace oinf::detail
