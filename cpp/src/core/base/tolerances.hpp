// The tolerances of the core. The simplex and the other kernels have theirs in kernels/.
//
// Only those under "The check" bear on whether a set is safe. If any other errs, the check fails
// and the ladder is climbed, or the answer keeps a row that it could have dropped.
#pragma once

#include "kernels/tolerances.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail::tolerance {

// Keeps a divisor from being zero, and a product from overflowing. Neither decides anything.
inline constexpr double tiny = 1e-200;
inline constexpr double huge = 1e200;

// ---- The check. Each of these errs toward accepting.

// The residual of a proof, relative to the largest that its output's row is in that column.
inline constexpr double residual = 1e-12;
// The same, where the model left out modes that are observable only at rounding level.
inline constexpr double truncated_residual = 5e-10;
// The residual in a column where the row is zero, relative to the row's largest entry.
inline constexpr double residual_floor = 5e-14;
// The rounding of a weight and a row to doubles, relative to the terms of the sum.
inline constexpr double stored_rounding = 4 * machine_epsilon;
// That allowance never passes this, relative to the row, however large the weights are.
inline constexpr double most_cancellation = 1e-6;
// The rounding of a weighted sum of limits, relative to its terms.
inline constexpr double limit_rounding = 16 * machine_epsilon;

// The error of a witness that is too large for doubles to resolve, relative to the terms of a row.
inline constexpr double witness_rounding = 1e-13;
// Rows are stepped in plain doubles while sqrt(horizon) * peak_norm^2 is under this, which keeps
// their error near `residual`. Otherwise the sums are compensated.
inline constexpr double plain_growth = 4e3;

// ---- What a model leaves out. Each proposes a truncation, which `leak` then tests.

// An entry this far under the rest of its row is taken as rounding noise,
inline constexpr double noise_entry = 1e-14;
// unless it closes a loop with at least this gain.
inline constexpr double loop_gain = 1e-10;
// A step of the observability staircase under this, relative to A, ends it.
inline constexpr double hidden_mode = 1e-11;
// The same where nothing may be truncated: only double-double's own noise ends it.
inline constexpr double exactly_hidden_mode = 1e-27;
// A step under this, relative to A, has lost digits and is orthogonalised twice.
inline constexpr double reorthogonalise = 1e-3;
// A unit state whose whole response is under this, relative to C, is not observed.
inline constexpr double faint_mode = 1e-11;
// How far a truncated model's rows may be from the user's, relative to their peak so far.
inline constexpr double leak = 1e-10;
// The rounding in mapping those rows back, relative to the terms. It errs toward accepting.
inline constexpr double leak_rounding = 1e-14;
// A DC gain under this, relative to its terms, is zero. It is far under a double's rounding.
inline constexpr double zero_gain = 1e-22;
// A gain is faint if a unit of steady output moves the state by more than this. The witness is then
// too large to simulate in doubles.
inline constexpr double faint_gain = 1e6;
// A gain under this cannot be squared, and is zero too.
inline constexpr double least_gain = 1e-140;

// ---- Stability and conditioning. Each errs toward more precision, or toward "unstable".

// A power of A whose norm is at most this contracts, in doubles and in double-double.
inline constexpr double contraction = 0.9;
inline constexpr double precise_contraction = 0.5;
// A power whose norm passes this diverges, in doubles and in double-double.
inline constexpr double divergence = 1e100;
inline constexpr double precise_divergence = 1e60;
// Squarings in doubles are believed while horizon * peak_norm^2 is under this.
inline constexpr double squaring_growth = 1e12;
// Past this norm of a power, the coordinates are whitened before the squaring goes on.
inline constexpr double whitening_growth = 1e5;
// A Cholesky pivot under this, relative to its diagonal entry, is rounding noise.
inline constexpr double lost_pivot = 1e-27;
// The sum of a whitened model's powers, relative to its horizon. It errs high.
inline constexpr double whitened_persistence = 100;
// Under this peak norm, A^16 keeps the digits that 16 single steps do.
inline constexpr double leap_peak_norm = 100;
// Rows are packed, and so made by A^8, while steps * peak_norm^2 is under this.
inline constexpr double packed_growth = 1e6;
// What a disturbance may still add, relative to the limit, once its effect counts as complete,
inline constexpr double settled = 1e-14;
// and once it is known well enough for an error message.
inline constexpr double settled_for_message = 1e-5;

// ---- The LPs.

// `tol` acts as at least this, relative to each limit.
inline constexpr double least_tol = 1e-13;
// A steady limit can be zero, so its margin is relative to at least this share of the limit.
inline constexpr double least_steady_limit = 1e-3;
// The cosine at which a row joins the first basis: at once, and when there is no later row to try.
inline constexpr double good_pivot = 1e-5;
inline constexpr double least_pivot = 1e-12;
// A scaled model whose rows err by more than this across the set, relative to a limit, is whitened.
inline constexpr double scaled_error = 1e-6;
// An output whose limits differ by more than this ratio is uneven.
inline constexpr double uneven = 1e4;
// A weight under this, relative to the objective and its edge, may have the wrong sign in doubles.
inline constexpr double unsure_weight = 1e-12;
// A weight under this, relative to the objective, is left out of a proof.
inline constexpr double dropped_weight = 2e-16;
// A set or a point beyond this, relative to the set's extent under even limits, is far out.
inline constexpr double far = 1e6;
// Double-double resolves a cut while the rounding at its point, relative to the limit, is under
// this. One-sided limits get the second, so that an endless run of cuts is not taken to have ended.
inline constexpr double resolvable = 1e-3;
inline constexpr double resolvable_one_sided = 1e-6;
// An LP whose proof has terms that pass its row by this factor goes on to the optimum.
inline constexpr double easy_cancellation = 100;
// A proof whose terms pass its row by this factor does not survive the rounding of H, so the row
// is kept.
inline constexpr double storable_proof = 1e8;
// A row that has decayed to this, relative to the largest, bounds nothing more. It errs toward
// "no bound".
inline constexpr double faded = 1e-13;
// A change of limits keeps the model while each nearer limit is within this factor of its unit.
inline constexpr double limit_drift = 8;
// A witness that is found with no LP must be free to break its limit by this share.
inline constexpr double clear_witness = 1e-6;
// A warm verdict is clear if it holds at this multiple of `tol`. Otherwise the cold search decides.
inline constexpr double warm_margin = 50;

}  // namespace oinf::detail::tolerance
