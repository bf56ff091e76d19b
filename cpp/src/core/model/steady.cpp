// The gain is found in double-double and taken as exact. A gain that is tiny only by cancellation
// still limits a large enough input, so calling it zero would give a set that is too large.
#include "core/model/steady.hpp"

namespace oinf::detail {
namespace {

constexpr double wide_noise = 1e-25;

struct Settling {
  Settling(Arena& arena, const Sizes& sizes)
      : Z(arena, sizes.states, sizes.inputs + 1),
        columns(arena, sizes.inputs, sizes.outputs + sizes.inputs),
        noise(arena.take<double>(sizes.inputs)),
        column(arena.take<DoubleDouble>(sizes.states)) {}

  Matrix<DoubleDouble> Z;
  Matrix<DoubleDouble>
      columns;  // Each input's gains, then the combination of inputs that gives them.
  double* noise;
  DoubleDouble* column;
};

double centre(const Problem& problem, int k) {
  return (problem.disturbance_upper[k] + problem.disturbance_lower[k]) / 2;
}

double radius(const Problem& problem, int k) {
  return (problem.disturbance_upper[k] - problem.disturbance_lower[k]) / 2;
}

// Calls store(i, value) with each entry of a column of B or E, in the model's coordinates.
template <class Entry, class Store>
void transform_column(const PreciseSystem& system, const Model& model, DoubleDouble* column,
                      Entry entry, Store store) {
  for (int i = 0; i < model.kept; ++i) column[i] = model.weight[i] * entry(model.state[i]);
  for (int i = 0; i < model.states; ++i) {
    store(i, model.whitened ? dot(system.T[i], column, model.kept) : column[i]);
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
  return sum * power_of_two(model.unit[j]);
}

// One-sided limits can leave an input bounded only by gains at rounding level, further out than the
// LP sees. Raising those gains, by less than the default tolerance, brings that end into view.
void raise_faint_gains(Model& model, DoubleDouble* column) {
  const double visible = 1e-10 * norm_max(column, model.outputs);
  double faint = 0;
  for (int j = 0; j < model.outputs; ++j) {
    const double size = std::abs(rounded(column[j]));
    if (size < visible) {
      faint = std::max(faint, size);
    } else if (std::max(model.upper[j], -model.lower[j]) < unlimited) {
      return;
    }
  }
  model.far_inputs |= faint > 0;
  for (int j = 0; j < model.outputs && faint > 0; ++j) {
    if (std::abs(rounded(column[j])) < visible) column[j] = column[j] * (visible / faint);
  }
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
      const bool real = std::abs(rounded(gain)) > wide_noise * terms * model.unit[j];
      model.gain[j][k] = real ? rounded(gain) : 0;
      column[j] = real ? gain / model.unit[j] : DoubleDouble(0.0);
      if (real) noise = std::max(noise, wide_noise * terms);
    }
    if (model.one_sided) raise_faint_gains(model, column);
    for (int i = 0; i < m; ++i) column[q + i] = i == k ? 1.0 : 0.0;
    for (int earlier = 0; earlier < model.gains; ++earlier) {
      const DoubleDouble share = dot(column, work.columns[earlier], q);
      add_scaled(column, -share, work.columns[earlier], q + m);
      noise += std::abs(rounded(share)) * work.noise[earlier];
    }
    const double size = norm_max(column, q);
    if (size <= std::max(noise, 1e-140) || model.gains == q) continue;
    const DoubleDouble scale = 1.0 / square_root(dot(column, column, q));
    for (int i = 0; i < q + m; ++i) column[i] = column[i] * scale;
    work.noise[model.gains] = noise * rounded(scale);
    const int at = model.states + model.gains;
    for (int j = 0; j < q; ++j) model.C[j][at] = model.steady[j][at] = rounded(column[j]);
    for (int i = 0; i < m; ++i) model.U[i][model.gains] = rounded(column[q + i]);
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
        [&](int i, DoubleDouble value) { model.E[k][i] = rounded(value); });
  }
  for (int j = 0; j < model.outputs; ++j) {
    double offset = rounded(steady_output(system, model, work.Z, j, problem.sizes.inputs));
    double feedthrough = 0;
    for (int k = 0; k < p && problem.F != nullptr; ++k) {
      offset += problem.F[model.output[j] * p + k] * centre(problem, k);
      feedthrough += std::abs(problem.F[model.output[j] * p + k]) * radius(problem, k);
    }
    model.offset[j] = offset / model.unit[j];
    model.feedthrough[j] = feedthrough / model.unit[j];
    if (model.upper[j] < unlimited) model.upper[j] -= model.offset[j];
    if (model.lower[j] > -unlimited) model.lower[j] -= model.offset[j];
  }
}

}  // namespace

std::uint64_t settling_bytes(const Sizes& sizes) { return bytes_for<Settling>(sizes); }

void settle(const Problem& problem, PreciseSystem& system, Model& model, Arena scratch) {
  const Settling work(scratch, problem.sizes);
  const int m = problem.sizes.inputs;
  const int p = problem.sizes.disturbances;
  const auto drive = [&](int i, int k) {
    if (k < m) return DoubleDouble(problem.B[i * m + k]);
    DoubleDouble sum = 0.0;
    for (int s = 0; s < p; ++s) sum += exact_product(problem.E[i * p + s], centre(problem, s));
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
