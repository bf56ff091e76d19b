#include "core/model/steady.hpp"

#include "core/model/gains.hpp"
#include "core/model/tolerances.hpp"

namespace oinf::detail {
namespace {

struct Settling {
  Settling(Arena& arena, const Sizes& sizes)
      : Z(arena, sizes.states, sizes.inputs + 1),
        rates(arena.take<double>(sizes.disturbances)),
        column(arena.take<DoubleDouble>(sizes.states)) {}

  Matrix<DoubleDouble> Z;  // The steady state for each input, and for the disturbance's centre.
  double* rates;
  DoubleDouble* column;
};

// The middle of a box, or the mean of a polytope's vertices.
void find_centre(const Problem& problem, double* centre) {
  const int p = problem.sizes.disturbances;
  const int count = problem.vertex_count;
  for (int k = 0; k < p; ++k) {
    double sum = 0;
    for (std::ptrdiff_t v = 0; v < count; ++v) sum += problem.vertices[v * p + k];
    centre[k] =
        count > 0 ? sum / count : (problem.disturbance_upper[k] + problem.disturbance_lower[k]) / 2;
  }
}

double radius(const Problem& problem, int k) {
  if (problem.has_vertices()) return 1;
  return (problem.disturbance_upper[k] - problem.disturbance_lower[k]) / 2;
}

// Calls store(i, value) with each entry of a column of B or E, in the model's coordinates.
template <class Entry, class Store>
void transform_column(const PreciseSystem& system, const Model& model, DoubleDouble* column,
                      Entry entry, Store store) {
  for (int i = 0; i < model.kept; ++i) column[i] = model.weight[i] * entry(model.state[i]);
  for (int i = 0; i < model.states; ++i) {
    DoubleDouble value = model.whitened ? dot(system.T[i], column, model.kept) : column[i];
    // A column that drives only dropped modes is zero here, but for the rounding of T.
    if (model.states < model.kept &&
        std::abs(rounded(value)) <= tolerance::precise_noise * norm_max(system.T[i], model.kept) *
                                        norm_1(column, model.kept)) {
      value = 0.0;
    }
    store(i, value);
  }
}

// The steady states in the user's coordinates. The modes that the model has dropped are at zero.
void restore_steady_states(const Problem& problem, const PreciseSystem& system,
                           Matrix<DoubleDouble> Z, int columns, Model& model) {
  model.Z.clear(problem.sizes.states);
  for (int k = 0; k < model.kept; ++k) {
    for (int c = 0; c < columns; ++c) {
      DoubleDouble value = model.whitened ? 0.0 : Z[k][c];
      for (int i = 0; i < model.states && model.whitened; ++i)
        value += system.T_inverse[k][i] * Z[i][c];
      model.Z[model.state[k]][c] = rounded(value) / model.weight[k];
    }
  }
}

// Scales a box to the unit box, and moves the limits by the steady effect of its centre.
void place_disturbance(const Problem& problem, const PreciseSystem& system, const Settling& work,
                       Model& model) {
  const int p = problem.sizes.disturbances;
  for (int k = 0; k < p; ++k) {
    transform_column(
        system, model, work.column,
        [&](int i) { return exact_product(problem.E[i * p + k], radius(problem, k)); },
        [&](int i, DoubleDouble value) {
          model.E[k][i] = rounded(value);
          if (model.is_precise()) model.precise->E[k][i] = value;
        });
  }
  for (int j = 0; j < model.outputs; ++j) {
    const double* const F = feedthrough_row(problem, model.output[j]);
    DoubleDouble offset = steady_output(system, model, work.Z, j, problem.sizes.inputs);
    for (int k = 0; k < p; ++k) {
      if (F != nullptr) offset += exact_product(F[k], model.centre[k]);
      work.rates[k] = F != nullptr ? F[k] * radius(problem, k) / model.unit[j] : 0;
    }
    offset = offset / model.unit[j];
    model.offset[j] = rounded(offset);
    for (const int side : {1, -1}) {
      const int at = side_index(j, side);
      model.feedthrough[at] = spread_along(problem, model, work.rates, side);
      if (model.limit(j, side) >= unlimited) continue;
      (side > 0 ? model.upper : model.lower)[j] -= model.offset[j];
      if (!model.is_precise()) continue;
      model.precise->limits[at] -= (side > 0 ? offset : -offset) + model.feedthrough[at];
    }
  }
}

}  // namespace

std::uint64_t settling_bytes(const Sizes& sizes) {
  return bytes_for<Settling>(sizes) + gain_bytes(sizes);
}

void settle(const Problem& problem, bool truncate, PreciseSystem& system, Model& model,
            Arena scratch) {
  const Settling work(scratch, problem.sizes);
  const int m = problem.sizes.inputs;
  const int p = problem.sizes.disturbances;
  find_centre(problem, model.centre);
  const auto drive = [&](int i, int k) {
    if (k < m) return DoubleDouble(problem.B[i * m + k]);
    DoubleDouble sum = 0.0;
    for (int s = 0; s < p; ++s) sum += exact_product(problem.E[i * p + s], model.centre[s]);
    return sum;
  };
  const int columns = p > 0 ? m + 1 : m;
  for (int k = 0; k < columns; ++k) {
    transform_column(
        system, model, work.column, [&](int i) { return drive(i, k); },
        [&](int i, DoubleDouble value) { work.Z[i][k] = value; });
  }
  solve_steady_state(system.A, work.Z, model.states, columns);
  restore_steady_states(problem, system, work.Z, columns, model);
  if (m > 0) find_gains(problem, truncate, system, work.Z, model, scratch);
  if (p > 0) place_disturbance(problem, system, work, model);
}

}  // namespace oinf::detail
