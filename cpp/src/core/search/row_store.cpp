#include "core/search/row_store.hpp"

#include <utility>

#include "core/base/tolerances.hpp"

namespace oinf::detail {

RowStore::RowStore(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format)
    : settled_(arena.take<double>(sizes.disturbances > 0 ? 2 * sizes.outputs : 0)),
      upper_(arena.take<double>(sizes.outputs)),
      lower_(arena.take<double>(sizes.outputs)),
      stepper_(arena, sizes),
      precise_stepper_(!small_build && format.precise ? arena.make<PreciseStepper>(sizes)
                                                      : nullptr),
      program_(arena, max_width(sizes), rows_for(sizes, max_steps), format) {}

std::int64_t RowStore::rows_for(const Sizes& sizes, int max_steps) {
  const std::int64_t steps = std::max(max_steps, basis_steps(sizes.states));
  return (steps + (sizes.inputs > 0 ? 3 : 2)) * sizes.outputs;
}

void RowStore::start(const Problem& problem, const Model& model, int max_steps, Monitor& monitor) {
  problem_ = &problem;
  model_ = &model;
  monitor_ = &monitor;
  diagnosis_ = {Status::ok};
  epsilon_ = problem.epsilon;
  max_steps_ = max_steps;
  disturbed_ = problem.sizes.disturbances > 0;
  first_ = problem.sizes.inputs > 0 ? model.outputs : 0;
  steps_ = 0;
  packing_ = {};
  const int stored_steps = (program_.capacity() - first_) / std::max(model.outputs, 1);
  last_step_ = std::min(max_steps, stored_steps - 2);
  if (stored_steps <= basis_steps(model.states)) return fail({Status::workspace_full});
  program_.start(model.width(), model.stride());
  program_.scale().row_norm = 0;
  program_.scale().clearance = unlimited;
  growth_ = 1;
  for (int i = 0; i < model.states; ++i) {
    growth_ = std::max(growth_, norm_1(model.A[i], model.states));
  }
  if (problem.sizes.inputs > 0) {
    restart_steppers();
    if (program_.is_precise()) precise_stepper_->settle();
    fail(stepper_.run_out(problem, model, max_steps, monitor));
    for (int j = 0; j < model.outputs && disturbed_; ++j) {
      for (const int side : {1, -1}) settled_[side_index(j, side)] = stepper_.room(j, side);
    }
    if (ok()) append(true);
  }
  restart_steppers();
}

double RowStore::take_new_limits(const Problem& problem, Monitor& monitor) {
  problem_ = &problem;
  monitor_ = &monitor;
  program_.scale().clearance = unlimited;
  program_.forget_copies();
  double least = 1;
  for (int j = 0; j < model_->outputs; ++j) {
    least = std::min({least, model_->upper[j] / upper_[j], model_->lower[j] / lower_[j]});
    upper_[j] = model_->upper[j];
    lower_[j] = model_->lower[j];
    const double share = first_ > 0 ? 1 - problem.epsilon : 1;
    program_.scale().clearance =
        std::min(program_.scale().clearance, share * model_->nearer_limit(j));
  }
  return std::exchange(epsilon_, problem.epsilon) == problem.epsilon ? least : 0;
}

void RowStore::restart_steppers() {
  stepper_.start(*problem_, *model_);
  if (program_.is_precise()) precise_stepper_->start(*problem_, *model_);
}

void RowStore::note_room(int output, int slot) {
  const auto room = [&](int side) {
    return program_.is_precise() ? precise_stepper_->room(output, side)
                                 : stepper_.room(output, side);
  };
  const bool polytope = problem_->has_vertices();
  program_.note(slot, 0) = polytope ? room(1) : std::min(room(1), room(-1));
  if (polytope) program_.note(slot, 1) = room(-1);
}

void RowStore::fail_with_no_room() {
  fail(stepper_.run_out(*problem_, *model_, max_steps_, *monitor_));
  fail({Status::numerical});
}

// Appends the steppers' row for each output.
void RowStore::append(bool steady) {
  const Model& model = *model_;
  for (int j = 0; j < model.outputs && (disturbed_ || steps_ == 0); ++j) {
    if (disturbed_ && !steady) note_room(j, id(j, steps_));
    upper_[j] = bound({j, 1}, steady ? -1 : steps_);
    lower_[j] = -bound({j, -1}, steady ? -1 : steps_);
    program_.scale().clearance = std::min({program_.scale().clearance, upper_[j], -lower_[j]});
  }
  if (!program_.is_precise()) {
    program_.append(stepper_.row(0), model.outputs, upper_, lower_);
  } else {
    for (int j = 0; j < model.outputs; ++j) {
      program_.append(precise_stepper_->row(j), upper_[j], lower_[j]);
    }
  }
  // The size of the rows changes slowly, so later steps are only sampled for it.
  if (model.outputs > 0 && (steps_ < 16 || steps_ % 8 == 0)) {
    const double largest = kernels().largest(stepper_.row(0), model.outputs * model.stride());
    program_.scale().row_norm = std::max(program_.scale().row_norm, largest);
  }
}

bool RowStore::extend(int step) {
  if (step < steps_ || !ok()) return ok();
  const std::int64_t cost = stepper_.cost() * (program_.is_precise() ? 30 : 1);
  for (; steps_ <= step; ++steps_) {
    if (steps_ > 0) stepper_.advance();
    if (steps_ > 0 && program_.is_precise()) precise_stepper_->advance();
    for (int j = 0; disturbed_ && j < model_->outputs; ++j) {
      if (!stepper_.exhausted(j)) continue;
      fail_with_no_room();
      return false;
    }
    append(false);
    if (!monitor_->proceed(cost)) {
      fail({Status::interrupted});
      return false;
    }
  }
  program_.end_appending();
  update_rounding();
  return true;
}

// Each step adds an error to the rows, and the errors add up like a random walk.
void RowStore::update_rounding() {
  const double steps = growth_ * std::sqrt(4.0 + steps_);
  program_.scale().rounding = machine_epsilon * row_norm() * steps;
  if (!program_.is_precise()) return;
  program_.set_precise_rounding((precise_epsilon + model_->precise->rounding) * steps);
}

void RowStore::fail_at_step_limit() {
  if (!ok()) return;
  if (last_step_ < max_steps_) return fail({Status::workspace_full});
  if (disturbed_) fail(stepper_.run_out(*problem_, *model_, max_steps_, *monitor_));
  fail({Status::step_limit});
}

double RowStore::tightened(int j, int side, int step) const {
  const double nominal = model_->limit(j, side);
  if (nominal >= unlimited) return unlimited;
  if (step < 0) {
    return (disturbed_ ? settled_[side_index(j, side)] : nominal) * (1 - problem_->epsilon);
  }
  if (problem_->has_vertices()) return program_.note(slot(j, step), side > 0 ? 0 : 1);
  return program_.note(slot(j, step), 0) + (nominal - model_->nearer_limit(j));
}

double RowStore::decaying_squares(int output, int step) const {
  const double* const row = program_.at(slot(output, step));
  double size = 0;
  for (std::ptrdiff_t k = 0; k < model_->states; ++k) {
    size += row[k * block_rows] * row[k * block_rows];
  }
  return size;
}

// `set`, for steps that lie wholly inside the packing or wholly before it.
template <bool Packed>
void RowStore::set_run(Limit limit, int begin, int end, bool on) {
  const int run = on && disturbed_ ? 1 : end - begin;  // Steps that share a limit.
  for (int step = begin; step < end; step += run) {
    const double value = limit.side * (on ? bound(limit, step) : unlimited);
    const auto write = [&](int side, double level) {
      Packed ? program_.set_limits(slot(limit.output, step), run, side, level)
             : program_.set_limits(id(limit.output, step), model_->outputs, run, side, level);
    };
    write(limit.side, value);
    if (model_->symmetric) write(-1, -value);
  }
}

void RowStore::set(Limit limit, int begin, int end, bool on) {
  if (is_packed()) {
    end = std::min(end, packing_.steps(limit.output));
    set_run<true>(limit, std::max(begin, packing_.first_step), end, on);
  }
  set_run<false>(limit, begin, std::min(end, packing_.first_step), on);
}

}  // namespace oinf::detail
