#include "core/sets/stacked.hpp"

#include "core/certificate/write_set.hpp"
#include "core/model/stepper.hpp"

namespace oinf::detail {

std::int64_t stacked_rows(const Problem& problem, const Model& model, int horizon) {
  std::int64_t sides = 0;
  for (int j = 0; j < model.outputs; ++j) {
    sides += (model.upper[j] < unlimited ? 1 : 0) + (model.lower[j] > -unlimited ? 1 : 0);
  }
  return sides * (std::int64_t{horizon} + (problem.sizes.inputs > 0 ? 2 : 1));
}

Diagnosis write_stacked(const Problem& problem, const Model& model, int horizon, SetArrays out,
                        Arena scratch, Monitor& monitor) {
  const Sizes& sizes = problem.sizes;
  Stepper stepper(scratch, sizes);
  Claim claim(scratch, sizes);
  if (scratch.remaining() < writing_bytes(sizes)) return {Status::workspace_full};
  if (sizes.inputs > 0) {
    const Diagnosis settled = stepper.run_out(problem, model, max_settling_steps, monitor);
    if (!settled.ok()) return settled;
  }
  for (int j = 0; j < model.outputs; ++j) {
    std::copy_n(model.gain[j], sizes.inputs, claim.gain[model.output[j]]);
    for (const int side : {1, -1}) {
      if (model.limit(j, side) >= unlimited) continue;
      if (sizes.inputs > 0) {
        claim.steady_limit[claim.limits] =
            stepper.room(j, side) * (1 - problem.epsilon) * model.unit[j];
      }
      claim.implied[claim.limits++] = {model.output[j], side, horizon + 1};
    }
  }
  claim.set_rows = stacked_rows(problem, model, horizon);
  claim.left_out = model.left_out;
  if (!write_set(problem, claim, Arithmetic::compensated, Coordinates::absolute, out, scratch,
                 monitor))
    return {Status::interrupted};
  // An unstable mode that is hidden only by cancellation shows in the end, and overflows.
  const std::int64_t entries = claim.set_rows * (sizes.states + sizes.inputs);
  const bool finite = std::all_of(out.H, out.H + (model.has_dropped_modes() ? entries : 0),
                                  [](double entry) { return std::abs(entry) < unlimited; });
  return {finite ? Status::ok : Status::unstable};
}

}  // namespace oinf::detail
