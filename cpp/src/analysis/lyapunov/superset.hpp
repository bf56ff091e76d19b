// A bounded superset of the admissible set's projection on z, and the largest z' P z on it.
#pragma once

#include "analysis/base/dense.hpp"
#include "analysis/lyapunov/lyapunov.hpp"
#include "core/search/prober.hpp"

namespace oinf::detail {

// The matrix T for which the model's state is  z = T (x - x_steady).
Dense state_map(const Problem& problem, const Model& model);

class Superset {
 public:
  // Starts from O_(n-1), or a later O_k where that is unbounded or nearly so. A failure is recorded
  // in the prober's diagnosis.
  Superset(Prober& prober, const LyapunovOptions& options);

  // Whitened coordinates w, with z = basis * w, in which the rows of O_k have orthonormal columns.
  [[nodiscard]] const Dense& basis() const { return basis_; }

  // The sum of the squares of those rows, as a quadratic form.
  [[nodiscard]] Dense weight() const { return product(rows_.transpose(), rows_); }

  // r2, rounded up, by the quickest means that the options allow.
  [[nodiscard]] double estimate(const Dense& P) const;

  // r2, rounded up, with LPs where the options call for them. Sets the enclosure that gave it.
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
  int step_ = 0;  // The k of O_k.
  Vector upper_;  // Each output's range over the set.
  Vector lower_;
  double steady_share_ = 0;  // The steady output is within this share of that range.
  Dense rows_;               // The rows of O_k, scaled so that |row . z| <= 1 on the set.
  Dense basis_;
  double error_ = 0;            // The relative error of r2.
  bool parallelotope_ = false;  // Whether O_k has n pairs of rows, and so closed-form corners.
  Dense points_;                // The enumerated or given vertices, one in each column.
};

}  // namespace oinf::detail
