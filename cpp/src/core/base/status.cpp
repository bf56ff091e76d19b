#include "oinf/status.hpp"

namespace oinf {

const char* describe(Status status) noexcept {
  switch (status) {
    case Status::unsolved: return "nothing has been solved yet";
    case Status::ok: return "solved";
    case Status::invalid_size:
      return "a size is out of range, or an array is missing or has no room";
    case Status::not_finite: return "an entry is NaN, infinite or above 1e100 in magnitude";
    case Status::invalid_limit:
      return "the limits do not satisfy lower < 0 < upper, measured from the equilibrium";
    case Status::invalid_epsilon: return "epsilon is not in (0, 1]";
    case Status::invalid_disturbance: return "the disturbance's lower bound is above its upper";
    case Status::invalid_option: return "a setting is out of range";
    case Status::unstable: return "a mode that the limits see is unstable or marginally stable";
    case Status::empty_set: return "the disturbance alone can break a limit";
    case Status::not_determined:
      return "the one-sided limits leave a set with no finite description";
    case Status::bound_unavailable: return "the one-sided limits leave the set unbounded";
    case Status::numerical: return "rounding error leaves the answer in doubt";
    case Status::step_limit: return "no answer within max_steps";
    case Status::workspace_full: return "the workspace is too small";
    case Status::budget_exhausted: return "no answer within the budget of pivots";
    case Status::interrupted: return "interrupted";
  }
  return "unknown status";
}

}  // namespace oinf
