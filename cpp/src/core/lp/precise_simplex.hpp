// The dual simplex of kernels/simplex.hpp, in double-double and with no bound flipping.
//
// The rows' high parts are those in the Simplex, and their low parts are kept here. The weights and
// the point are written back to the Simplex, rounded. Pricing in doubles proposes the entering row,
// and double-double decides wherever doubles cannot.
#pragma once

#include "core/base/matrix.hpp"

namespace oinf::detail {

class PreciseSimplex {
 public:
  PreciseSimplex(Arena& arena, int max_width);

  void use_artificial_basis(Simplex& simplex);

  // Makes members of as many of these rows as are independent. It skips negative ids.
  void install(Simplex& simplex, const int* ids);

  // As Kernels::maximise, but it stops early only under `below`. Any other bracket is the
  // optimum's.
  Bracket maximise(Simplex& simplex, double below);

  // The sum over the members of |weight| times the largest of their first `columns` entries.
  [[nodiscard]] double terms(int columns) const {
    double sum = 0;
    for (int k = 0; k < width_; ++k)
      sum += std::abs(rounded(weights_[k])) * norm_max(members_[k], columns);
    return sum;
  }

  // The weight of member k, when a vector is written as a sum of the members.
  [[nodiscard]] double weight_in(const double* vector, int k) const {
    DoubleDouble sum = 0.0;
    for (int c = 0; c < width_; ++c) sum += edges_[k][c] * vector[c];
    return rounded(sum);
  }

  double* row_lows = nullptr;  // The rows' low parts, one row after another.
  double* objective_low;
  double rounding = 0;         // The error of a row's entries, relative to its size.
  double objective_terms = 0;  // See Program::set_objective_terms.

 private:
  using Precise = DoubleDouble;

  [[nodiscard]] double limit(int id, int side) const;
  void load_row(int id, Precise* out) const;
  void find_rates(const Precise* row, Precise* out) const;
  void exchange(int k, int id);
  bool refactorise();
  double express_row(Precise* out);
  bool solve_weights();
  [[nodiscard]] double weight_noise(int k) const;
  bool choose_levels();
  void solve_point();
  double excess(int id, bool ray, int& side) const;
  int entering_row(bool ray, int& side) const;
  int leaving_member(int side);
  Bracket finish(Outcome outcome, double low, double high, double value) const;

  Simplex* s_ = nullptr;
  int width_ = 0;
  int age_ = 0;       // Pivots since the edges were computed afresh.
  int stalls_ = 0;    // Degenerate pivots in a row.
  double scale_ = 0;  // The size of the objective, and of the terms that sum to it.
  Matrix<Precise> edges_;
  Matrix<Precise> members_;
  Precise* weights_;
  Precise* point_;
  Precise* row_;
  Precise* residual_;
  Precise* rates_;
  double* levels_;
  double* edge_norms_;
  double* member_norms_;
  int* sides_;  // +1 for a member held at its upper limit, -1 at its lower, and 0 at neither.
};

}  // namespace oinf::detail
