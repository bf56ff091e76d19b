// A problem in conditioned coordinates, which is what every algorithm works on.
//
// The coordinates are (z, v). z is the observable part of x - x_steady, and v holds the independent
// parts of the steady output, so that without a disturbance  y(t) = C A^t z + G v.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/monitor.hpp"
#include "core/base/problem.hpp"
#include "kernels/kernels.hpp"

namespace oinf::detail {

// The most coordinates that a model of these sizes has.
inline int max_width(const Sizes& sizes) {
  return sizes.states + std::min(sizes.inputs, sizes.outputs);
}

// How the powers of a matrix die away.
struct Decay {
  bool stable = false;
  double horizon = 1;      // A power that contracts.
  double peak_norm = 1;    // The largest norm of a power on the way.
  double persistence = 1;  // An upper estimate of the sum of the norms of all powers.
};

struct Model {
  Model(Arena& arena, const Sizes& sizes);

  [[nodiscard]] int width() const { return states + gains; }
  [[nodiscard]] int stride() const { return static_cast<int>(A.stride); }

  int states = 0;          // The size of z.
  int gains = 0;           // The size of v.
  int outputs = 0;         // Those that have a limit.
  bool whitened = false;   // Whitened in double-double arithmetic, not just equilibrated.
  bool symmetric = false;  // Every lower limit mirrors its upper.
  bool one_sided = false;
  bool far_inputs = false;  // Some input is bounded, but only very far out.
  Decay decay;

  // Each output is divided by the nearer of its limits, its unit.
  int* output;
  double* unit;
  double* upper;
  double* lower;
  Matrix<double> A;
  Matrix<double> C;       // [C G]
  Matrix<double> steady;  // [0 G]

  // z = T (weight * x[state]) - Z [u; 1], and u = U v. T is the identity unless `careful`.
  int kept = 0;
  int* state;
  double* weight;
  Matrix<double> T;
  Matrix<double> T_inverse;
  Matrix<double> Z;
  Matrix<double> U;
  Matrix<double> gain;  // The steady output for each input, in the user's units.

  // The disturbance's centre moves the limits by `offset`. What is left of it is a unit box.
  Matrix<double> E;
  double* offset;
  double* feedthrough;  // Its largest effect through F.
};

enum class Care : std::uint8_t { when_needed, always };

// Fills the model from a validated problem, or finds it unstable.
Status condition(const Problem& problem, Care care, Model& model, Arena scratch, Monitor& monitor);

// The scratch space that `condition` needs.
std::uint64_t conditioning_bytes(const Sizes& sizes);

// The user's (x, u) for a point (z, v).
void restore_point(const Model& model, const Sizes& sizes, const double* point, double* out);

}  // namespace oinf::detail
