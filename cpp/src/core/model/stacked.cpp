#include "core/model/stacked.hpp"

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
  Stepper stepper(scratch, problem.sizes);
  if (!scratch.fits()) return {Status::workspace_full};
  const bool forced = problem.sizes.inputs > 0;
  SetWriter<1> writer(problem, model, out);
  const auto write_step = [&](int step) {
    for (int j = 0; j < model.outputs; ++j) {
      writer.write(j, step, step < 0 ? model.steady[j] : stepper.row(j), stepper.spread(j),
                   model.upper[j]<unlimited, model.lower[j]> - unlimited);
    }
  };
  if (forced) {
    const Diagnosis settled = stepper.run_out(problem, model, max_settling_steps, monitor);
    if (!settled.ok()) return settled;
    write_step(-1);
  }
  stepper.start(problem, model);
  for (int step = 0; step <= horizon && model.outputs > 0; ++step, stepper.advance()) {
    if (!monitor.proceed(stepper.cost())) return {Status::interrupted};
    write_step(step);
  }
  return {Status::ok};
}

}  // namespace oinf::detail
