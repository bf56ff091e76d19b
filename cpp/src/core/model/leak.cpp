#include "core/model/leak.hpp"

#include <utility>

#include "core/base/tolerances.hpp"

namespace oinf::detail {
namespace {

constexpr double max_horizon = 2000;  // The steps followed, beyond twice the states.

// Of one input, in units of the limits.
double largest_gain(const Model& model, int input) {
  double gain = 0;
  for (int j = 0; j < model.outputs; ++j)
    gain = std::max(gain, std::abs(model.gain[j][input]) / model.unit[j]);
  return gain;
}

class Comparison {
 public:
  Comparison(Arena& arena, const Sizes& sizes)
      : n_(sizes.states),
        stride_(padded(n_)),
        A_(arena, n_, stride_),
        exact_(arena, 2, 2 * stride_),
        modelled_(arena, 2, padded(max_width(sizes))),
        mapped_(arena.take<double>(n_)),
        terms_(arena.take<double>(n_)),
        peak_(arena.take<double>(n_)),
        input_scales_(arena.take<double>(sizes.inputs)) {}

  void load(const Problem& problem) const {
    A_.clear(n_);
    for (std::ptrdiff_t i = 0; i < n_; ++i) std::copy_n(problem.A + i * n_, n_, A_[i]);
  }

  // The first step before `steps` at which output j differs, or `steps`.
  int follow(const Problem& problem, const Model& model, int j, int steps, Monitor& monitor) const {
    double* row = modelled_[0];
    double* next = modelled_[1];
    exact_.clear(1);
    std::copy_n(problem.C + std::ptrdiff_t{model.output[j]} * n_, n_, exact_[0]);
    std::copy_n(model.C[j], model.stride(), row);
    std::fill_n(peak_, n_, 0.0);
    for (int k = 0; k < problem.sizes.inputs; ++k)
      input_scales_[k] = largest_gain(model, k) * model.unit[j];
    const int only = 0;
    for (int step = 0; step < steps && monitor.proceed(std::int64_t{16} * n_ * n_); ++step) {
      map_back(model, row, model.unit[j]);
      if (!agree() || !responses_agree(problem, model.unit[j])) return step;
      kernels().advance_precisely({exact_[0], &only, 1, A_.data, n_, stride_, exact_[1]});
      kernels().multiply(row, model.A.data, nullptr, 1, model.states, model.stride(), next);
      std::swap(row, next);
    }
    return steps;
  }

  // After `follow`: whether some input's gain is tiny beside the terms of that output's response.
  [[nodiscard]] bool gain_is_faint(const Problem& problem, const Model& model, int j) const {
    const int m = problem.sizes.inputs;
    for (int k = 0; k < m; ++k) {
      double terms = 0;
      for (int i = 0; i < n_; ++i) terms += peak_[i] * std::abs(problem.B[i * m + k]);
      const double gain = largest_gain(model, k) * model.unit[j];
      if (gain > 0 && terms > tolerance::faint_gain * gain) return true;
    }
    return false;
  }

 private:
  void map_back(const Model& model, const double* row, double unit) const {
    std::fill_n(mapped_, n_, 0.0);
    std::fill_n(terms_, n_, 0.0);
    for (int k = 0; k < model.kept; ++k) {
      double sum = model.whitened ? 0 : row[k];
      double terms = 0;
      for (int i = 0; i < model.states && model.whitened; ++i) {
        sum += row[i] * model.T[i][k];
        terms += std::abs(model.T[i][k]);
      }
      mapped_[model.state[k]] = sum * model.weight[k] * unit;
      terms_[model.state[k]] = terms * model.weight[k] * unit;
    }
    const double size = norm_max(row, model.states);
    for (int k = 0; k < n_; ++k) terms_[k] *= size;
  }

  [[nodiscard]] bool agree() const {
    const double* const exact = exact_[0];
    // The rounding of A's own entries is in proportion to the terms of the next row.
    kernels().weigh(exact, A_.data, n_, stride_, exact_[1]);
    for (int k = 0; k < n_; ++k) peak_[k] = std::max({peak_[k], std::abs(exact[k]), exact_[1][k]});
    const double floor = tolerance::residual_floor * norm_max(peak_, n_);
    for (int k = 0; k < n_; ++k) {
      const double allowed =
          tolerance::leak * peak_[k] + tolerance::leak_rounding * terms_[k] + floor;
      if (!(std::abs(mapped_[k] - exact[k]) <= allowed)) return false;
    }
    return true;
  }

  // A state that the outputs barely see still matters if an input or a disturbance drives it hard.
  [[nodiscard]] bool responses_agree(const Problem& problem, double unit) const {
    const auto [n, q, m, p] = problem.sizes;
    for (int k = 0; k < m + p; ++k) {
      const double* const column = k < m ? problem.B + k : problem.E + (k - m);
      const std::ptrdiff_t pitch = k < m ? m : p;
      double response = 0;
      double difference = 0;
      double terms = 0;
      for (int i = 0; i < n; ++i) {
        response += exact_[0][i] * column[i * pitch];
        difference += (mapped_[i] - exact_[0][i]) * column[i * pitch];
        terms += (peak_[i] + terms_[i]) * std::abs(column[i * pitch]);
      }
      if (k < m) input_scales_[k] = std::max(input_scales_[k], std::abs(response));
      const double scale = k < m
                               ? input_scales_[k]
                               : unit / std::max({tolerance::tiny, problem.disturbance_upper[k - m],
                                                  -problem.disturbance_lower[k - m]});
      if (!(std::abs(difference) <= tolerance::leak * scale + tolerance::leak_rounding * terms))
        return false;
    }
    return true;
  }

  int n_;
  int stride_;
  Matrix<double> A_;
  Matrix<double> exact_;     // The user's row in double-double, and room for the next.
  Matrix<double> modelled_;  // The model's row, and room for the next.
  double* mapped_;           // That row in the user's coordinates,
  double* terms_;            // and the size of the sums that gave it.
  double* peak_;
  // The most that a unit of each input is known to do, in the output's units.
  double* input_scales_;
};

}  // namespace

std::uint64_t leak_bytes(const Sizes& sizes) { return bytes_for<Comparison>(sizes); }

std::optional<int> first_leak(const Problem& problem, const Model& model, bool thorough,
                              Arena scratch, Monitor& monitor) {
  const Comparison comparison(scratch, problem.sizes);
  comparison.load(problem);
  const int all = 2 * problem.sizes.states + 1 +
                  (thorough ? static_cast<int>(std::min(model.decay.horizon, max_horizon)) : 0);
  int steps = all;
  bool faint = model.faint_gain;
  for (int j = 0; j < model.outputs; ++j) {
    steps = comparison.follow(problem, model, j, steps, monitor);
    faint = faint || comparison.gain_is_faint(problem, model, j);
  }
  // A faint gain allows an input so large that even a mode at rounding level shows in the end.
  const bool amplified = thorough && faint && model.states < model.kept;
  return steps < all || amplified ? std::optional(steps) : std::nullopt;
}

}  // namespace oinf::detail
