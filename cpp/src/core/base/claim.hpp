// What a search claims about a set. The certificate stage makes the set from it, and checks it.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// Room for the rows of a set. The steady rows come first. The others go by step, then by output,
// and the upper side comes before the lower.
struct SetArrays {
  double* H;
  double* h;
  Origin* origins;  // If the set is to be checked. H then has a quad to spare after its last row.
};

// Everything is in the user's units, and measured from the equilibrium.
struct Claim {
  Claim(Arena& arena, const Sizes& sizes)
      : implied(arena.take<Origin>(2ULL * sizes.outputs)),
        steady_limit(arena.take<double>(sizes.inputs > 0 ? 2 * sizes.outputs : 0)),
        gain(arena, sizes.outputs, sizes.inputs),
        rows(arena.take<std::int32_t>(2ULL * sizes.outputs * max_width(sizes))),
        weights(arena.take<double>(2ULL * sizes.outputs * max_width(sizes))),
        witness(arena.take<double>(sizes.states + sizes.inputs)) {}

  // Copies all that is needed to write the set again, and to publish its certificate.
  void assign(const Claim& other, const Sizes& sizes) {
    index = other.index;
    limits = other.limits;
    terms = other.terms;
    set_rows = other.set_rows;
    left_out = other.left_out;
    std::copy_n(other.implied, limits, implied);
    std::copy_n(other.steady_limit, sizes.inputs > 0 ? limits : 0, steady_limit);
    std::copy_n(other.gain.data, sizes.outputs * sizes.inputs, gain.data);
    std::copy_n(other.rows, limits * terms, rows);
    std::copy_n(other.weights, limits * terms, weights);
    std::copy_n(other.witness, index > 0 ? sizes.states + sizes.inputs : 0, witness);
  }

  int index = -1;
  int limits = 0;  // The number of finite limits. They go by output, the upper side first.
  int terms = 0;   // The number of weights in each limit's proof.
  std::int64_t set_rows = 0;
  StateSet left_out;  // The states that the set ignores.

  Origin* implied;       // For each limit, the first step that the set leaves out.
  double* steady_limit;  // For each limit, that of its steady row, or unlimited if it has none.
  Matrix<double> gain;   // For each output that has a limit, its steady value for each input.
  std::int32_t* rows;    // limits x terms: the rows of the set that imply the step left out,
  double* weights;       // and their weights.
  double* witness;       // A point that shows the step `index` to be needed.

  // For each state, its steady value for each input. It is a view of the search's memory, which
  // only the check reads.
  Matrix<double> steady_state;
};

}  // namespace oinf::detail
