// How a call ended, and which argument was at fault.
#pragma once

#include <cstdint>

namespace oinf {

// The numbers are stable: the C API and Python's batch results use the same ones.
enum class Status : std::uint8_t {
  ok = 0,
  unsolved = 1,
  // Misuse.
  invalid_size = 2,
  not_finite = 3,
  invalid_limit = 4,
  invalid_epsilon = 5,
  invalid_disturbance = 6,
  invalid_option = 7,
  // Facts about the problem.
  unstable = 8,
  empty_set = 9,
  not_determined = 10,
  bound_unavailable = 11,
  numerical = 12,
  // The call ran out of what it was given.
  step_limit = 13,
  workspace_full = 14,
  budget_exhausted = 15,
  interrupted = 16,
};

// One sentence on the status, in static storage.
const char* describe(Status status) noexcept;

// A status with the entry that caused it, where there is one.
struct Diagnosis {
  Status status = Status::unsolved;
  const char* argument = "";  // "A", "lower", "tol", ...
  int index = 0;              // The entry's place in that array, counted row by row.
  double value = 0;           // The entry's value; for empty_set, the disturbance's worst output.

  [[nodiscard]] bool ok() const noexcept { return status == Status::ok; }
};

}  // namespace oinf
