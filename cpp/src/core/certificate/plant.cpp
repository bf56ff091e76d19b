#include "core/certificate/plant.hpp"

#include "core/base/decay.hpp"
#include "core/certificate/tolerances.hpp"

namespace oinf::detail {

void Plant::load(const Problem& problem, const StateSet& left_out) {
  problem_ = &problem;
  left_out_ = left_out;
  const auto [n, q, m, p] = problem.sizes;
  matrix.clear(columns);
  for (std::ptrdiff_t i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) matrix[i][k] = problem.A[i * n + k];
    for (int k = 0; k < m; ++k) matrix[i][n + k] = problem.B[i * m + k];
  }
  for (int i = n; i < columns; ++i) matrix[i][i] = 1;
  for (int k = 0; k < n; ++k) {
    if (!left_out.contains(k)) continue;
    std::fill_n(matrix[k], stride, 0.0);
    for (int i = 0; i < n; ++i) matrix[i][k] = 0;
  }
}

void Plant::first_row(std::ptrdiff_t output, double* out) const {
  const auto [n, q, m, p] = problem_->sizes;
  std::fill_n(out, 2 * stride, 0.0);
  for (int k = 0; k < n; ++k) out[k] = left_out_.contains(k) ? 0 : problem_->C[output * n + k];
  for (int k = 0; k < m && problem_->D != nullptr; ++k) out[n + k] = problem_->D[output * m + k];
}

DoubleDouble Plant::first_limit(int output, int side) const {
  const DoubleDouble distance = limit_distance(*problem_, output, side);
  if (problem_->sizes.disturbances == 0) return distance;
  return distance - disturbance_support(*problem_, feedthrough_row(*problem_, output), side);
}

double Plant::push(const double* row, int side) const {
  const auto [n, q, m, p] = problem_->sizes;
  if (p == 0) return 0;
  times_matrix(row, Matrix<const double>(problem_->E, p), n, p, rates_);
  return disturbance_support(*problem_, rates_, side);
}

void Response::start(const Plant& plant, int output) {
  plant_ = &plant;
  step_ = 0;
  plant.first_row(output, rows_[0]);
  for (int k = 0; k < plant.columns; ++k) peak_[k] = std::abs(row()[k]);
}

bool Response::advance(Monitor& monitor) {
  const Plant& plant = *plant_;
  const int only = 0;
  kernels().advance_precisely(
      {rows_[0], &only, 1, plant.matrix.data, plant.columns, plant.stride, rows_[1]});
  for (int k = 0; k < plant.columns; ++k) peak_[k] = std::max(peak_[k], std::abs(row()[k]));
  const Problem& problem = plant.problem();
  const std::int64_t cost =
      16LL * plant.columns * plant.stride + 2LL * problem.vertex_count * problem.sizes.disturbances;
  return ++step_ < max_settling_steps && norm_1(row(), plant.columns) < unlimited &&
         monitor.proceed(cost);
}

bool Response::has_settled() const {
  for (int k = 0; k < plant_->problem().sizes.states; ++k) {
    if (!(std::abs(row()[k]) <= tolerance::residual * peak_[k])) return false;
  }
  return true;
}

}  // namespace oinf::detail
