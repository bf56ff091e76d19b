// The least invariant set of one plant: where the disturbance can take the state in the long run.
// It is an endless Minkowski sum, but its support along a row is only a sum of numbers.
#pragma once

#include "analysis/invariant/plant.hpp"

namespace oinf::detail::invariant {

struct Response {
  Status status = Status::ok;  // Or unstable, step_limit or interrupted.
  double support = 0;          // Of the least invariant set along the row, where u is zero.
  int steps = 0;               // Until the row died out.
  Values peak;                 // The largest magnitude of the row's entry for each state.
  Values settled;              // The limit of the row: zero for states, the steady gain for inputs.
};

// Follows row A^t until each entry for a state is at rounding level beside its own peak. The result
// only guides a search, so the check covers whatever that leaves out.
Response respond(const Plant& plant, const double* row, Monitor& monitor);

// For each input's column, the sum of the magnitudes that the row's steady gain is made from.
Values gain_terms(const Plant& plant, const double* row, Monitor& monitor);

// A point of every set that all the plants keep invariant: where the first one comes to rest, with
// w at its centre and u zero. States that no limit ever sees need not settle, and are left zero.
struct Rest {
  Status status = Status::ok;
  Values state;
  int model = 0;  // Unless the status is ok, these name a limit whose response does not die out.
  int limit = 0;
};
Rest find_rest(const std::vector<Plant>& plants, Monitor& monitor);

// The least invariant set of the error, along some rows.
struct Extents {
  Values lower, upper;
  Values centre;      // A state in it.
  Values magnitudes;  // The size of the terms in each row's value, were none to cancel.
  int steps = 0;      // Until every row had died out.
};
Status least_extents(const Plant& error, const double* rows, int count, Extents& out,
                     Monitor& monitor);

}  // namespace oinf::detail::invariant
