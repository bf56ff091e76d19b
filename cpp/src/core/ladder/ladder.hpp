// The one rule for what to try when rounding leaves an answer in doubt, for every caller. Each rung
// of the ladder is a way to condition the model and to solve its LPs.
#pragma once

#include <cstdint>

#include "core/model/condition.hpp"

namespace oinf::detail {

enum class Precision : std::uint8_t {
  scaled,       // The model as it was first conditioned, and LPs in doubles.
  whitened,     // The model whitened in double-double, and LPs in doubles.
  precise,      // The LPs in double-double too.
  untruncated,  // The same, with every coupling, mode and gain that the rule for zero left out.
  in_range,     // Doubles again, taking cuts that are too far out to resolve for rounding noise.
};

inline bool is_precise(Precision rung) {
  return !small_build && (rung == Precision::precise || rung == Precision::untruncated);
}

// The argument that a numerical failure names if more memory might have avoided it.
inline constexpr const char* reserve_setting = "reserve_double_double";

struct Ladder {
  const Problem& problem;
  const Model& model;
  Model* spare;  // Where to condition again, which may be `model`. If null, scratch is used.
  Arena scratch;
  bool can_grow;  // Whether the caller answers workspace_full by trying again with more scratch.
  Precision top = Precision::in_range;
  Precision first = Precision::scaled;
  // If it has a buffer, the rungs in double-double use this in place of `scratch`. It ends where
  // that does, and begins earlier, with the room for the set.
  Arena wide{};
  bool used_spare = false;  // Set once a climb has written to `spare`,
  bool used_wide = false;   // and to `wide`.
};

using Attempt = Diagnosis (*)(void* job, const Model& model, Precision rung, Arena scratch);

Diagnosis climb(Ladder& ladder, Monitor& monitor, Attempt attempt, void* job);

// Runs job(model, rung, scratch) on ever higher rungs, for as long as it ends as `numerical`.
template <class Job>
Diagnosis climb(Ladder& ladder, Monitor& monitor, Job job) {
  const Attempt attempt = [](void* held, const Model& model, Precision rung, Arena scratch) {
    return (*static_cast<Job*>(held))(model, rung, scratch);
  };
  return climb(ladder, monitor, attempt, &job);
}

}  // namespace oinf::detail
