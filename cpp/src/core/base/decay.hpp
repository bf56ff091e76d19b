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

// A mode that is still there after fewer steps than this may only be slow.
inline constexpr int least_lasting_steps = 256;

struct Decay {
  // Records a power that does not contract, in an arithmetic whose relative error is `rounding`.
  // Its trace is the sum of the `size` eigenvalues, each to the power `horizon`.
  void note_power(double norm, double trace, int size, double rounding) {
    if (is_accurate(rounding)) {
      // A trace can vanish by chance, but that of the square then does not.
      const bool steady = std::abs(trace) >= 0.5 && horizon >= least_lasting_steps;
      outside = outside || std::abs(trace) > size + 0.5;
      lasting = steady ? 2 : lasting - 1;
    }
    if (horizon > 1) peak_norm = std::max(peak_norm, norm);
  }

  // Whether the squarings so far can be believed. Their error grows with the number of steps and
  // with the square of the transient.
  [[nodiscard]] bool is_accurate(double rounding) const {
    return rounding * horizon * peak_norm * peak_norm < tolerance::squaring_error;
  }

  // Whether the powers that could be believed show a mode that does not die away. Otherwise a
  // failure to contract may come from a large transient, or from rounding.
  [[nodiscard]] bool shows_lasting_mode() const {
    return !stable && (outside || lasting > 0 || horizon > max_decay_steps);
  }

  double horizon = 1;      // A power that contracts, or else the last one that was tried.
  double peak_norm = 1;    // The largest norm of a power on the way.
  double persistence = 1;  // An upper estimate of the sum of the norms of all powers.
  bool stable = false;     // Whether a power contracted.
  bool outside = false;    // Whether a trace has shown an eigenvalue outside the unit circle.
  int lasting = 0;         // Positive if one of the last two traces was far from zero.
};

// Squares A, whose rows are padded, until a power contracts or passes `max_steps`. The norm is the
// 1-norm of the states times `weight`. Those positive weights are raised on the way to the largest
// that  weight |A^t|  becomes, which makes the result independent of the states' units. Unless it
// is null, `early` gets the weights as they stand after about `size` steps.
Decay measure_decay(Matrix<double> A, int size, double* weight, double* early, Arena scratch,
                    Monitor& monitor, double max_steps = max_decay_steps);

std::uint64_t decay_bytes(int size, int stride);

}  // namespace oinf::detail
