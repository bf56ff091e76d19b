// Coordinates in which a general polyhedron {x : H x <= h} is solid, centred and roughly round.
#pragma once

#include <vector>

#include "analysis/geometry/inequalities.hpp"
#include "analysis/geometry/scaling.hpp"
#include "analysis/lp/heap_program.hpp"

namespace oinf::detail {

// Where a slack is compared with its rounding error, to decide whether the set is flat. A slab
// through the origin can have an interior at its centre, and yet be thinner than the rounding error
// of its vertices. A coarse frame is one whose only use is to find a centre for another.
enum class Resolution : std::uint8_t { at_centre, at_vertices, coarse };

// There are three systems of coordinates. The user's is x. The affine hull is  x = centre + hull t.
// Within it,  t = turn y  plus a vector of the lineality space, which is spanned by the lines that
// the set contains. In y the set is  rows y <= slack,  with every slack positive.
class Frame {
 public:
  Frame(const Inequalities& set, Monitor& monitor, Resolution resolution = Resolution::at_centre);

  [[nodiscard]] int count() const { return static_cast<int>(source.size()); }
  [[nodiscard]] int width() const { return static_cast<int>(basis.cols()); }
  [[nodiscard]] bool has_lines() const { return turn.cols() < turn.rows(); }

  // Rows in x, as rows in t.
  [[nodiscard]] Dense on_hull(const Dense& given) const;

  // Whether a row in x, which is `in_t` in t, is as nearly normal to the hull as the equalities
  // are.
  [[nodiscard]] bool is_constant(const Dense& given, const Dense& in_t) const;

  // The largest ratio of a row's rounding error to its slack.
  [[nodiscard]] double relative_noise() const;

  // The component of a row in t that lies in the lineality space, and whether that is negligible.
  [[nodiscard]] Dense along_lines(const Dense& row) const;
  [[nodiscard]] bool ignores_lines(const Dense& row) const;

  // How far the set runs from its centre along each axis of y, on the longer side. A side with no
  // end counts as round_condition. These estimate the set's extent, but do not bound it.
  [[nodiscard]] Vector chords() const;

  Status status = Status::ok;
  Shape shape = Shape::solid;
  // Indices of rows of H. For an empty set, `source` holds rows that conflict.
  std::vector<int> source;      // The row behind each of `rows`.
  std::vector<int> equalities;  // Rows that are at their limits all over the set.
  std::vector<int> constants;   // Rows that are constant on the set, and below their limits.
  Vector units;                 // Powers of two that balance the columns of H.
  Vector centre;
  Vector hull_error;  // How far the noise of its equations may move the hull, in each coordinate.
  Dense hull;
  Dense turn;
  Dense basis;    // hull * turn
  RowMajor rows;  // Of unit length.
  Vector slack;
  Vector noise;          // The error of each slack that comes from rounding H and h.
  double row_error = 0;  // The largest error of an entry of `rows` that comes from rounding H.

 private:
  // One of the hull's equations: the row's value is `level`. A move by `step` raises it by one,
  // and keeps the equations before it.
  struct Equation {
    Vector row;
    double level;
    Vector step;
  };

  // A row that is found to be an equality, within its noise, and its slack midway between it and
  // the rows that oppose it. The row is -1 if there is none.
  struct Tight {
    int row = -1;
    double slack = 0;
  };

  // frame.cpp
  void build(const Inequalities& set, Resolution resolution, Monitor& monitor);
  void select_rows(const Inequalities& set);
  void start_axes();
  void load_rows();
  void measure_slack();
  void move_centre(const Vector& move);
  [[nodiscard]] bool inside() const;
  [[nodiscard]] double local_size() const;

  // Given two very unequal distances in the user's units, whether the far one is a stand-in for
  // infinity, like 1e17, rather than the near one a rounded zero, like 1e-17. The one whose
  // exponent is further from zero is taken to be the artefact.
  static bool stands_for_none(double near, double far) { return near * far > 1; }

  // interior.cpp
  Tight find_interior(Resolution resolution, Monitor& monitor);
  Tight move_inside(bool from_afar, bool zoomed, Monitor& monitor);
  bool judge_ball(const HeapProgram& program, bool zoomed, Tight& tight);

  // centring.cpp
  [[nodiscard]] bool shallow() const;
  void move_deeper(Monitor& monitor);
  void slide_along_thin_set(Monitor& monitor);
  void move_to_corners(Resolution resolution, Monitor& monitor);
  bool endless(Monitor& monitor) const;
  void move_to_chord_midpoints(Monitor& monitor);
  bool round_out();
  void move_to_analytic_centre(Monitor& monitor);

  // affine_hull.cpp
  [[nodiscard]] Tight unresolved_row() const;
  void restrict_to(Tight tight);
  [[nodiscard]] std::vector<Tight> opposite_pairs() const;
  void add_equation(Tight tight);
  void remove_constant_rows(int implied);
  [[nodiscard]] double tilt_of(int i) const;
  [[nodiscard]] bool holds_centre(const Inequalities& set) const;
  [[nodiscard]] bool is_located(const Inequalities& set) const;
  bool hull_is_proved(const Inequalities& set, Resolution resolution, Monitor& monitor) const;

  Dense H_;  // The rows in `source`, each times a power of two.
  Vector h_;
  Vector error_;           // The error of each h_, beyond its own rounding.
  Dense on_hull_;          // H_ * hull
  Vector length_;          // The norm of each row of H_ * basis.
  Dense span_;             // An orthonormal basis of the row space in t, if there are lines.
  double span_error_ = 0;  // The angle by which that space is uncertain.
  double tilt_ = 0;        // The largest sine between an equality and the hull.
  std::vector<Equation> equations_;
};

}  // namespace oinf::detail
