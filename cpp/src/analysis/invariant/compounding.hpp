// How far an excess can build up over time, when any of several plants may take each step.
//
// It does for  s <- max over the plants of (W s + b)  what proof/excess.hpp does for one matrix.
// There is one unknown for each row of a set, so chains of them are thousands long.
#pragma once

#include "analysis/invariant/plant.hpp"
#include "analysis/invariant/proofs.hpp"

namespace oinf::detail::invariant {

// The entry of b for one proof.
struct Excess {
  double beyond = 0;    // What the proof adds to its limit, less `rounding`. Negative with room.
  double rounding = 0;  // The rounding error that was allowed for.
};

// W s + b for one proof, rounded up.
double passed_by(Proof proof, double b, const Values& s);

// Looks for an s >= 0 with  s[i] >= W s + b  for each proof  i * plants + m,  and says whether it
// found one. `s` must have one entry for each row, and the proofs must name only those rows.
bool bound_compounding(const Proofs& proofs, const std::vector<Excess>& b, int plants, Values& s,
                       Monitor& monitor);

}  // namespace oinf::detail::invariant
