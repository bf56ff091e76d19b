// Shows, from the claim's own weights, that what each step adds to a limit's excess never builds up
// to more than a share of that limit. Either of two arguments will do.
#include <utility>

#include "core/base/decay.hpp"
#include "core/certificate/tolerances.hpp"
#include "core/certificate/written_set.hpp"
#include "proof/excess.hpp"

namespace oinf::detail {
namespace {

// The matrix M of proof/excess.hpp, by side_index: the weights of one limit's proof on the rows of
// each other limit. A steady row does not change with time, so it passes on no excess.
class LimitWeights {
 public:
  LimitWeights(const WrittenSet& set, const int* entries) : set_(set), entries_(entries) {}

  template <class Visit>
  void operator()(int at, Visit visit) const {
    const Claim& claim = *set_.claim;
    const std::ptrdiff_t first = std::ptrdiff_t{entries_[at]} * claim.terms;
    for (std::ptrdiff_t k = first; k < first + claim.terms && entries_[at] >= 0; ++k) {
      if (claim.weights[k] == 0) continue;
      const Origin row = set_.origins[claim.rows[k]];
      if (row.step >= 0) visit(side_index(row.output, row.side), claim.weights[k]);
    }
  }

 private:
  const WrittenSet& set_;
  const int* entries_;  // The claim's entry for each limit, or -1 for one that is missing.
};

// A number of steps after which every output's row is far out of range, by repeated squaring. It is
// infinite if there is no room for that, or if the squarings cannot be believed.
double steps_to_settle(const WrittenSet& set, Arena scratch) {
  const int n = set.problem->sizes.states;
  const int stride = set.plant.stride;
  Matrix<double> power(scratch, n, stride);
  Matrix<double> next(scratch, n, stride);
  if (!scratch.fits()) return unlimited;
  double* const weight = set.work[0];  // At least every output's row at step 0, over its limit.
  double* const image = set.work[1];
  std::fill_n(weight, n, tolerance::tiny);
  for (int entry = 0; entry < set.claim->limits; ++entry) {
    const int output = set.claim->implied[entry].output;
    for (int k = 0; k < n; ++k)
      weight[k] = std::max(weight[k], set.peak[output][k] / set.nearer_distance(output));
  }
  std::copy_n(set.plant.matrix.data, n * stride, power.data);
  for (Decay decay; decay.is_accurate(machine_epsilon); decay.horizon *= 2) {
    kernels().weigh(weight, power.data, n, stride, image);
    if (!(norm_1(image, n) < unlimited) || !set.monitor->proceed(std::int64_t{n} * n * stride))
      break;
    double norm = 0;
    for (int k = 0; k < n; ++k) norm = std::max(norm, image[k] / weight[k]);
    if (zero::is_out_of_range(norm_1(image, n), tolerance::most_cancellation) &&
        norm <= tolerance::residual)
      return decay.horizon;
    decay.peak_norm = std::max(decay.peak_norm, norm);
    kernels().multiply(power.data, power.data, nullptr, n, n, stride, next.data);
    std::swap(power, next);
  }
  return unlimited;
}

// Whether every output settles before the excess has drifted past a share `most` of its limit.
bool settles_in_time(WrittenSet& set, const proof::Drift& drift, double most, Arena scratch) {
  if (!small_build && drift.after(steps_to_settle(set, scratch)) <= most) return true;
  // Single steps are far slower, but they suit any matrix, and find the very step.
  for (int entry = 0; entry < set.claim->limits; ++entry) {
    const int output = set.claim->implied[entry].output;
    if (entry > 0 && output == set.claim->implied[entry - 1].output) continue;
    for (set.response.start(set.plant, output); !set.response.has_settled();) {
      if (set.response.step() > set.patience()) return false;
      if (!(drift.after(set.response.step() + 2) <= most) || !set.response.advance(*set.monitor))
        return false;
    }
  }
  return true;
}

}  // namespace

bool builds_up_within(WrittenSet& set, double share, const double* added, Arena scratch) {
  const Claim& claim = *set.claim;
  const int count = 2 * set.problem->sizes.outputs;
  auto* const entries = scratch.take<int>(count);
  const Matrix<double> work(scratch, 2, count);
  double* const allowed = work[0];
  std::fill_n(entries, count, -1);
  std::fill_n(allowed, count, 0.0);
  for (int entry = 0; entry < claim.limits; ++entry) {
    const auto [output, side, step] = claim.implied[entry];
    entries[side_index(output, side)] = entry;
    allowed[side_index(output, side)] = share * set.distance(output, side);
  }
  const LimitWeights weights(set, entries);

  // First: the proofs damp the excess, so that it has a bound for all time.
  if (proof::bound_for_all_time(count, weights, added, allowed, work[1])) return true;

  // Second: it grows so slowly that the plant settles first. With a constant input the weights
  // often sum to exactly one, and damp nothing.
  double* const scales = work[1];
  double most = unlimited;
  for (int at = 0; at < count; ++at) {
    scales[at] = entries[at] >= 0 ? set.next_limit[at] : 1;
    if (!(scales[at] > 0)) return false;
    if (entries[at] >= 0) most = std::min(most, allowed[at] / scales[at]);
  }
  return settles_in_time(set, proof::Drift(count, weights, added, scales), most, scratch);
}

}  // namespace oinf::detail
