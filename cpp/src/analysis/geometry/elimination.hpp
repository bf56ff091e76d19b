// The image of a polyhedron under a linear map, by Fourier-Motzkin elimination.
//
// Within the affine hull the set is a list of rows in t, and the map is  z - M centre = G t.  Those
// equations remove as many coordinates of t as G has rank. Each of the others goes by adding every
// row in which it is positive to every row in which it is negative, and dropping the redundant
// sums. All slacks are taken at the centre, so they stay positive and never cancel.
#pragma once

#include "analysis/geometry/lineage.hpp"
#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {

class Elimination {
 public:
  // A term of G t is taken as zero if it moves its z by less than `least_width` of that z's range.
  Elimination(const Inequalities& set, const Frame& frame, const Dense& M, double least_width,
              Monitor& monitor);

  // See `image`.
  Status run(double tol, std::int64_t max_rows, OwnedRows& out, std::int64_t& needed);

 private:
  using Pair = std::pair<int, int>;

  // A row holds its entries in z and in t, and then these: its slack at the centre, its limit at
  // the origin, the error of that slack, and the row's number in the lineage.
  enum Extra : std::uint8_t { slack_column, limit_column, error_column, number_column, extras };

  // substitution.cpp
  void load_rows(const Inequalities& set, const Frame& frame);
  void load_equations(const Frame& frame, const Dense& M);
  bool negligible(int i, int column, double width);
  void substitute();

  // elimination.cpp
  void combine(double a, const double* first, double b, const double* second, int gone,
               double row_terms, double* out) const;
  Status eliminate_pending(double& tol, std::int64_t max_rows, std::int64_t& needed);
  [[nodiscard]] std::pair<int, std::int64_t> cheapest() const;
  std::vector<Pair> pairs_for(int column, bool minimal, std::int64_t most, std::int64_t& needed);
  [[nodiscard]] Lineage::Term term(int i, double weight) const;
  void eliminate(int column, const std::vector<Pair>& pairs, std::int64_t count);
  [[nodiscard]] std::vector<int> live_columns() const;
  Inequalities current();
  Status reduce(double tol);

  // image.cpp
  Status write(double tol, OwnedRows& out);
  [[nodiscard]] bool is_projection() const;
  bool passes(const OwnedRows& out, bool complete);

  const Inequalities& set_;
  const Frame& frame_;
  const Dense& M_;
  Monitor& monitor_;
  Lineage lineage_;
  double least_width_;
  int outputs_;     // The number of coordinates of z.
  int size_;        // The number of coordinates of z and t together.
  Vector loaded_;   // The power of two that each given row was multiplied by.
  Vector centre_;   // M times the frame's centre.
  Vector units_;    // The power of two that each coordinate of z is measured in.
  Vector extents_;  // An estimate of how far the set runs along each coordinate of t.
  RowMajor rows_;
  RowMajor equations_;  // z - G t = 0
  RowMajor H_;          // With the next two, the storage behind `current`.
  Vector slack_;
  Vector error_;
  std::vector<double> scales_;  // The power of two that each row was multiplied by in `write`.
  std::vector<bool> solved_;    // Whether each equation has removed a coordinate of t.
  std::vector<int> pending_;    // The columns of t that are still to be removed.
};

}  // namespace oinf::detail
