#include "core/model/leak.hpp"

#include <utility>

#include "core/certificate/plant.hpp"
#include "core/certificate/tolerances.hpp"
#include "core/model/tolerances.hpp"

namespace oinf::detail {
namespace {

class Comparison {
 public:
  Comparison(Arena& arena, const Sizes& sizes)
      : plant_(arena, sizes),
        exact_(arena, sizes),
        modelled_(arena, 2, padded(max_width(sizes))),
        difference_(arena.take<double>(sizes.states)),
        noise_(arena.take<double>(sizes.states)) {}

  void load(const Problem& problem, const Model& model) {
    plant_.load(problem, model.left_out);
    model_ = &model;
  }

  // The first step before `steps` at which the model's output j differs, or else `steps`.
  int follow(int j, int steps, Monitor& monitor) {
    const Model& model = *model_;
    double* row = modelled_[0];
    double* next = modelled_[1];
    std::copy_n(model.C[j], model.stride(), row);
    for (exact_.start(plant_, model.output[j]); exact_.step() < steps; std::swap(row, next)) {
      if (!rows_agree(row, model.unit[j]) || !drives_agree(model.unit[j])) break;
      if (!exact_.advance(monitor)) return exact_.step() - 1;
      kernels().multiply(row, model.A.data, nullptr, 1, model.states, model.stride(), next);
    }
    return exact_.step();
  }

 private:
  // Maps the model's row back to the user's coordinates, and subtracts the user's row.
  bool rows_agree(const double* row, double unit) const {
    const Model& model = *model_;
    const double size = norm_max(row, model.states);
    for (int k = 0; k < model.kept; ++k) {
      double mapped = 0;
      double terms = 0;
      for (int i = 0; i < model.states; ++i) {
        mapped += row[i] * model.T[i][k];
        terms += size * std::abs(model.T[i][k]);
      }
      const int state = model.state[k];
      const double scale = model.weight[k] * unit;
      double next_terms = 0;  // The rounding of A's own entries is in proportion to these.
      for (int i = 0; i < plant_.columns; ++i) {
        next_terms += std::abs(exact_.row()[i] * plant_.matrix[i][state]);
      }
      difference_[k] = mapped * scale - exact_.row()[state];
      const double peak = std::max(exact_.peak()[state], next_terms);
      noise_[k] = zero::rounding_level * (terms * scale + peak);
      if (!(std::abs(difference_[k]) <= tolerance::residual * peak + noise_[k])) return false;
    }
    return true;
  }

  // A mode that the outputs barely see still matters if an input or a disturbance drives it hard.
  [[nodiscard]] bool drives_agree(double unit) const {
    const Problem& problem = plant_.problem();
    const auto [n, q, m, p] = problem.sizes;
    for (int k = 0; k < m + p; ++k) {
      const double* const column = k < m ? problem.B + k : problem.E + (k - m);
      const std::ptrdiff_t pitch = k < m ? m : p;
      double difference = 0;
      double noise = 0;
      for (int i = 0; i < model_->kept; ++i) {
        difference += difference_[i] * column[model_->state[i] * pitch];
        noise += noise_[i] * std::abs(column[model_->state[i] * pitch]);
      }
      const double scale = k < m
                               ? exact_.peak()[n + k]
                               : unit / std::max({tolerance::tiny, problem.disturbance_upper[k - m],
                                                  -problem.disturbance_lower[k - m]});
      if (!(std::abs(difference) <= tolerance::residual * scale + noise)) return false;
    }
    return true;
  }

  Plant plant_;
  Response exact_;
  Matrix<double> modelled_;  // The model's row, and room for the next.
  double* difference_;       // For each kept state: the model's row less the user's,
  double* noise_;            // and how much of that can be rounding error.
  const Model* model_ = nullptr;
};

}  // namespace

std::uint64_t leak_bytes(const Sizes& sizes) { return bytes_for<Comparison>(sizes); }

std::optional<int> first_leak(const Problem& problem, const Model& model, bool thorough,
                              Arena scratch, Monitor& monitor) {
  Comparison comparison(scratch, problem.sizes);
  comparison.load(problem, model);
  const double later = thorough ? std::min<double>(model.decay.horizon, max_compared_steps) : 0;
  const int all = 2 * problem.sizes.states + 1 + static_cast<int>(later);
  int steps = all;
  for (int j = 0; j < model.outputs; ++j) steps = comparison.follow(j, steps, monitor);
  return steps < all ? std::optional(steps) : std::nullopt;
}

}  // namespace oinf::detail
