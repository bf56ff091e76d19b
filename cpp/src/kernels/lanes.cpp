// One instruction set's table of batch kernels. The build compiles this file once for each set.
#include "kernels/series_lanes.hpp"
#include "kernels/smith_lanes.hpp"

namespace oinf::detail {
namespace {

void power_series(const SeriesLanes& job) {
  with_size(job.n,
            [&](auto states) { SeriesRounds<PackOps, decltype(states)>(job, states).run(); });
}

void smith(SmithLanes& job) {
  with_size(job.n, [&](auto states) { Smith(job, states).run(); });
}

}  // namespace

extern const LaneKernels OINF_TABLE;
const LaneKernels OINF_TABLE = {power_series, smith};

}  // namespace oinf::detail
