// Coordinates in which a general polyhedron {x : H x <= h} is centred and roughly round.
#pragma once

#include "analysis/base/dense.hpp"
#include "analysis/base/workspace.hpp"
#include "analysis/geometry/polyhedron.hpp"
#include "core/lp/program.hpp"

namespace oinf::detail {

// A program with its own memory, for rows of about unit size.
class HeapProgram {
 public:
  HeapProgram(int width, Eigen::Index rows, double blur);

  Program* operator->() { return &program_; }

 private:
  Buffer memory_;
  Arena arena_;
  Program program_;
};

// x = centre + basis * y, plus any direction that no row sees. The set is  rows * y <= slack.
class Frame {
 public:
  Frame(const Inequalities& set, Monitor& monitor);

  // Whether the direction's product with x depends only on y.
  [[nodiscard]] bool sees(const Vector& direction) const;

  Status status = Status::ok;
  Shape shape = Shape::solid;
  std::vector<int> source;  // The row of H behind each row here. If empty, those that conflict.
  Vector centre;
  Dense basis;
  RowMajor rows;    // Of unit length.
  Vector slack;     // Positive if solid, and not negative if flat.
  Vector noise;     // What the rounding of H and h amounts to, in each slack.
  double blur = 0;  // And what the rounding of H amounts to, in the rows.

 private:
  void select_rows(const Inequalities& set);
  void equilibrate();
  void load_rows();
  void measure_slack();
  [[nodiscard]] bool inside() const { return (slack.array() > 2 * noise.array()).all(); }
  [[nodiscard]] double typical_slack() const;
  bool move_inside(bool from_afar, Monitor& monitor);
  bool endless(Monitor& monitor) const;
  void move_to_chord_midpoints(Monitor& monitor);
  bool round_out();

  Dense H_;
  Vector h_;
  Vector length_;  // Of each row of H * basis.
  Vector column_scale_;
  Dense span_;  // Of the rows, in scaled coordinates, if they lack full rank.
  double span_error_ = 0;
};

}  // namespace oinf::detail
