// A bounded superset of the admissible set's projection on z, and the largest z' P z on it.
#pragma once

#include "analysis/base/dense.hpp"
#include "analysis/lyapunov/lyapunov.hpp"
#include "core/search/prober.hpp"

namespace oinf::detail {

// The matrix T with z = T x, apart from the steady state.
Dense state_map(const Problem& problem, const Model& model);

class Superset {
 public:
  // Starts from O_(n-1), or a later O_k where that is unbounded or nearly so. Failures are left in
  // the prober.
  Superset(Prober& prober, const LyapunovOptions& options);

  // Coordinates in which the rows of O_k are orthonormal: z = basis * white.
  [[nodiscard]] const Dense& basis() const { return basis_; }

  // The sum of the squares of those rows, as a quadratic form.
  [[nodiscard]] Dense weight() const { return product(rows_.transpose(), rows_); }

  // r2, rounded up, by the quickest means that the options allow.
  [[nodiscard]] double estimate(const Dense& P) const;

  // The same, with LPs where the options call for them.
  double largest(const Dense& P, Enclosure& used);

 private:
  void stack_rows();
  void enumerate(const LyapunovOptions& options);
  void take_points(const LyapunovOptions& options);
  [[nodiscard]] double over_corners(const Dense& P) const;
  double over_box(const Dense& P);

  Prober& prober_;
  const Model& model_;
  Enclosure enclosure_;
  int step_ = 0;
  Vector upper_;  // Each output's range over the set.
  Vector lower_;
  double steady_share_ = 0;  // The steady output is within this share of that range.
  Dense rows_;               // Scaled so that each is at most one in magnitude.
  Dense basis_;
  double error_ = 0;  // Of the basis.
  bool parallelotope_ = false;
  Dense points_;  // In columns.
};

}  // namespace oinf::detail
