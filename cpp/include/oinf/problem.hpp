// The system and its limits:
//
//   x+ = A x + B u + E w,    lower <= C x + D u + F w <= upper,    u constant, w in a box.
//
// About an equilibrium (xs, us), the first equation holds for x - xs and u - us. Limits and sets
// stay in the caller's own, absolute coordinates.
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
// D, F and the equilibrium start as zero, and epsilon as 0.01. The first update must give every
// other array that the sizes call for.
struct Update {
  const double* A = nullptr;
  const double* C = nullptr;
  const double* lower = nullptr;  // Strictly below the output at the equilibrium.
  const double* upper = nullptr;  // Strictly above the output at the equilibrium.
  const double* B = nullptr;
  const double* D = nullptr;
  // The share of each limit that the steady output must leave free.
  std::optional<double> epsilon = std::nullopt;
  const double* E = nullptr;
  const double* F = nullptr;
  const double* disturbance_lower = nullptr;
  const double* disturbance_upper = nullptr;
  const double* equilibrium = nullptr;  // xs, then us.
};

struct Settings {
  // By how much a limit may ever be passed, as a share of its distance from the equilibrium.
  double tol = 1e-9;
  int max_steps = 500;          // The largest admissibility index looked for.
  std::int64_t max_pivots = 0;  // Simplex pivots in one call; zero sets no budget.
  int max_rows = 0;  // Room for the set's rows; zero makes room for any set within max_steps.

  // A few problems need LPs in double-double, whose rows take twice the memory. Without this, they
  // get what room there is, and fail as `numerical` if that is too little. It also lets a
  // max_steps above 100,000 be used to the full; otherwise its last few steps may not fit.
  bool reserve_double_double = false;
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
  const double* equilibrium = nullptr;  // Null for the origin.
};

// The proof of a set, with one entry for each finite limit. The set holds that limit's steps up to
// but not including `implied[i].step`. The row of that step is the sum over k of
// weights[i * terms + k] times row rows[i * terms + k] of H, and the same sum over h is within its
// limit. No weight is negative.
struct CertificateView {
  int limits = 0;
  int terms = 0;
  const Origin* implied = nullptr;
  const std::int32_t* rows = nullptr;
  const double* weights = nullptr;
};

}  // namespace oinf
