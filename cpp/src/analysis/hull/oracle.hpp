// Support oracles: sets that are known only by their furthest point along each direction.
#pragma once

#include "analysis/geometry/maximiser.hpp"

namespace oinf::detail {

// The set is not empty.
class Oracle {
 public:
  explicit Oracle(Eigen::Index size) : point(size), error(Vector::Zero(size)) {}
  virtual ~Oracle() = default;

  // Sets `value` to the proved maximum of  direction . z  over the set, which may be infinite, and
  // `point` to a point of the set that reaches it.
  virtual Status maximise(const Vector& direction) = 0;

  double value = 0;
  Vector point;
  Vector error;  // The rounding error in each coordinate of the points so far.
};

// The image {M x} of a polyhedron. Each LP starts from the basis of the one before.
class ImageOracle final : public Oracle {
 public:
  ImageOracle(const Inequalities& set, const Frame& frame, Dense M, Monitor& monitor);
  Status maximise(const Vector& direction) override;

 private:
  Dense M_;
  Dense sizes_;  // |M|
  Maximiser maximiser_;
};

// The hull of a list of points, which is searched by branch and bound on a k-d tree.
class CloudOracle final : public Oracle {
 public:
  CloudOracle(RowMajor points, Monitor& monitor);
  Status maximise(const Vector& direction) override;

  int index = 0;  // The row of the list that `point` is.

 private:
  // A range of `order_`, and the bounding box of its points.
  struct Node {
    int begin, end;
    Vector middle, radius;
    int left = 0, right = 0;  // Zero in a leaf.
  };

  int build(int begin, int end);
  void search(const Node& node, const Vector& direction, double doubt);

  RowMajor points_;
  Monitor& monitor_;
  std::vector<int> order_;
  std::vector<Node> nodes_;
};

}  // namespace oinf::detail
