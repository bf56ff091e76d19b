// The tolerances of the conditioning. None bears on whether a set is safe: if one errs, the check
// fails and the ladder is climbed.
#pragma once

#include "core/base/tolerances.hpp"

namespace oinf::detail {

// What a model leaves out is compared with the user's plant for at most this many steps.
inline constexpr int max_compared_steps = 2000;

}  // namespace oinf::detail

namespace oinf::detail::tolerance {

// A mode is proposed as hidden if the outputs see it by less than this, relative to the others.
// `first_leak` then tests the proposal against the user's own matrices.
inline constexpr double hidden_mode = 1e-11;
// The noise of a factorisation in double-double, relative to its terms. Nothing under it is seen.
inline constexpr double precise_noise = 1024 * precise_epsilon;
// The same for a steady gain, which has also been through a solve with I - A.
inline constexpr double gain_noise = 1e-22;

// The Gramian is complete once a power of A has a norm under this.
inline constexpr double gramian_contraction = 0.5;
// Past this norm of a power, the coordinates are whitened before the squaring goes on.
inline constexpr double whitening_growth = 1e5;
// The sum of the norms of a whitened model's powers, relative to its horizon. It errs high.
inline constexpr double whitened_persistence = 100;
// Rows may be made by a power of A, in place of single steps, while steps * peak_norm^2 is under
// this. Squaring loses the digits of a larger transient.
inline constexpr double leap_growth = 1e6;
// How closely the effect of a disturbance must be known, relative to the limit, for a message.
inline constexpr double settled_for_message = 1e-5;
// A change of limits keeps the model while each nearer limit is within this factor of its unit.
inline constexpr double limit_drift = 8;

}  // namespace oinf::detail::tolerance
