// What a search claims about a set. The certificate stage makes the set from it, and checks it.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// Room for the rows of a set. They go by step, then by output, and the upper side comes first.
struct SetArrays {
  double* H;
  double* h;
  Origin* origins;  // If the set is to be checked. H then has a quad to spare after its last row.
};

// All is in the user's units. The steady limits are measured from the equilibrium, and so is the
// witness until it has been checked.
struct Claim {
  Claim(Arena& arena, const Sizes& sizes)
      : implied(arena.take<Origin>(2ULL * sizes.outputs)),
        steady_limit(arena.take<double>(sizes.inputs > 0 ? 2 * sizes.outputs : 0)),
        gain(arena, sizes.outputs, sizes.inputs),
        rows(arena.take<std::int32_t>(2ULL * sizes.outputs * max_width(sizes))),
        weights(arena.take<double>(2ULL * sizes.outputs * max_width(sizes))),
        witness(arena.take<double>(sizes.states + sizes.inputs)) {}

  void assign(const Claim& other, const Sizes& sizes) {
    index = other.index;
    limits = other.limits;
    terms = other.terms;
    set_rows = other.set_rows;
    compensated = other.compensated;
    std::copy_n(other.implied, limits, implied);
    std::copy_n(other.steady_limit, sizes.inputs > 0 ? limits : 0, steady_limit);
    std::copy_n(other.gain.data, sizes.outputs * sizes.inputs, gain.data);
    std::copy_n(other.rows, limits * terms, rows);
    std::copy_n(other.weights, limits * terms, weights);
    std::copy_n(other.witness, index > 0 ? sizes.states + sizes.inputs : 0, witness);
  }

  int index = -1;
  int limits = 0;  // The finite ones, by output and with the upper side first.
  int terms = 0;
  std::int64_t set_rows = 0;
  bool compensated = true;  // Whether A is so far from normal that its rows need compensated sums.

  Origin* implied;       // The first step of each limit that the set leaves out.
  double* steady_limit;  // Of each limit's steady row, or unlimited if it is left out.
  Matrix<double> gain;   // The steady rows, for each output that has a limit.
  std::int32_t* rows;    // limits x terms: the rows of the set that imply that step,
  double* weights;       // and their weights.
  double* witness;
};

}  // namespace oinf::detail
