// The least horizon at which any expansion of a power of A passes Method 1's test.
//
// By LP duality that is t* for the same A with one generic output and the limits (-gamma, 1), and
// the coefficients are the weights that prove that set.
#pragma once

#include "core/ladder/ladder.hpp"
#include "core/series/series_bound.hpp"

namespace oinf::detail {

struct Target {
  double gamma;  // The test is  p + gamma nu <= 1.
  int delay;     // The k for which O_k bounds every output on both sides. It adds to the horizon.
};

// Changes `bound` only if the result is ok. It may overwrite the ladder's spare model, which can be
// the same object as `model`.
Status expand_optimally(Ladder& ladder, const Model& model, const Target& target,
                        const SeriesJob& job, SeriesBound& bound, Arena scratch, Monitor& monitor);

}  // namespace oinf::detail
