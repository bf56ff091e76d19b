#include "core/search/prober.hpp"

#include <new>

#include "core/search/tolerances.hpp"

namespace oinf::detail {
namespace {

constexpr double max_basis_steps = 4096;
constexpr int min_pool_rows = 48;
constexpr int max_pool_facets = 512;

}  // namespace

Prober::Prober(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format)
    : ProberMemory{arena.take<double>(max_width(sizes))},
      RowStore(arena, sizes, max_steps, format) {}

int Prober::start(const Problem& problem, const Model& model, const Settings& settings,
                  Monitor& monitor) {
  tol = settings.tol;
  RowStore::start(problem, model, settings.max_steps, monitor);
  if (!ok()) return 0;
  const int step = choose_basis();
  // With many outputs, the pool is to hold most of the facets.
  const int pool_rows =
      std::max(min_pool_rows, 2 * model.width() + std::min(model.outputs / 4, max_pool_facets));
  open_annex(pool_rows);
  return step;
}

void Prober::copy_basis(int* ids) const {
  for (int k = 0; k < program_.width(); ++k) ids[k] = packing_.id(program_.members()[k]);
}

void Prober::use_basis(int* ids) {
  if (!is_packed()) return program_.use_basis(ids);
  for (int k = 0; k < program_.width(); ++k) packing_.basis[k] = packing_.slot(ids[k]);
  program_.use_basis(packing_.basis);
}

void Prober::shift(int* ids, int steps) const {
  const int first = id(0, 0);
  for (int k = 0; k < program_.width(); ++k) {
    if (ids[k] < first) continue;
    ids[k] += steps * model().outputs;
    if (ids[k] < first) ids[k] = -1;
  }
}

// Elimination with partial pivoting over the first rows, looking further ahead where they are too
// nearly dependent. Its conditioning decides whether a scaled model will do.
int Prober::choose_basis() {
  const Model& model = this->model();
  int step = std::max(model.states - 1, 0) / std::max(model.outputs, 1);
  int furthest = basis_steps(model.states);
  if (model.whitened) {
    const auto horizon = static_cast<int>(std::min(model.decay.horizon, max_basis_steps));
    furthest = std::max(furthest, std::min(last_step(), horizon));
  }
  if (!extend(step)) return 0;
  enforce_through(step);
  complete_ = true;
  for (int k = 0; k < model.width(); ++k) {
    while (!program_.adopt(k, step < furthest ? tolerance::good_pivot : tolerance::least_pivot) &&
           step < furthest) {
      step = std::min(furthest, step + 1 + step / 2);
      if (!extend(step)) return 0;
      enforce_through(step);
    }
    complete_ &= program_.members()[k] >= 0;
  }
  program_.scale().extent =
      complete_ ? norm_1(program_.edge(0), model.width() * model.stride()) : unlimited;
  if (model.whitened) {
    // In whitened coordinates a point's squared norm is the sum of its squared outputs, over the
    // horizon.
    program_.scale().extent = std::min(
        program_.scale().extent, std::sqrt(model.decay.horizon * model.outputs * model.width()));
  } else if (program_.scale().rounding * program_.scale().extent > 1 / tolerance::far) {
    fail({Status::numerical});
  }
  if (model.uneven && complete_) find_outward();
  program_.keep_adopted();
  return std::min(step, last_step());
}

// Each row of the first basis is bounded on the side of its nearer limit. So if their sum is
// bounded on the other side, then each is, and so is the set.
void Prober::find_outward() {
  const int width = program_.width();
  std::fill_n(outward_, width, 0.0);
  for (std::ptrdiff_t k = 0; k < width; ++k) {
    const int j = output_of(program_.members()[k]);
    const double side = model().upper[j] < -model().lower[j] ? -1 : 1;
    add_scaled(outward_, side, program_.member_row(k), width);
  }
}

// Makes a row the objective. An output with wide limits has small rows, and those are scaled up,
// since the simplex takes small weights for zero.
void Prober::aim_at(Limit limit, int step) {
  const int row = slot(limit.output, step);
  output_ = limit.output;
  program_.aim_at_row(row, limit.side);
  const int stride = model().stride();
  const double first = kernels().largest(model().C[limit.output], stride);
  scale_ = 1;
  if (4 * first < row_norm()) {
    const double size = std::max(first, kernels().largest(program_.objective(), stride));
    if (size > 0 && 4 * size < row_norm()) {
      scale_ = power_of_two(row_norm() / (size + tolerance::flushed));
      program_.aim_at_row(row, limit.side * scale_);
    }
  }
  program_.set_objective_terms(first * scale_);
}

void Prober::solve(double below, double above) {
  // Built in place: copying the result with vector loads would stall on the kernel's scalar stores.
  new (&last_) Bracket(program_.maximise({below, above}, monitor()));
  if (last_.outcome == Outcome::out_of_pivots) {
    fail({monitor().interrupted() ? Status::interrupted : Status::budget_exhausted});
  }
}

Verdict Prober::probe(Limit limit, int step, bool tell_ties) {
  if (!extend(step)) return Verdict::slack;
  aim_at(limit, step);
  last_bound_ = bound(limit, step) * scale_;
  const double margin =
      tol * std::max(last_bound_, step < 0 ? tolerance::least_steady_limit * scale_ : 0);
  const double above = last_bound_ + margin;
  const double below = tell_ties ? last_bound_ - margin : above;
  solve(below, above);
  // Where a limit is near the equilibrium, the first weights that prove the bound can be huge, and
  // cancel. The optimal ones seldom are.
  if (last_.high <= below && cancellation() > tolerance::easy_cancellation)
    solve(-unlimited, unlimited);
  if (last_.high <= below || !ok()) return Verdict::slack;
  if (last_.low > above) return Verdict::broken;
  if (last_.high <= above) return Verdict::tie;
  // There is no more precision to be had, so the best estimate is put to the check.
  if (program_.is_precise() && last_.outcome == Outcome::bracketed) {
    return last_.value <= above ? Verdict::tie : Verdict::broken;
  }
  fail({Status::numerical});
  return Verdict::slack;
}

double Prober::lead(const double* point, Limit limit, int step) {
  const double error = program_.scale().rounding * norm_1(point, program_.width());
  const double ratio = share_at(point, limit, step) - error / bound(limit, step);
  if (!(ratio > 1 && program_.scale().clearance > 0)) return 0;
  const double excess = program_.most_broken(point).excess;
  return ratio * program_.scale().clearance /
         (program_.scale().clearance + std::max(excess, 0.0) + error);
}

double Prober::share_at(const double* point, Limit limit, int step) {
  program_.aim_at_row(slot(limit.output, step), limit.side);
  return dot(program_.objective(), point, program_.width()) / bound(limit, step);
}

double Prober::maximum(Limit limit, int step) {
  if (!extend(step)) return unlimited;
  aim_at(limit, step);
  solve(-unlimited, unlimited);
  if (last_.outcome == Outcome::failed) fail({Status::numerical});
  return last_.high < unlimited ? high() : unlimited;
}

double Prober::maximum(const double* direction) {
  const double size = norm_max(direction, program_.width());
  if (!ok() || size == 0) return ok() ? 0 : unlimited;
  scale_ = power_of_two(row_norm() / size);
  program_.aim(direction, scale_);
  solve(-unlimited, unlimited);
  if (last_.outcome == Outcome::failed) fail({Status::numerical});
  return last_.high < unlimited ? high() : unlimited;
}

bool Prober::within_range() {
  if (!model().uneven) return true;
  if (!complete_ || !ok()) return false;
  scale_ = 1;
  program_.aim(outward_);
  solve(tolerance::far, tolerance::far);
  return last_.high <= tolerance::far;
}

void Prober::fail_far_out() {
  for (int j = 0; j < model().outputs && ok(); ++j) {
    const int missing = model().upper[j] < unlimited ? -1 : 1;
    if (model().limit(j, missing) < unlimited ||
        maximum({j, missing}, 0) < tolerance::far * tolerance::far)
      continue;
    fail({Status::not_determined, missing > 0 ? "upper" : "lower", model().output[j]});
  }
  // A bounded set has a last cut, even where no precision resolves it. The check then decides.
  if (!program_.is_precise()) fail(out_of_range);
}

// The factor that scales the LP's point to where the row is halfway between its limit and the value
// found, and at most twice its limit.
double Prober::point_scale() const {
  if (last_.outcome == Outcome::unbounded) return 2 * last_bound_;
  const double share = last_.value > last_bound_ ? last_bound_ / last_.value : 1;
  return std::min((1 + share) / 2, 2 * share);
}

void Prober::point(double* out) const {
  const double scale = point_scale();
  for (int k = 0; k < program_.width(); ++k) out[k] = scale * program_.point()[k];
}

bool Prober::point_is_far() const {
  if (!model().uneven) return false;
  const double distance = point_scale() * norm_1(program_.point(), program_.width());
  if (!program_.is_precise()) return distance > tolerance::far * program_.scale().extent;
  return distance * row_norm() * program_.precise_rounding() > tolerance::resolvable * last_bound_;
}

void Prober::copy_proof(int* ids, double* weights) const {
  const double unscale = 1 / scale_;
  for (int k = 0; k < program_.width(); ++k) {
    const double size = std::abs(program_.weights()[k]);
    bool used = size > (program_.is_precise() ? 0 : 2 * tolerance::no_weight);
    // The simplex took a smaller weight for zero, so its sign may stand for a missing or distant
    // limit. Otherwise it is kept, since it makes the residual smaller.
    if (!used && size > machine_epsilon) {
      const int side = program_.weights()[k] > 0 ? 1 : -1;
      const int member = program_.members()[k];
      used = level_at(member, side) < tolerance::distant;
    }
    ids[k] = used ? packing_.id(program_.members()[k]) : -1;
    weights[k] = used ? program_.weights()[k] * unscale : 0;
  }
}

// The size of the terms of the last proof, over that of its row. In doubles it errs high.
double Prober::cancellation() const {
  if (!program_.is_precise()) return norm_1(program_.weights(), program_.width());
  // The steady part of a row can dwarf the rest, so the rest is judged alone.
  const int states = model().states;
  const double size = std::max(norm_max(model().C[output_], states) * scale_,
                               norm_max(program_.objective(), states));
  return size > 0 ? program_.weighted_terms(states) / size : 0;
}

bool Prober::proof_is_unstorable() const {
  return program_.is_precise() && ok() && cancellation() > tolerance::storable_proof;
}

bool Prober::proof_is_fragile() const {
  if (!model().uneven || program_.is_precise()) return false;
  const int width = program_.width();
  for (std::ptrdiff_t k = 0; k < width; ++k) {
    const int member = program_.members()[k];
    if (member >= 0 && !model().is_uneven(output_of(packing_.id(member)))) continue;
    const double* const edge = program_.edge(k);
    const double noise = tolerance::least_pivot * row_norm() * norm_1(edge, width);
    if (std::abs(program_.weights()[k]) > noise) continue;
    // A weight with no terms at all is exactly zero, as between decoupled blocks.
    for (int c = 0; c < width; ++c) {
      if (edge[c] != 0 && program_.objective()[c] != 0) return true;
    }
  }
  return false;
}

}  // namespace oinf::detail
