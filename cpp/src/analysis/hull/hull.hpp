// Grows the convex hull of a bounded set from its support oracle, one point at a time.
//
// The set is in coordinates z, and y are coordinates on its affine hull. The boundary so far is a
// closed surface of simplices around y = 0, each in a plane  normal . y = 1.  The oracle either
// confirms a plane or gives a point beyond it. The simplices that the point sees are then replaced
// by a cone with the point as its apex.
//
// The answer does not rest on that surface staying convex under rounding. Each row has the oracle's
// own limit, so the rows hold the set. Each ray from y = 0 meets a simplex, whose corners are in
// the set and are checked to lie on a row. So the rows pass the set by no more than the tolerance.
#pragma once

#include <deque>

#include "analysis/geometry/polyhedron.hpp"
#include "analysis/hull/oracle.hpp"

namespace oinf::detail {

class Hull {
 public:
  // A set is flat along a direction if it is no wider than this many rounding errors of its points.
  static constexpr int flat_errors = 64;
  // The cap on `noise`, which keeps the corners of a very thin set from being lost.
  static constexpr double most_noise = 1e-4;

  // The inequality  row . z <= limit.  The row's largest entry has magnitude one.
  struct Side {
    Vector row;
    double limit;
  };

  struct Facet {
    Side side;
    std::vector<int> simplices;  // The first has the facet's own normal.
    double gap;  // The depth of its middle below the nearest of the planes around it.
  };

  // One simplex of the surface.
  struct Cell {
    std::vector<int> corners;
    std::vector<int> across;  // The neighbour opposite each corner.
    Vector normal;
    int plane = 0;  // Simplices that have the same normal share this number.
    int sum = 0;    // Of the corners' numbers, which tells in which corner two neighbours differ.
    bool dead = false;

    [[nodiscard]] int slot(int corner) const {
      return static_cast<int>(std::find(corners.begin(), corners.end(), corner) - corners.begin());
    }
  };

  Hull(Oracle& oracle, Monitor& monitor) : oracle_(oracle), monitor_(monitor) {}

  // Finds the affine hull, and a simplex in it. The status is bound_unavailable if the set is
  // unbounded.
  Status start();

  // Adds points until none is further beyond a plane than `tol` of its distance from the origin,
  // plus rounding. The status is step_limit if there would be over `most` simplices. A later call
  // can resume from there.
  Status grow(double tol, std::int64_t most);

  // Merges the simplices into facets.
  Status merge(double tol, std::vector<Facet>& facets) const;

  // Grows and merges. The status is step_limit if there are over about `most` facets.
  Status finish(double tol, std::int64_t most, std::vector<Facet>& facets);

  [[nodiscard]] int rank() const { return static_cast<int>(to_y.rows()); }

  std::vector<Side> slabs;     // Opposite rows for each direction in which the set is flat or thin.
  std::vector<Vector> points;  // The corners of the simplices in z,
  std::vector<Vector> in_y;    // and in y = to_y (z - points[0]) - 1.
  std::deque<Cell> simplices;
  Dense to_y;
  double noise = 0;  // The rounding error of  normal . y.

 private:
  Status ask(const Vector& row);
  [[nodiscard]] Vector cleaned(const Vector& row, double negligible) const;
  [[nodiscard]] Vector row_of(const Vector& normal) const;
  void make_first_simplex();
  Status insert(int seen, const Vector& y, std::int64_t most);
  int raise(int base, int k, const Vector& y);

  Oracle& oracle_;
  Monitor& monitor_;
  Vector widths_;               // Of the set's bounding box.
  std::vector<int> unused_;     // The dead simplices, whose memory is used again.
  std::deque<int> waiting_;     // Simplices whose planes may not be confirmed yet.
  std::vector<double> limits_;  // The oracle's limit for each plane, or NaN until it is confirmed.
};

// The sides of the oracle's set as rows. The redundant ones are dropped, unless `minimal` says that
// there are none.
Status write_rows(const std::vector<Hull::Side>& sides, const Oracle& oracle, double tol,
                  bool minimal, OwnedRows& out, Monitor& monitor);

}  // namespace oinf::detail
