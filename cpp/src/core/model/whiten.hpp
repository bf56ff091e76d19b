// Whitening: drops the unobservable part and makes the observability Gramian the identity, all in
// double-double, so that the result is exact to a double's last bit.
#pragma once

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

// What a model may leave out, beside the states that no output sees at all.
enum class Truncation : std::uint8_t {
  faint_modes,   // All of the below, and directions whose whole response is at rounding level.
  hidden_modes,  // Modes that a change of A at rounding level would hide.
  none,
};

// The equilibrated system, before it is rounded.
struct PreciseSystem {
  PreciseSystem(Arena& arena, const Sizes& sizes)
      : A(arena, sizes.states, sizes.states),
        C(arena, sizes.outputs, sizes.states),
        T(arena, sizes.states, sizes.states) {}

  Matrix<DoubleDouble> A;
  Matrix<DoubleDouble> C;
  Matrix<DoubleDouble> T;
  double rounding = 0;  // What the changes of coordinates have put into an entry of A.
};

// Changes the system's coordinates, and sets the model's states, decay, T and T_inverse.
// On entry the model's decay is that of the equilibrated A, measured in doubles.
Status whiten(PreciseSystem& system, Truncation truncation, Model& model, Arena scratch,
              Monitor& monitor);

std::uint64_t whitening_bytes(const Sizes& sizes);

}  // namespace oinf::detail
