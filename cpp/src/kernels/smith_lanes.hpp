// Smith's method for the Lyapunov equation, with one system in each SIMD lane. It sums
// P = Q + A' Q A + A'^2 Q A^2 + ..., and doubles the number of terms at each step.
#pragma once

#include <limits>

#include "kernels/lane_tools.hpp"

namespace oinf::detail {
namespace {

template <class States>
class Smith {
 public:
  Smith(SmithLanes& job, States states)
      : job_(job),
        n_(states),
        A_(packs(job.scratch)),
        Q_(A_ + entries()),
        P_(Q_ + entries()),
        sum_(P_ + entries()),
        power_(sum_ + entries()),
        product_(power_ + entries()) {}

  void run() {
    int failed = 0;
    for (int first = 0; first < job_.count; first += lanes) {
      int systems[lanes];
      for (int lane = 0; lane < lanes; ++lane) {
        systems[lane] = job_.systems[smaller(first + lane, job_.count - 1)];
      }
      const PackMask good = solve(systems);
      for (int lane = 0; lane < smaller(lanes, job_.count - first); ++lane) {
        double* const out = job_.P + systems[lane] * entries();
        for (std::ptrdiff_t i = 0; i < entries(); ++i) out[i] = P_[i][lane];
        if (good[lane] == 0) job_.systems[failed++] = systems[lane];
      }
    }
    job_.count = failed;
  }

 private:
  static constexpr int max_doublings = 24;
  // The terms not yet summed are at most |A^t|^2 |P|, which this makes less than P's rounding.
  static constexpr double converged = machine_epsilon / 2;
  static constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

  [[nodiscard]] std::ptrdiff_t n() const { return n_.get(); }
  [[nodiscard]] std::ptrdiff_t entries() const { return n() * n(); }

  void load(Strided array, const int* systems, Pack* out) const {
    const double* starts[lanes];
    for (int lane = 0; lane < lanes; ++lane) starts[lane] = array.data + systems[lane] * array.step;
    load_lanes(starts, entries(), out);
  }

  // The squared Frobenius norm.
  [[nodiscard]] Pack squares(const Pack* matrix) const {
    Pack total{};
    for (std::ptrdiff_t i = 0; i < n(); ++i) {
      Pack row{};
      for (std::ptrdiff_t k = 0; k < n(); ++k) row += matrix[i * n() + k] * matrix[i * n() + k];
      total += row;
    }
    return total;
  }

  OINF_NO_INLINE void multiply(const Pack* left, const Pack* right, Pack* OINF_RESTRICT out) const {
    for (std::ptrdiff_t i = 0; i < n(); ++i) {
      Pack row[States::capacity];
      for (std::ptrdiff_t j = 0; j < n(); ++j) row[j] = left[i * n()] * right[j];
      for (std::ptrdiff_t k = 1; k < n(); ++k) {
        for (std::ptrdiff_t j = 0; j < n(); ++j) row[j] += left[i * n() + k] * right[k * n() + j];
      }
      for (std::ptrdiff_t j = 0; j < n(); ++j) out[i * n() + j] = row[j];
    }
  }

  // target += M' X M, for a symmetric X, which may be the target.
  OINF_NO_INLINE void add_congruence(const Pack* X, const Pack* M, Pack* target) const {
    multiply(X, M, product_);
    for (std::ptrdiff_t i = 0; i < n(); ++i) {
      for (std::ptrdiff_t j = 0; j <= i; ++j) {
        Pack sum = M[i] * product_[j];
        for (std::ptrdiff_t k = 1; k < n(); ++k) sum += M[k * n() + i] * product_[k * n() + j];
        target[j * n() + i] = target[i * n() + j] += sum;
      }
    }
  }

  // sum = Q - P + A' P A
  void find_residual() const {
    for (std::ptrdiff_t i = 0; i < entries(); ++i) sum_[i] = Q_[i] - P_[i];
    add_congruence(P_, A_, sum_);
  }

  // Whether each lane's solution is accurate.
  PackMask solve(const int* systems) const {
    load(job_.A, systems, A_);
    load(job_.Q, systems, Q_);
    if (job_.refine) {
      load({job_.P, entries()}, systems, P_);
      find_residual();
    }
    for (std::ptrdiff_t i = 0; i < entries(); ++i) {
      if (!job_.refine) sum_[i] = Q_[i];
      power_[i] = A_[i];
    }
    Pack size{};
    for (int doubling = 0; doubling < max_doublings; ++doubling) {
      add_congruence(sum_, power_, sum_);
      multiply(power_, power_, product_);
      size = squares(product_);
      // A lane that has converged or overflowed stops, before it meets slow subnormal numbers.
      const PackMask going = size > converged && size < unlimited;
      if (!any(going)) break;
      for (std::ptrdiff_t i = 0; i < entries(); ++i) power_[i] = select(going, product_[i], Pack{});
      for (std::ptrdiff_t i = 0; i < entries() && any(!(size < unlimited)); ++i) {
        sum_[i] = select(size < unlimited, sum_[i], Pack{} + not_a_number);
      }
    }
    for (std::ptrdiff_t i = 0; i < entries(); ++i) P_[i] = job_.refine ? P_[i] + sum_[i] : sum_[i];

    // These are squared Frobenius norms, each at most n times the squared 2-norm.
    find_residual();
    const auto states = static_cast<double>(n());
    const Pack scale = 1 + squares(A_) / states;
    const double backward = tolerance::lyapunov_residual * tolerance::lyapunov_residual / 2;
    const Pack allowed = backward / states * squares(P_) * scale * scale;
    // A residual that is not also small beside Q can hide a large error in P.
    const Pack residual = squares(sum_);
    return size <= converged &&
           residual <
               smaller(allowed, tolerance::lane_margin * tolerance::lane_margin * squares(Q_)) &&
           allowed < unlimited && is_symmetric(Q_);
  }

  // To within the rounding of a product of matrices, such as C' C.
  [[nodiscard]] PackMask is_symmetric(const Pack* matrix) const {
    Pack difference{};
    for (std::ptrdiff_t i = 0; i < n(); ++i) {
      for (std::ptrdiff_t j = 0; j < i; ++j)
        difference += magnitude(matrix[i * n() + j] - matrix[j * n() + i]);
    }
    const double rounding = sum_rounding(static_cast<int>(n()));
    return difference * difference <= rounding * rounding * squares(matrix);
  }

  SmithLanes& job_;
  States n_;
  Pack* A_;
  Pack* Q_;
  Pack* P_;
  Pack* sum_;
  Pack* power_;
  Pack* product_;
};

}  // namespace
}  // namespace oinf::detail
