#include "core/lp/prober.hpp"

#include <limits>

namespace oinf::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double least_tol = 1e-13;

// The basis may look this far ahead, whatever max_steps is.
int basis_steps(int states) { return 2 * states + 1; }

std::int64_t rows_for(const Sizes& sizes, int max_steps) {
  return (std::int64_t{std::max(max_steps, basis_steps(sizes.states))} + 3) * sizes.outputs;
}

}  // namespace

Prober::Prober(Arena& arena, const Sizes& sizes, int max_steps)
    : stepper_(arena, sizes),
      upper_(arena.take<double>(sizes.outputs)),
      lower_(arena.take<double>(sizes.outputs)),
      program(arena, max_width(sizes), rows_for(sizes, max_steps), sizes.disturbances > 0) {}

int Prober::start(const Problem& problem, const Model& model, const Settings& settings,
                  Monitor& monitor) {
  problem_ = &problem;
  model_ = &model;
  monitor_ = &monitor;
  diagnosis_ = {Status::ok};
  tol = std::max(settings.tol, least_tol);
  max_steps_ = settings.max_steps;
  disturbed_ = problem.sizes.disturbances > 0;
  first_ = problem.sizes.inputs > 0 ? model.outputs : 0;
  steps_ = 0;
  stored_steps_ = (program.capacity() - first_) / std::max(model.outputs, 1);
  last_step_ = std::min(max_steps_, stored_steps_ - 2);
  if (stored_steps_ <= basis_steps(model.states)) {
    fail({Status::workspace_full});
    return 0;
  }
  program.start(model.width(), model.stride());
  program.simplex.row_norm = 0;
  program.simplex.clearance = unlimited;
  const double widest =
      std::max(norm_max(model.upper, model.outputs), norm_max(model.lower, model.outputs));
  program.simplex.stretch = std::clamp(widest - 1, 0.0, endless_stretch);
  growth_ = 1;
  for (int i = 0; i < model.states; ++i)
    growth_ = std::max(growth_, norm_1(model.A[i], model.states));

  if (problem.sizes.inputs > 0) {
    if (disturbed_) fail(stepper_.run_out(problem, model, max_steps_, monitor));
    if (ok()) append(model.steady.data, 1 - problem.epsilon);
  }
  stepper_.start(problem, model);
  return choose_basis();
}

// Appends one row for each output, whose limits are tightened and then cut to a share.
void Prober::append(const double* rows, double share) {
  const Model& model = *model_;
  Simplex& simplex = program.simplex;
  if (disturbed_ || steps_ == 0) {
    double clearance = simplex.clearance;
    for (int j = 0; j < model.outputs; ++j) {
      const double spread = disturbed_ ? stepper_.spread(j) : 0;
      upper_[j] = model.upper[j] < unlimited ? (model.upper[j] - spread) * share : unlimited;
      lower_[j] = model.lower[j] > -unlimited ? (model.lower[j] + spread) * share : -unlimited;
      if (disturbed_) program.note(program.size() + j) = spread;
      clearance = std::min(clearance, std::min(upper_[j], -lower_[j]));
    }
    simplex.clearance = clearance;
  }
  program.append(rows, model.outputs, upper_, lower_);
  // The rows' size changes slowly, so the later steps are only sampled.
  if (model.outputs > 0 && (steps_ < 16 || steps_ % 8 == 0)) {
    simplex.row_norm =
        std::max(simplex.row_norm, kernels().largest(rows, model.outputs * model.stride()));
  }
}

bool Prober::extend(int step) {
  if (step < steps_ || !ok()) return ok();
  for (; steps_ <= step; ++steps_) {
    if (steps_ > 0) stepper_.advance();
    for (int j = 0; disturbed_ && j < model_->outputs; ++j) {
      if (!stepper_.exhausted(j)) continue;
      fail(stepper_.run_out(*problem_, *model_, max_steps_, *monitor_));
      return false;
    }
    append(stepper_.row(0), 1);
    if (!monitor_->proceed(stepper_.cost())) {
      fail({Status::interrupted});
      return false;
    }
  }
  program.clear_last_block();
  update_rounding();
  return true;
}

// Each step adds an error to the rows, and the errors add up like a random walk.
void Prober::update_rounding() {
  program.simplex.rounding = epsilon * program.simplex.row_norm * growth_ * std::sqrt(4.0 + steps_);
}

