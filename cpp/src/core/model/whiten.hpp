// The careful conditioning: drops the unobservable part and makes the observability Gramian the
// identity, all in double-double, so that the result is exact to a double's last bit.
#pragma once

#include "core/model/model.hpp"

namespace oinf::detail {

// The equilibrated system, before it is rounded.
struct PreciseSystem {
  PreciseSystem(Arena& arena, const Sizes& sizes)
      : A(arena, sizes.states, sizes.states),
        C(arena, sizes.outputs, sizes.states),
        T(arena, sizes.states, sizes.states) {}

  Matrix<DoubleDouble> A;
  Matrix<DoubleDouble> C;
  Matrix<DoubleDouble> T;
};

// Changes the system's coordinates, and sets the model's states, decay, T and T_inverse.
// On entry the model's decay is that of the equilibrated A, measured in doubles.
Status whiten(PreciseSystem& system, Model& model, Arena scratch, Monitor& monitor);

std::uint64_t whitening_bytes(const Sizes& sizes);

}  // namespace oinf::detail
