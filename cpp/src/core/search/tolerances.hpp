// The tolerances of the search. None bears on whether a set is safe: if one errs, the check fails
// and the ladder is climbed, or the answer keeps a row that it could have dropped.
#pragma once

#include "core/certificate/tolerances.hpp"
#include "core/model/tolerances.hpp"

namespace oinf::detail::tolerance {

// The least share of a limit that the LPs can resolve. A smaller `tol` acts as this.
inline constexpr double least_tol = 1e-13;
// A steady limit can be zero, so its margin is relative to at least this share of the limit.
inline constexpr double least_steady_limit = 1e-3;
// A row joins the first basis at this cosine with its edge, while there are later rows to try.
inline constexpr double good_pivot = 1e-5;
// Under this cosine with an edge, doubles cannot tell a row from one that is orthogonal to it.
inline constexpr double least_pivot = 1e-12;
// A point this many times further out than a set with even limits reaches is far: doubles no longer
// resolve the cuts there. A model whose rows err by its reciprocal across the set is whitened.
inline constexpr double far = 1e6;
// Double-double resolves a cut while the rounding at its point is under this share of the limit.
inline constexpr double resolvable = 1e-3;
// An LP whose proof has terms this many times its row goes on to the optimum, for a better proof.
inline constexpr double easy_cancellation = tolerance::residual / zero::rounding_level;
// A proof whose terms are this many times its row cannot pass the check, so the row is kept.
inline constexpr double storable_proof = most_cancellation / zero::rounding_level;
// A warm verdict is clear if it holds at this multiple of `tol`. Otherwise the cold search decides.
inline constexpr double warm_margin = 50;

}  // namespace oinf::detail::tolerance
