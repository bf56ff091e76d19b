// The gain is found in double-double and taken as exact. A gain that is tiny only by cancellation
// still limits a large enough input, so calling it zero would give a set that is too large.
#include "core/model/steady.hpp"

#include "core/base/tolerances.hpp"

namespace oinf::detail {
namespace {

struct Settling {
  Settling(Arena& arena, const Sizes& sizes)
      : Z(arena, sizes.states, sizes.inputs + 1),
        columns(arena, sizes.inputs, sizes.outputs + sizes.inputs),
        noise(arena.take<double>(sizes.inputs)),
        rates(arena.take<double>(sizes.disturbances)),
        column(arena.take<DoubleDouble>(sizes.states)) {}

  Matrix<DoubleDouble> Z;
  Matrix<DoubleDouble>
      columns;  // Each input's gains, then the combination of inputs that gives them.
  double* noise;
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
  if (problem.vertex_count > 0) return 1;
  return (problem.disturbance_upper[k] - problem.disturbance_lower[k]) / 2;
}

// Calls store(i, value) with each entry of a column of B or E, in the model's coordinates.
template <class Entry, class Store>
void transform_column(const PreciseSystem& system, const Model& model, DoubleDouble* column,
                      Entry entry, Store store) {
  for (int i = 0; i < model.kept; ++i) column[i] = model.weight[i] * entry(model.state[i]);
  for (int i = 0; i < model.states; ++i) {
    DoubleDouble value = model.whitened ? dot(system.T[i], column, model.kept) : column[i];
    // A column that drives only hidden modes leaves the rounding of T.
    if (model.states < model.kept &&
        std::abs(rounded(value)) <= tolerance::exactly_hidden_mode *
                                        norm_max(system.T[i], model.kept) *
                                        norm_1(column, model.kept)) {
      value = 0.0;
    }
    store(i, value);
  }
}

// Overwrites Z with inverse(I - A) Z, by elimination with row pivoting.
void solve_steady_state(Matrix<DoubleDouble> A, Matrix<DoubleDouble> Z, int n, int columns) {
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) A[i][k] = (i == k ? 1.0 : 0.0) - A[i][k];
  }
  for (int k = 0; k < n; ++k) {
    int best = k;
    for (int i = k + 1; i < n; ++i) {
      if (std::abs(rounded(A[i][k])) > std::abs(rounded(A[best][k]))) best = i;
    }
    if (best != k) {
      std::swap_ranges(A[k], A[k] + n, A[best]);
      std::swap_ranges(Z[k], Z[k] + columns, Z[best]);
    }
    A[k][k] = 1.0 / A[k][k];
    for (int i = k + 1; i < n; ++i) {
      const DoubleDouble factor = -(A[i][k] * A[k][k]);
      add_scaled(A[i] + k + 1, factor, A[k] + k + 1, n - k - 1);
      add_scaled(Z[i], factor, Z[k], columns);
    }
  }
  for (int k = n - 1; k >= 0; --k) {
    for (int i = k + 1; i < n; ++i) add_scaled(Z[k], -A[k][i], Z[i], columns);
    for (int c = 0; c < columns; ++c) Z[k][c] = Z[k][c] * A[k][k];
  }
}

// The steady outputs for column k of Z, in the user's units.
DoubleDouble steady_output(const PreciseSystem& system, const Model& model, Matrix<DoubleDouble> Z,
                           int j, int k) {
  DoubleDouble sum = 0.0;
  for (int i = 0; i < model.states; ++i) sum += system.C[j][i] * Z[i][k];
  return sum * model.unit[j];
}

// Makes the gain's columns orthonormal, and drops those that depend on the others.
void orthonormalise_gain(const Problem& problem, const PreciseSystem& system, const Settling& work,
                         Model& model) {
  const int q = model.outputs;
  const int m = problem.sizes.inputs;
  for (int k = 0; k < m; ++k) {
    DoubleDouble* const column = work.columns[model.gains];
    double state_size = 0;
    for (int i = 0; i < model.states; ++i) state_size += std::abs(rounded(work.Z[i][k]));
    double noise = 0;
    for (int j = 0; j < q; ++j) {
      const double direct = problem.D != nullptr ? problem.D[model.output[j] * m + k] : 0;
      const DoubleDouble gain = steady_output(system, model, work.Z, j, k) + direct;
      const double terms =
          norm_max(system.C[j], model.states) * state_size + std::abs(direct) / model.unit[j];
      const bool real = std::abs(rounded(gain)) > tolerance::zero_gain * terms * model.unit[j];
      model.gain[j][k] = real ? rounded(gain) : 0;
      column[j] = real ? gain / model.unit[j] : DoubleDouble(0.0);
      if (real) noise = std::max(noise, tolerance::zero_gain * terms);
    }
    for (int i = 0; i < m; ++i) column[q + i] = i == k ? 1.0 : 0.0;
    for (int earlier = 0; earlier < model.gains; ++earlier) {
      const DoubleDouble share = dot(column, work.columns[earlier], q);
      add_scaled(column, -share, work.columns[earlier], q + m);
      noise += std::abs(rounded(share)) * work.noise[earlier];
    }
    const double size = norm_max(column, q);
    if (size <= std::max(noise, tolerance::least_gain) || model.gains == q) continue;
    const DoubleDouble scale = 1.0 / square_root(dot(column, column, q));
    for (int i = 0; i < q + m; ++i) column[i] = column[i] * scale;
    work.noise[model.gains] = noise * rounded(scale);
    const int at = model.states + model.gains;
    for (int j = 0; j < q; ++j) {
      model.C[j][at] = rounded(column[j]);
      if (model.precise != nullptr) model.precise->C[j][at] = column[j];
    }
    for (int i = 0; i < m; ++i) model.U[i][model.gains] = rounded(column[q + i]);
    for (int i = 0; i < model.states; ++i) {
      model.faint_gain |= std::abs(rounded(dot(work.Z[i], column + q, m))) > tolerance::faint_gain;
    }
    ++model.gains;
  }
}

void place_disturbance(const Problem& problem, const PreciseSystem& system, const Settling& work,
                       Model& model) {
  const int p = problem.sizes.disturbances;
  for (int k = 0; k < p; ++k) {
    transform_column(
        system, model, work.column,
        [&](int i) { return exact_product(problem.E[i * p + k], radius(problem, k)); },
        [&](int i, DoubleDouble value) {
          model.E[k][i] = rounded(value);
          if (model.precise != nullptr) model.precise->E[k][i] = value;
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
      if (model.precise == nullptr) continue;
      model.precise->limits[at] -= (side > 0 ? offset : -offset) + model.feedthrough[at];
    }
  }
}

}  // namespace

std::uint64_t settling_bytes(const Sizes& sizes) { return bytes_for<Settling>(sizes); }

void settle(const Problem& problem, PreciseSystem& system, Model& model, Arena scratch) {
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
  for (int i = 0; i < model.states; ++i) {
    for (int k = 0; k <= m; ++k) model.Z[i][k] = k < columns ? rounded(work.Z[i][k]) : 0;
  }
  orthonormalise_gain(problem, system, work, model);
  if (p > 0) place_disturbance(problem, system, work, model);
}

}  // namespace oinf::detail
