// The active rows of a least-distance problem, factored as Goldfarb and Idnani (1983) do.
#pragma once

#include <cmath>

#include "core/base/matrix.hpp"
#include "core/online/governor_tolerances.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail {

// The rows of J are orthonormal in the weight W, so J W J' = I. The first `size` of them span the
// active normals, in that J times normal j is row j of the lower triangle R. The others are the
// directions that keep every active row at its limit.
class ActiveRows {
 public:
  ActiveRows(Arena& arena, int inputs)
      : m_(inputs),
        J_(arena, inputs, inputs),
        R_(arena, inputs, inputs),
        rows_(arena.take<int>(inputs)),
        multipliers_(arena.take<double>(inputs)),
        entering_(arena.take<double>(inputs)),
        rates_(arena.take<double>(inputs)),
        target_(arena.take<double>(inputs)) {}

  // Starts with no active row. `target` is the unconstrained minimiser, and a null weight is the
  // identity. False unless W is positive definite beyond rounding.
  [[nodiscard]] bool start(const double* weight, const double* target) {
    size_ = 0;
    J_.set_identity(m_);
    std::copy_n(target, m_, target_);
    if (weight == nullptr) return true;
    const Matrix<double> L = R_;  // W = L L', and J is the inverse of L.
    for (int i = 0; i < m_; ++i) {
      for (int k = 0; k <= i; ++k) {
        const double rest = (weight[i * m_ + k] + weight[k * m_ + i]) / 2 - dot(L[i], L[k], k);
        if (k == i && (std::isnan(rest) || zero::is_rounding(rest, std::abs(weight[i * m_ + i]))))
          return false;
        L[i][k] = k == i ? std::sqrt(rest) : rest / L[k][k];
      }
      for (int k = 0; k < i; ++k) add_scaled(J_[i], -L[i][k], J_[k], k + 1);
      for (int k = 0; k <= i; ++k) J_[i][k] /= L[i][i];
    }
    times_matrix_below(target, L, target_);
    return true;
  }

  // Names a violated row as the next to enter. Call `step` until it returns `added` or
  // `infeasible`.
  void propose(int row, const double* normal, double excess) {
    for (int k = 0; k < m_; ++k) entering_[k] = dot(J_[k], normal, m_);
    proposed_ = row;
    excess_ = excess;
    multiplier_ = 0;
  }

  enum class Step : std::uint8_t { added, dropped, infeasible };

  // Raises the proposed row's multiplier until the row is met, or another multiplier reaches zero.
  [[nodiscard]] Step step() {
    const double across = dot(entering_ + size_, entering_ + size_, m_ - size_);
    const bool independent =
        across > dependent_sine * dependent_sine * dot(entering_, entering_, size_);
    double length = independent ? std::max(excess_, 0.0) / across : HUGE_VAL;
    int leaving = -1;
    for (int j = size_ - 1; j >= 0; --j) {
      rates_[j] = entering_[j];
      for (int k = j + 1; k < size_; ++k) rates_[j] -= R_[k][j] * rates_[k];
      rates_[j] /= R_[j][j];
      if (rates_[j] > 0 && multipliers_[j] < length * rates_[j]) {
        length = multipliers_[j] / rates_[j];
        leaving = j;
      }
    }
    if (!(length < HUGE_VAL)) return Step::infeasible;
    for (int j = 0; j < size_; ++j) {
      multipliers_[j] = std::max(multipliers_[j] - length * rates_[j], 0.0);
    }
    multiplier_ += length;
    excess_ -= length * across;
    if (leaving >= 0) {
      drop(leaving);
      return Step::dropped;
    }
    add();
    return Step::added;
  }

  // The nearest point with every active row at its limit. It is solved from the limits, not
  // updated from the target, so a distant target does not cost accuracy in the active rows.
  void locate(const double* limits, double* point) {
    double* const coordinates = rates_;
    for (int j = 0; j < m_; ++j) {
      coordinates[j] =
          j < size_ ? (limits[rows_[j]] - dot(R_[j], coordinates, j)) / R_[j][j] : target_[j];
    }
    times_matrix(coordinates, J_, m_, m_, point);
  }

 private:
  // out = row * L, for a lower triangle.
  void times_matrix_below(const double* row, Matrix<double> L, double* out) const {
    std::fill_n(out, m_, 0.0);
    for (int i = 0; i < m_; ++i) add_scaled(out, row[i], L[i], i + 1);
  }

  // A Givens rotation of rows k and k + 1 of J, which takes the coordinates (a, b) to (length, 0).
  void rotate(int k, double a, double b) {
    if (b == 0) return;
    const double scale = std::abs(a) + std::abs(b);
    const double length = scale * std::sqrt((a / scale) * (a / scale) + (b / scale) * (b / scale));
    const auto turn = [cosine = a / length, sine = b / length](double& first, double& second) {
      const double old = first;
      first = cosine * old + sine * second;
      second = cosine * second - sine * old;
    };
    for (int i = 0; i < m_; ++i) turn(J_[k][i], J_[k + 1][i]);
    for (int j = k; j < size_; ++j) turn(R_[j][k], R_[j][k + 1]);
    turn(entering_[k], entering_[k + 1]);
    turn(target_[k], target_[k + 1]);
  }

  void add() {
    for (int k = m_ - 2; k >= size_; --k) rotate(k, entering_[k], entering_[k + 1]);
    std::copy_n(entering_, size_ + 1, R_[size_]);
    rows_[size_] = proposed_;
    multipliers_[size_++] = multiplier_;
  }

  void drop(int leaving) {
    --size_;
    for (int j = leaving; j < size_; ++j) {
      std::copy_n(R_[j + 1], j + 2, R_[j]);
      rows_[j] = rows_[j + 1];
      multipliers_[j] = multipliers_[j + 1];
    }
    for (int j = leaving; j < size_; ++j) rotate(j, R_[j][j], R_[j][j + 1]);
  }

  int m_;
  Matrix<double> J_;
  Matrix<double> R_;
  int* rows_;
  double* multipliers_;
  double* entering_;  // J times the proposed normal.
  double* rates_;     // How fast each multiplier falls as the proposed one rises.
  double* target_;    // The unconstrained minimiser, as a combination of the rows of J.
  int size_ = 0;
  int proposed_ = -1;  // The entering row, with its excess and its multiplier so far.
  double excess_ = 0;
  double multiplier_ = 0;
};

}  // namespace oinf::detail
