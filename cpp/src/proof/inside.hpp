// Whether a point or a ray is in a polyhedron. A point that is inside proves a lower bound on a
// maximum. If the objective also rises along a ray that is inside, there is no maximum.
#pragma once

#include "proof/rows.hpp"

namespace oinf::detail::proof {

// Whether  row . point <= limit + share * |row| . |point|.  The share stands for the rounding of
// the caller's data, and a negative one asks for a margin. Plain doubles decide where their error
// bound allows, and a compensated sum elsewhere. A case that is still in doubt, or NaN, gets a no.
bool meets(const double* row, double limit, const double* point, int width, double share);

// Whether the point meets every row, in the sense of `meets`.
bool contains_point(const Rows& rows, const double* point, double share);

// Whether the direction meets every row with the limit zero. From any point of the set, the set
// then contains the whole ray along it, once each entry of H is moved by at most that share of
// itself.
bool contains_ray(const Rows& rows, const double* direction, double share);

}  // namespace oinf::detail::proof
