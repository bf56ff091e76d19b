// Whitening: drops the unobservable part and makes the observability Gramian the identity, all in
// double-double, so that the result is exact to a double's last bit.
#pragma once

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

// Which modes whitening may drop, from the boldest choice to the safest.
enum class Truncation : std::uint8_t {
  faint_modes,   // Those below, and directions whose whole response is at rounding level.
  hidden_modes,  // Modes that a change of A at rounding level would hide from the outputs.
  none,          // Only modes that are hidden exactly.
};

// The equilibrated system, before it is rounded.
struct PreciseSystem {
  PreciseSystem(Arena& arena, const Sizes& sizes)
      : A(arena, sizes.states, sizes.states),
        C(arena, sizes.outputs, sizes.states),
        T(arena, sizes.states, sizes.states),
        T_inverse(arena, sizes.states, sizes.states) {}

  Matrix<DoubleDouble> A;
  Matrix<DoubleDouble> C;
  Matrix<DoubleDouble> T;
  Matrix<DoubleDouble> T_inverse;  // A right inverse, where modes are dropped.
  double rounding = 0;  // The error that the changes of coordinates have left in an entry of A.
};

// Changes the system's coordinates, and sets the model's states, decay, T and T_inverse.
// On entry the model's decay is that of the equilibrated A, measured in doubles.
Status whiten(PreciseSystem& system, Truncation truncation, Model& model, Arena scratch,
              Monitor& monitor);

std::uint64_t whitening_bytes(const Sizes& sizes);

}  // namespace oinf::detail
