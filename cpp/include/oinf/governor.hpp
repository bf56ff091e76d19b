// A scalar reference governor, in closed form.
#pragma once

#include <cstdint>

#include "oinf/problem.hpp"

namespace oinf {

// The numbers are stable: the C API uses the same ones.
enum class GovernorMode : std::uint8_t {
  // The reference moved by the largest kappa in [0, 1] toward the wanted one that is admissible.
  tracking = 0,
  // No such kappa exists, as after an update. The reference moved elsewhere, to an admissible one.
  retreating = 1,
  // No admissible reference was found, so a limit may break. The reference is held, but scaled
  // toward zero until its steady state is admissible; the state then enters the set in time.
  outside = 2,
  // An entry is not finite, or the set is unsolved or has no input. The reference is unchanged.
  invalid = 3,
};

struct GovernorStep {
  GovernorMode mode = GovernorMode::invalid;
  double kappa = 0;  // Zero unless tracking.

  // Whether the limits hold for ever if the new reference is kept.
  [[nodiscard]] bool admissible() const noexcept { return mode <= GovernorMode::retreating; }
};

// Overwrites the present `reference` with the next. A row that the present point breaks by less
// than `tol` times its limit counts as met, but the step does not break it further.
[[nodiscard]] GovernorStep govern(const SetView& set, const double* state, const double* wanted,
                                  double* reference, double tol = 1e-7) noexcept;

}  // namespace oinf
