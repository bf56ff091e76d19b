// One instruction set's batch kernels in double-double. The build compiles this file once for each
// set, and unlike lanes.cpp, it does not let the compiler fuse products.
#include "kernels/series_lanes.hpp"
#include "numeric/double_double.hpp"

namespace oinf::detail {
namespace {

// PackOps, in double-double.
struct PreciseOps {
  using Number = decltype(exact_sum(Pack{}, Pack{}));
  // Overstated, so that a lane answers only where the scalar code would be sure of the same answer.
  static constexpr double unit = 0x1p-92;

  static Pack high(Number x) { return x.high; }
  static Pack size(Number x) { return magnitude(x.high); }
  static Number where(PackMask mask, Number x) {
    return {select(mask, x.high, Pack{}), select(mask, x.low, Pack{})};
  }
  static void load(const double* const* systems, std::ptrdiff_t size, Number* out) {
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      Pack pack;
      for (int lane = 0; lane < lanes; ++lane) pack[lane] = systems[lane][i];
      out[i] = {pack, Pack{}};
    }
  }
  static Pack root(Pack x) { return PackOps::root(x); }
  static Number root(Number x) {
    const Pack first = root(x.high);
    const Pack rest = (x - exact_product(first, first)).high / (2 * first);
    return where(x.high != 0, renormalised(first, rest));
  }
  static Number against(Number x, Number y) {
    return {PackOps::against(x.high, y.high), PackOps::against(x.low, y.high)};
  }
  static Number reciprocal(Number x) {
    const Pack first = PackOps::reciprocal(x.high);
    return renormalised(first, (x * Number{-first, Pack{}} + 1.0).high * first);
  }
};

void power_series(const SeriesLanes& job) { SeriesRounds<PreciseOps, Size<0>>(job, {job.n}).run(); }

}  // namespace

extern const PreciseLaneKernels OINF_TABLE;
const PreciseLaneKernels OINF_TABLE = {power_series};

}  // namespace oinf::detail
