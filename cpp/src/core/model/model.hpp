// A problem in conditioned coordinates, which is what every search and bound works on.
//
// The coordinates are (z, v). z is the observable part of x - x_steady, and v holds the independent
// parts of the steady output, so that without a disturbance  y(t) = C A^t z + G v.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// How the powers of a matrix die away.
struct Decay {
  bool stable = false;
  double horizon = 1;      // A power that contracts.
  double peak_norm = 1;    // The largest norm of a power on the way.
  double persistence = 1;  // An upper estimate of the sum of the norms of all powers.
};

// The numbers of a model before they are rounded to doubles.
struct PreciseModel {
  PreciseModel(Arena& arena, const Sizes& sizes)
      : A(arena, sizes.states, sizes.states),
        C(arena, sizes.outputs, max_width(sizes)),
        E(arena, sizes.disturbances, sizes.states),
        limits(arena.take<DoubleDouble>(2ULL * sizes.outputs)) {}

  Matrix<DoubleDouble> A;
  Matrix<DoubleDouble> C;  // [C G]
  Matrix<DoubleDouble> E;
  DoubleDouble* limits;  // By side_index, after the feedthrough of a disturbance.
  double rounding = 0;   // The error of an entry.
};

struct Model {
  Model(Arena& arena, const Sizes& sizes);

  [[nodiscard]] int width() const { return states + gains; }
  [[nodiscard]] int stride() const { return static_cast<int>(A.stride); }

  // An output's limit on one side, with that sign taken out. It may be unlimited.
  [[nodiscard]] double limit(int j, int side) const { return side > 0 ? upper[j] : -lower[j]; }
  [[nodiscard]] double nearer_limit(int j) const { return std::min(upper[j], -lower[j]); }
  [[nodiscard]] bool is_uneven(int j) const;

  int states = 0;          // The size of z.
  int gains = 0;           // The size of v.
  int outputs = 0;         // Those that have a limit.
  bool whitened = false;   // In double-double arithmetic. Otherwise the states are only scaled.
  bool truncated = false;  // Some state was left out, though a nonzero entry leads from it.
  bool symmetric = false;  // Every lower limit mirrors its upper.
  bool one_sided = false;
  bool uneven = false;      // Some output has one limit, or one that is far beyond the other.
  bool faint_gain = false;  // Some input moves the state far more than it moves the outputs.
  Decay decay;
  PreciseModel* precise = nullptr;  // Set if the LPs are to run in double-double.

  // Each output is measured from the equilibrium, in a unit that is a power of two near its nearer
  // limit.
  int* output;
  double* unit;
  double* upper;
  double* lower;
  Matrix<double> A;  // [A 0; 0 I]
  Matrix<double> C;  // [C G]

  // z = T (weight * x[state]) - Z [u; 1], and u = U v. T is the identity unless `whitened`.
  int kept = 0;
  int* state;
  double* weight;
  Matrix<double> T;
  Matrix<double> T_inverse;
  Matrix<double> Z;
  Matrix<double> U;
  Matrix<double> gain;  // The steady output for each input, in the user's units.

  // The disturbance's centre has moved the limits by `offset`. What is left of a box is a unit box,
  // and a polytope keeps its size.
  Matrix<double> E;
  double* centre;
  double* offset;
  double* feedthrough;  // Its largest effect through F, by side_index.
};

// The user's (x, u), less the equilibrium, for a point (z, v).
void restore_point(const Model& model, const Sizes& sizes, const double* point, double* out);

// The most that the disturbance, less its centre, adds on one side along `rates`, which are a row's
// products with the model's E.
double spread_along(const Problem& problem, const Model& model, const double* rates, int side);

}  // namespace oinf::detail
