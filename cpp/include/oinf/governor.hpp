// Two reference governors: the scalar one, in closed form, and the command governor.
//
// States and references are in the set's own coordinates. A row that the present point breaks by
// less than `tol` times its distance from the set's equilibrium counts as met, but the step does
// not break it further. Neither governor allocates or keeps anything between calls.
#pragma once

#include <cstddef>
#include <cstdint>

#include "oinf/problem.hpp"

namespace oinf {

// The numbers are stable: the C API uses the same ones.
enum class GovernorMode : std::uint8_t {
  // The reference moved toward the wanted one, as far as is admissible.
  tracking = 0,
  // No such move exists, as after an update. The reference moved elsewhere, to an admissible one.
  retreating = 1,
  // No admissible reference was found, so a limit may break. The reference is held, but drawn
  // toward the equilibrium until its steady state is admissible; the state then enters the set in
  // time.
  outside = 2,
  // An entry is not finite, the set is unsolved or has no input, or a setting or the buffer is
  // unusable. The reference is unchanged.
  invalid = 3,
  // The command governor had no checked answer within its iterations, and took the scalar step.
  fallback = 4,
};

struct GovernorStep {
  GovernorMode mode = GovernorMode::invalid;
  double kappa = 0;  // The share of the distance to the wanted reference that the step closed.

  // Whether the limits hold for ever if the new reference is kept.
  [[nodiscard]] bool admissible() const noexcept {
    return mode != GovernorMode::outside && mode != GovernorMode::invalid;
  }
};

// Overwrites the present `reference` v with v + kappa (wanted - v), for the largest admissible
// kappa in [0, 1].
[[nodiscard]] GovernorStep govern(const SetView& set, const double* state, const double* wanted,
                                  double* reference, double tol = 1e-7) noexcept;

struct CommandSettings {
  // W, inputs x inputs and positive definite. Only its symmetric part counts. Null is the identity.
  const double* weight = nullptr;
  double tol = 1e-7;
  // Each iteration adds or drops one active row, with at most one pass over the rows. Zero allows
  // 50, and 30 more for each input.
  int max_iterations = 0;
};

// The size of a buffer, of any alignment, for sets of at most `rows` rows. Zero if a size is out of
// range, or if it would exceed the address space.
[[nodiscard]] std::size_t command_bytes_needed(int rows, int inputs) noexcept;

// Overwrites the present `reference` with the admissible v that minimises
// (v - wanted)' W (v - wanted). The buffer is scratch space.
[[nodiscard]] GovernorStep govern_command(const SetView& set, const double* state,
                                          const double* wanted, double* reference, void* buffer,
                                          std::size_t bytes,
                                          const CommandSettings& settings = {}) noexcept;

}  // namespace oinf
