// The rows of a model's PreciseModel, one time step after another, in double-double.
#pragma once

#include "core/base/tolerances.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

class PreciseStepper {
 public:
  PreciseStepper(Arena& arena, const Sizes& sizes)
      : rows_(arena, sizes.outputs, max_width(sizes)),
        next_(arena.take<DoubleDouble>(sizes.states)),
        rooms_(arena.take<DoubleDouble>(2ULL * sizes.outputs)),
        rates_(arena.take<double>(sizes.disturbances)) {}

  void start(const Problem& problem, const Model& model) {
    problem_ = &problem;
    model_ = &model;
    std::copy_n(model.precise->limits, 2 * model.outputs, rooms_);
    for (int j = 0; j < model.outputs; ++j)
      std::copy_n(model.precise->C[j], model.width(), rows_[j]);
  }

  // Goes to the steady rows [0 G], and leaves the limits as they are.
  void settle() const {
    for (int j = 0; j < model_->outputs; ++j) std::fill_n(rows_[j], model_->states, 0.0);
  }

  void advance() const {
    const int n = model_->states;
    for (int j = 0; j < model_->outputs; ++j) {
      if (problem_->sizes.disturbances > 0) tighten(j);
      times_matrix(rows_[j], model_->precise->A, n, n, next_);
      if (norm_max(next_, n) < tolerance::flushed) std::fill_n(next_, n, 0.0);
      std::copy_n(next_, n, rows_[j]);
    }
  }

  [[nodiscard]] const DoubleDouble* row(int j) const { return rows_[j]; }

  // What the disturbance has left of a limit, which may be unlimited.
  [[nodiscard]] double room(int j, int side) const { return rounded(rooms_[side_index(j, side)]); }

 private:
  void tighten(int j) const {
    DoubleDouble box = 0.0;
    for (int k = 0; k < problem_->sizes.disturbances; ++k) {
      const DoubleDouble rate = dot(rows_[j], model_->precise->E[k], model_->states);
      rates_[k] = rounded(rate);
      box += rates_[k] > 0 ? rate : -rate;
    }
    for (const int side : {1, -1}) {
      if (model_->limit(j, side) >= unlimited) continue;
      rooms_[side_index(j, side)] -=
          problem_->has_vertices() ? spread_along(*problem_, *model_, rates_, side) : box;
    }
  }

  const Problem* problem_ = nullptr;
  const Model* model_ = nullptr;
  Matrix<DoubleDouble> rows_;
  DoubleDouble* next_;
  DoubleDouble* rooms_;
  double* rates_;
};

}  // namespace oinf::detail