// Elimination with partial pivoting over the first rows, looking further ahead where they are too
// nearly dependent. Its conditioning decides whether the model needs more care.
int Prober::choose_basis() {
  const Model& model = *model_;
  Simplex& simplex = program.simplex;
  int step = std::max(model.states - 1, 0) / std::max(model.outputs, 1);
  int furthest = basis_steps(model.states);
  if (model.whitened) {
    furthest = std::max(
        furthest, std::min(last_step_, static_cast<int>(std::min(model.decay.horizon, 4096.0))));
  }
  if (!extend(step)) return 0;
  enforce_through(step);
  const Kernels& kernel = kernels();
  for (int k = 0; k < model.width(); ++k) {
    while (!kernel.adopt(simplex, k, step < furthest ? 1e-5 : 1e-12) && step < furthest) {
      step = std::min(furthest, step + 1 + step / 2);
      if (!extend(step)) return 0;
      enforce_through(step);
    }
  }
  bool complete = true;
  for (int k = 0; k < model.width(); ++k) complete &= simplex.basis.ids[k] >= 0;
  simplex.reach =
      complete ? norm_1(simplex.basis.edges, model.width() * model.stride()) : unlimited;
  if (model.whitened) {
    // The squares of a point's outputs add up to its own, and they decay within the horizon.
    simplex.reach =
        std::min(simplex.reach, std::sqrt(model.decay.horizon * model.outputs * model.width()));
  } else if (simplex.rounding * simplex.reach > 1e-6) {
    fail({Status::numerical});
  }
  return std::min(step, last_step_);
}

void Prober::fail_at_step_limit() {
  if (!ok()) return;
  if (last_step_ < max_steps_) return fail({Status::workspace_full});
  if (disturbed_) fail(stepper_.run_out(*problem_, *model_, max_steps_, *monitor_));
  fail({Status::step_limit});
}

double Prober::bound(Limit limit, int step) const {
  const double nominal =
      limit.side > 0 ? model_->upper[limit.output] : -model_->lower[limit.output];
  const double left = nominal - spread(id(limit.output, step));
  return step < 0 ? left * (1 - problem_->epsilon) : left;
}

void Prober::set(Limit limit, int begin, int end, bool on) {
  const int run = on && disturbed_ ? 1 : end - begin;  // Steps that share a limit.
  for (int step = begin; step < end; step += run) {
    const double value = limit.side * (on ? bound(limit, step) : unlimited);
    program.set_limits(id(limit.output, step), model_->outputs, run, limit.side, value);
    if (model_->symmetric)
      program.set_limits(id(limit.output, step), model_->outputs, run, -1, -value);
  }
}

void Prober::solve(double below, double above) {
  last_ = program.maximise(below, above, *monitor_);
  if (last_.outcome == Outcome::out_of_pivots) {
    fail({monitor_->interrupted() ? Status::interrupted : Status::budget_exhausted});
  }
}

Verdict Prober::probe(Limit limit, int step, bool tell_ties) {
  if (!extend(step)) return Verdict::slack;
  program.load(id(limit.output, step), limit.side, program.simplex.objective);
  last_bound_ = bound(limit, step);
  const double margin = tol * std::max(last_bound_, step < 0 ? 1e-3 : 0);
  const double above = last_bound_ + margin;
  const double below = tell_ties ? last_bound_ - margin : above;
  solve(below, above);
  if (last_.high <= below || !ok()) return Verdict::slack;
  if (last_.low > above) return Verdict::broken;
  if (last_.high <= above) return Verdict::tie;
  if (!model_->whitened) {
    fail({Status::numerical});
    return Verdict::slack;
  }
  // With full care, a narrow doubt is below any meaningful tolerance. A wide one keeps the row,
  // which never makes the set wrong.
  const bool narrow = last_.high - last_.low <= 1e-9 * std::max(last_bound_, 1.0);
  return narrow && last_.value <= above ? Verdict::tie : Verdict::broken;
}

double Prober::maximum(Limit limit, int step) {
  if (!extend(step)) return unlimited;
  program.load(id(limit.output, step), limit.side, program.simplex.objective);
  return maximum();
}

double Prober::maximum() {
  if (!ok()) return unlimited;
  solve(-unlimited, unlimited);
  if (last_.outcome == Outcome::failed && !model_->whitened) fail({Status::numerical});
  return last_.high;
}

void Prober::point(double* out) const {
  double scale = 2 * last_bound_;
  if (last_.outcome != Outcome::unbounded) {
    scale = last_.value > last_bound_ ? (1 + last_bound_ / last_.value) / 2 : 1;
  }
  for (int k = 0; k < program.width(); ++k) out[k] = scale * program.simplex.point[k];
}

}  // namespace oinf::detail
