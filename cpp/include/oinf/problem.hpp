// The system and its limits:
//
//   x+ = A x + B u + E w,    lower <= C x + D u + F w <= upper,    u constant, w in a box.
#pragma once

#include <cstdint>
#include <optional>

namespace oinf {

inline constexpr int max_states = 256;
inline constexpr int max_outputs = 4096;
inline constexpr int max_inputs = 256;
inline constexpr int max_disturbances = 256;
inline constexpr int largest_max_steps = 1'000'000'000;

// A limit of this magnitude or more, infinity included, is no limit.
inline constexpr double no_limit = 1e20;

struct Sizes {
  int states = 0;
  int outputs = 0;
  int inputs = 0;        // Zero for an unforced system.
  int disturbances = 0;  // Zero for a system without w.
};

// New data for a solver, as views of the caller's row-major arrays. What is null keeps its value.
// At first D and F are zero, epsilon is 0.01, and the other arrays that the sizes call for are
// needed.
struct Update {
  const double* A = nullptr;
  const double* C = nullptr;
  const double* lower = nullptr;  // Negative.
  const double* upper = nullptr;  // Positive.
  const double* B = nullptr;
  const double* D = nullptr;
  std::optional<double> epsilon =
      std::nullopt;  // The steady output keeps within 1 - epsilon of the limits.
  const double* E = nullptr;
  const double* F = nullptr;
  const double* disturbance_lower = nullptr;
  const double* disturbance_upper = nullptr;
};

struct Settings {
  double tol = 1e-9;            // Relative to each limit.
  int max_steps = 500;          // The largest admissibility index looked for.
  std::int64_t max_pivots = 0;  // Simplex pivots in one call; zero sets no budget.
  int max_rows = 0;  // Room for the set's rows; zero makes room for any set within max_steps.
};

// The limit and the time step that one row of a set enforces.
struct Origin {
  std::int32_t output;
  std::int32_t side;  // +1 for the upper limit, -1 for the lower.
  std::int32_t step;  // -1 for the steady state under a constant input.
};

// The set {p : H p <= h}, where p is x, or x followed by u.
struct SetView {
  int rows = 0;
  int columns = 0;
  int inputs = 0;             // The columns that belong to u.
  const double* H = nullptr;  // Row-major.
  const double* h = nullptr;
  const Origin* origins = nullptr;
  int index = -1;                   // t*, or -1 before the first solve.
  const double* witness = nullptr;  // Admissible through step t* - 1 and not at t*; null if t* = 0.
};

}  // namespace oinf
