// Tells cheaply which facets of a polyhedron cannot touch a given one.
#pragma once

#include "analysis/geometry/check.hpp"

namespace oinf::detail {

// The slacks of the rows that meet at one vertex of a facet are coordinates on it. One LP for each
// gives a box around the facet that follows its shape, and a row that is slack all over that box
// does not touch the facet.
class Neighbours {
 public:
  // The frame is solid, and has every row of the set. The candidates are some of those rows.
  Neighbours(const Inequalities& set, const Frame& frame, const std::vector<int>& candidates,
             Monitor& monitor);

  // The candidates, less those that are shown not to touch facet i.
  std::vector<int> of(int i);

 private:
  bool find_vertex(int i);
  double widest(int i, int member);

  const Frame& frame_;
  const std::vector<int>& candidates_;
  Monitor& monitor_;
  int width_;
  RowCheck check_;
  HeapProgram program_;
  Vector outward_;            // An objective that has a maximum on every facet.
  RowMajor columns_;          // The candidates over their slacks, transposed and padded.
  std::vector<int> members_;  // The rows that meet at the vertex.
  RowMajor corner_;           // Those rows, each over its slack.
  Dense edges_;               // The inverse of corner_, whose columns are the edges.
  RowMajor rates_;            // The rate of change of each candidate along each edge.
  Vector objective_;
  Vector target_;
  std::vector<proof::Term> shares_;
};

}  // namespace oinf::detail
