// The one rule for what to try when rounding leaves an answer in doubt, for every caller.
#pragma once

#include <cstdint>

#include "core/model/condition.hpp"

namespace oinf::detail {

enum class Precision : std::uint8_t {
  scaled,       // The model as it was conditioned, and LPs in doubles.
  whitened,     // The model whitened in double-double.
  precise,      // The LPs in double-double too.
  untruncated,  // The same, with the modes that are seen only at rounding level.
  in_range,     // Doubles again, taking cuts that are beyond all precision for rounding noise.
};

// The argument named by a numerical failure that more memory might have avoided.
inline constexpr const char* reserve_setting = "reserve_double_double";

struct Ladder {
  const Problem& problem;
  const Model& model;
  Model* spare;  // Where to condition again, which may be `model`. If null, scratch is used.
  Arena scratch;
  bool can_grow;  // Whether the caller answers workspace_full with more scratch.
  Precision top = Precision::in_range;
  Precision first = Precision::scaled;
  bool used_spare = false;  // Set by the climb.
};

using Attempt = Diagnosis (*)(void* job, const Model& model, Precision rung, Arena scratch);

Diagnosis climb(Ladder& ladder, Monitor& monitor, Attempt attempt, void* job);

// Runs job(model, rung, scratch) on ever higher rungs, for as long as it ends in doubt.
template <class Job>
Diagnosis climb(Ladder& ladder, Monitor& monitor, Job job) {
  const Attempt attempt = [](void* held, const Model& model, Precision rung, Arena scratch) {
    return (*static_cast<Job*>(held))(model, rung, scratch);
  };
  return climb(ladder, monitor, attempt, &job);
}

}  // namespace oinf::detail
