// The dual simplex of kernels/simplex.hpp, in double-double and with no bound flipping.
//
// It works on the same rows, whose low parts it keeps, and leaves its weights, point and basis in
// the same places, rounded. Pricing in doubles only proposes a row.
#pragma once

#include "core/base/matrix.hpp"

namespace oinf::detail {

class PreciseSimplex {
 public:
  PreciseSimplex(Arena& arena, int max_width);

  void use_artificial_basis(Simplex& simplex);

  // Makes members of as many of these rows as are independent. It skips negative ids.
  void install(Simplex& simplex, const int* ids);

  // As Kernels::maximise, but `above` is not used: a bracket that is not under `below` is optimal.
  Bracket maximise(Simplex& simplex, double below);

  // The size of the terms that sum to the first columns of the last objective.
  [[nodiscard]] double terms(int columns) const {
    double sum = 0;
    for (int k = 0; k < width_; ++k)
      sum += std::abs(rounded(weights_[k])) * norm_max(members_[k], columns);
    return sum;
  }

  [[nodiscard]] double weight_in(const double* vector, int k) const {
    DoubleDouble sum = 0.0;
    for (int c = 0; c < width_; ++c) sum += edges_[k][c] * vector[c];
    return rounded(sum);
  }

  double* row_lows = nullptr;  // `width` for each row.
  double* objective_low;
  double rounding = 0;         // The error of a row's entries, relative to its size.
  double objective_terms = 0;  // An objective at the rounding level of this size is zero.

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
  int age_ = 0;
  int stalls_ = 0;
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
  int* sides_;  // The limit that each member is at, or zero for none.
};

}  // namespace oinf::detail
