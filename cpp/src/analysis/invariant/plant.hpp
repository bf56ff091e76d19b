// One model of a plant, in the form that the invariant sets need.
#pragma once

#include <cstddef>
#include <vector>

#include "analysis/geometry/polyhedron.hpp"
#include "core/base/problem.hpp"
#include "proof/rows.hpp"

namespace oinf::detail::invariant {

using Values = std::vector<double>;

// H z <= h, row-major.
struct Rows {
  explicit Rows(int columns = 0) : width(columns) {}
  explicit Rows(const Inequalities& set);

  [[nodiscard]] int size() const { return static_cast<int>(h.size()); }
  [[nodiscard]] const double* row(int i) const { return H.data() + std::ptrdiff_t{i} * width; }
  [[nodiscard]] Inequalities view() const { return {H.data(), h.data(), size(), width}; }
  [[nodiscard]] proof::Rows stated() const { return {H.data(), h.data(), size(), width}; }

  void reserve(int rows);

  // Adds  sign * row . z <= limit. `row` must not point into H.
  void append(const double* row, double limit, double sign = 1);

  int width;
  Values H;
  Values h;
};

// z+ = A z + drift + E w, with limits on z. Here z is x and then u, less an origin.
class Plant {
 public:
  // It keeps pointers into the problem's arrays. A null origin is zero.
  Plant(const Problem& problem, const double* origin);

  // The error between the disturbed state and the undisturbed one. It has no input and no limit.
  static Plant error_of(Problem problem);

  // The most that the drift and the disturbance add to a row in one step.
  [[nodiscard]] double push(const double* row) const;

  // image = row A. Returns push(row).
  double step(const double* row, double* image) const;

  // next = A z + drift + E w, for w at the centre of its set.
  void advance(const double* z, double* next) const;

  // Whether the mirror image of every trajectory is one too, and meets the same limits.
  [[nodiscard]] bool symmetric() const;

  int states;
  int width;
  int disturbances;
  double epsilon;
  Values A;         // width x width
  Values drift;     // width
  const double* E;  // states x disturbances
  Values w_centre;  // A point in the middle of the disturbance's set.
  Values pushes;    // The size of the terms that the drift and w add to each state in a step.
  Values w_radius;  // Half the width of the disturbance's bounding box.

  Rows limits;                  // Each is tightened by the most that F w adds to it.
  Values distances;             // Of each limit as given, from this model's equilibrium.
  std::vector<Origin> origins;  // The output and the side of each limit.

 private:
  void read_limits(const double* origin);

  Problem problem_;
  mutable Values weights_;  // Scratch for row E.
};

}  // namespace oinf::detail::invariant
