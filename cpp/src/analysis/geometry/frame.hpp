// Coordinates in which a general polyhedron {x : H x <= h} is solid, centred and roughly round.
#pragma once

#include <vector>

#include "analysis/geometry/inequalities.hpp"
#include "analysis/geometry/scaling.hpp"
#include "analysis/lp/heap_program.hpp"

namespace oinf::detail {

// Where a slack's noise is measured. A slab through the origin can have an interior there, and yet
// be thinner than the rounding error of its own vertices. A coarse frame only helps another one
// to its centre.
enum class Resolution : std::uint8_t { at_centre, at_vertices, coarse };

// The affine hull is  x = centre + hull t.  Within it  t = turn y, plus any line that no row sees,
// and the set is  rows y <= slack  with every slack positive.
class Frame {
 public:
  Frame(const Inequalities& set, Monitor& monitor, Resolution resolution = Resolution::at_centre);

  [[nodiscard]] int count() const { return static_cast<int>(source.size()); }
  [[nodiscard]] int width() const { return static_cast<int>(basis.cols()); }
  [[nodiscard]] bool has_lines() const { return turn.cols() < turn.rows(); }

  // Rows in x, as rows in t.
  [[nodiscard]] Dense on_hull(const Dense& given) const;

  // Whether a row in x, which is `in_t` in t, is as constant on the hull as the equalities are.
  [[nodiscard]] bool is_constant(const Dense& given, const Dense& in_t) const;

  // The most that rounding amounts to in a row, over its slack.
  [[nodiscard]] double relative_noise() const;

  // Whether a row in t is constant along the lines.
  [[nodiscard]] bool ignores_lines(const Dense& row) const;

  // How far the set runs from its centre along each axis of y, on the longer side.
  [[nodiscard]] Vector chords() const;

  Status status = Status::ok;
  Shape shape = Shape::solid;
  std::vector<int> source;      // The row of H behind each row here. If empty, those that conflict.
  std::vector<int> equalities;  // The rows of H that are at their limits all over the set,
  std::vector<int> constants;   // and the others that are constant on it.
  Vector units;                 // Of the coordinates: powers of two that balance H's columns.
  Vector centre;
  Vector hull_error;  // How far the noise of its equations may move the hull, in each coordinate.
  Dense hull;
  Dense turn;
  Dense basis;    // hull * turn
  RowMajor rows;  // Of unit length.
  Vector slack;
  Vector noise;          // What the rounding of H and h amounts to, in each slack,
  double row_error = 0;  // and what that of H amounts to, in the rows.

 private:
  // One of the hull's equations: the row's value is `level`. A move by `step` raises it by one,
  // and keeps the equations before it.
  struct Equation {
    Vector row;
    double level;
    Vector step;
  };

  // A row that is at its limit all over the set, but for rounding, and its slack in the middle.
  struct Tight {
    int row = -1;
    double slack = 0;
  };

  // frame.cpp
  void select_rows(const Inequalities& set);
  void start_axes();
  void load_rows();
  void measure_slack();
  void move_centre(const Vector& move);
  [[nodiscard]] bool inside() const;
  [[nodiscard]] double local_size() const;

  // Of two very unequal distances in the user's units, the one further from one is the odd one: a
  // limit of 1e-17 is a rounded zero, and one of 1e17 is a written infinity.
  static bool stands_for_none(double near, double far) { return near * far > 1; }

  // interior.cpp
  Tight find_interior(Resolution resolution, Monitor& monitor);
  Tight move_inside(bool from_afar, bool zoomed, Monitor& monitor);
  bool judge_ball(const HeapProgram& program, bool zoomed, Tight& tight);
  [[nodiscard]] bool shallow() const;
  void move_deeper(Monitor& monitor);
  void slide_along_thin_set(Monitor& monitor);
  void move_to_corners(Resolution resolution, Monitor& monitor);
  bool endless(Monitor& monitor) const;
  void move_to_chord_midpoints(Monitor& monitor);
  bool round_out();

  // affine_hull.cpp
  [[nodiscard]] Tight unresolved_row() const;
  void restrict_to(Tight tight);
  [[nodiscard]] std::vector<Tight> opposite_pairs() const;
  void add_equation(Tight tight);
  void remove_constant_rows(int implied);
  [[nodiscard]] double tilt_of(int i) const;
  [[nodiscard]] bool holds_centre(const Inequalities& set) const;
  bool hull_is_proved(const Inequalities& set, Resolution resolution, Monitor& monitor) const;

  Dense H_;  // The rows in `source`, each times a power of two.
  Vector h_;
  Vector error_;   // Of each h_, beyond its own rounding.
  Dense on_hull_;  // H_ * hull
  Vector length_;  // Of each row of H_ * basis.
  Dense span_;     // Of the rows in t, if there are lines.
  double span_error_ = 0;
  double tilt_ = 0;  // The largest sine between an equality and the hull.
  std::vector<Equation> equations_;
};

}  // namespace oinf::detail
