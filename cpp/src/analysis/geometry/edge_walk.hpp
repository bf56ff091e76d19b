// Counts and certifies the vertices of a bounded  H y <= 1  by walking its edges.
//
// The limits are first moved in by tiny, different amounts, so that each vertex lies on just as
// many facets as there are dimensions: its basis. The graph of the edges is connected, so a walk
// that finds no new basis has found them all. Unlike cddlib and Qhull, it can stop at a given
// count.
#pragma once

#include <vector>

#include "analysis/geometry/inequalities.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

// Each of the first four has `columns` entries for each basis.
struct Walk {
  std::vector<int> bases;       // The indices of its rows, in increasing order.
  std::vector<double> limits;   // Their limits, as they were moved in.
  std::vector<double> shifted;  // The point where they meet with those limits.
  std::vector<double> exact;    // The point where they meet with their limits at one.
  std::vector<double> excess;   // The most by which `exact` passes any row.
  std::vector<double> determinants;

  [[nodiscard]] int count() const { return static_cast<int>(excess.size()); }
};

// Every limit is one, and H has about orthonormal columns. No limit moves by more
// than `shift`. The status is step_limit if there are over `most` bases.
Status walk_edges(const Inequalities& set, double shift, std::int64_t most, Walk& walk,
                  Monitor& monitor);

// The volume of the set that was walked.
Status volume(const Inequalities& set, const Walk& walk, double shift, double& out,
              Monitor& monitor);

}  // namespace oinf::detail
