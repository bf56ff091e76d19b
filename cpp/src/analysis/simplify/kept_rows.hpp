// The rows that have been kept so far, and how far their set passes each of the others.
#pragma once

#include "analysis/simplify/centred_set.hpp"

namespace oinf::detail::pull_in {

// A row's "factor" is what the kept rows' set must be shrunk by, to meet that row.
class KeptRows {
 public:
  KeptRows(const CentredSet& set, Monitor& monitor);

  [[nodiscard]] int count() const { return lp_.size(); }
  [[nodiscard]] bool has(int i) const { return places_[i] >= 0; }
  void add(int i);

  // An upper bound on row i's factor, which may be infinite. It is near the true factor unless both
  // are under `enough`. It stays valid as rows are added.
  double bound(int i, double enough);

  // The Farkas weights, on kept rows, behind the least bound that row i has had.
  [[nodiscard]] const Terms& weights(int i) const { return weights_[i]; }

  // The row to add after an infinite bound on row i. That is the first to block the LP's ray, or
  // row i itself if there was no ray.
  [[nodiscard]] int blocker(int i) const;

 private:
  double load(const double* row, double* unit) const;
  void read_weights(int i);
  void refine_weights();
  void try_weights(int i, bool accurately);

  const CentredSet& set_;
  Monitor& monitor_;
  int rank_;
  RowMajor rows_;                // All of them, in the LP's coordinates and of unit length,
  std::vector<double> lengths_;  // and the lengths that they had.
  HeapProgram lp_;
  std::vector<int> places_;  // The place in the LP of each row, or -1,
  std::vector<int> ids_;     // and the row at each place.
  std::vector<int> bases_;   // The basis that each row's last LP ended with.
  std::vector<double> bounds_;
  std::vector<Terms> weights_;
  bool found_ray_ = false;

  Terms trial_;               // The weights from the last LP,
  std::vector<int> members_;  // and the member of its basis behind each.
  std::vector<double> memory_;
  proof::Combination combination_;
};

}  // namespace oinf::detail::pull_in
