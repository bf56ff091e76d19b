// How the powers of a matrix die away, found by repeated squaring.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/monitor.hpp"
#include "core/base/tolerances.hpp"

namespace oinf::detail {

// A mode that has not decayed after 2^36 steps counts as marginally stable.
inline constexpr double max_decay_steps = 0x1p36;

// No response is followed, step by step, for longer than this.
inline constexpr int max_settling_steps = 100'000'000;

struct Decay {
  // Records a power that does not contract, in an arithmetic whose relative error is `rounding`.
  void note_power(double norm, double trace, double rounding) {
    if (horizon > 1) peak_norm = std::max(peak_norm, norm);
    // The trace of A^t is the sum of the eigenvalues to the power t. It can vanish by chance, but
    // the trace of the square then does not.
    if (is_accurate(rounding)) quiet_traces = std::abs(trace) < 0.5 ? quiet_traces + 1 : 0;
  }

  // Whether the squarings so far can be believed. Their error grows with the number of steps and
  // with the square of the transient.
  [[nodiscard]] bool is_accurate(double rounding) const {
    return rounding * horizon * peak_norm * peak_norm < tolerance::squaring_error;
  }

  // Whether the last powers that could be believed still had a mode that had not died away.
  // Otherwise a failure to contract comes from a large transient or from rounding.
  [[nodiscard]] bool shows_lasting_mode() const {
    return !stable && (quiet_traces < 2 || horizon > max_decay_steps);
  }

  bool stable = false;     // Whether a power contracted.
  double horizon = 1;      // That power, or else the last one that was tried.
  double peak_norm = 1;    // The largest norm of a power on the way.
  double persistence = 1;  // An upper estimate of the sum of the norms of all powers.
  int quiet_traces = 0;    // How many powers in a row had a trace near zero.
};

// Squares A, whose rows are padded, until a power contracts or passes `max_steps`. The norm is the
// 1-norm of the states times `weight`. Those positive weights are raised on the way to the largest
// that  weight |A^t|  becomes, which makes the result independent of the states' units. Unless it
// is null, `early` gets the weights as they stand after about `size` steps.
Decay measure_decay(Matrix<double> A, int size, double* weight, double* early, Arena scratch,
                    Monitor& monitor, double max_steps = max_decay_steps);

std::uint64_t decay_bytes(int size, int stride);

}  // namespace oinf::detail
