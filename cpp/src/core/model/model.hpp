// A problem in conditioned coordinates, which is what every search and bound works on.
//
// The coordinates are (z, v). z is the observable part of x - x_steady, and v holds the independent
// parts of the steady output, so that without a disturbance  y(t) = C A^t z + G v.
#pragma once

#include "core/base/decay.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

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

  // The limit on  side * output j,  which may be unlimited.
  [[nodiscard]] double limit(int j, int side) const { return side > 0 ? upper[j] : -lower[j]; }
  [[nodiscard]] double nearer_limit(int j) const { return std::min(upper[j], -lower[j]); }
  [[nodiscard]] bool is_uneven(int j) const;

  // Whether rows that are made by a power of A keep their accuracy over so many steps.
  [[nodiscard]] bool is_precise() const { return !small_build && precise != nullptr; }
  [[nodiscard]] bool can_leap(int steps) const;
  [[nodiscard]] bool has_dropped_modes() const { return states < kept; }

  int states = 0;          // The size of z.
  int gains = 0;           // The size of v.
  int outputs = 0;         // The number of outputs that have a limit.
  bool whitened = false;   // Whether T whitens the states. Otherwise they are only scaled.
  bool truncated = false;  // Whether a nonzero coupling, mode or gain was taken as zero.
  bool symmetric = false;  // Whether every lower limit mirrors its upper.
  bool one_sided = false;  // Whether some output has only one limit.
  bool uneven = false;     // Whether one has that, or a limit that is far beyond its other.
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

  // z = T (weight * (x - Z [u; 1])[state]), and u = U v. T is the identity unless `whitened`.
  // `state` lists the `kept` states, which are those not `left_out`.
  StateSet left_out;
  int kept = 0;
  int* state;
  double* weight;
  Matrix<double> T;
  Matrix<double> T_inverse;
  Matrix<double> Z;  // The steady x for each input, and for the disturbance's centre.
  Matrix<double> U;
  Matrix<double> gain;  // The steady output for each input, in the user's units.

  // The disturbance is measured from its `centre`, whose steady effect has moved each output's
  // limits by `offset`. E is transposed, and scaled so that a box is the unit box. A polytope is
  // not scaled.
  Matrix<double> E;
  double* centre;
  double* offset;
  double* feedthrough;  // The disturbance's largest effect through F, by side_index.
};

// The user's (x, u), less the equilibrium, for a point (z, v).
void restore_point(const Model& model, const Sizes& sizes, const double* point, double* out);

// The most that the disturbance, less its centre, adds on one side along `rates`, which are a row's
// products with the model's E.
double spread_along(const Problem& problem, const Model& model, const double* rates, int side);

}  // namespace oinf::detail
