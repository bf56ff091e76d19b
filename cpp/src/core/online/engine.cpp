#include "core/online/engine.hpp"

#include "core/model/validate.hpp"
#include "core/search/enclosure.hpp"

namespace oinf::detail {
namespace {

std::int64_t row_capacity(const Sizes& sizes, const Settings& settings) {
  const std::int64_t steps = settings.max_steps + (sizes.inputs > 0 ? 2LL : 1LL);
  return std::min<std::int64_t>(2 * steps * sizes.outputs,
                                settings.max_rows > 0 ? settings.max_rows : 2'000'000'000);
}

bool differs_only_in_limits(const Problem& next, const Problem& last) {
  const auto [n, q, m, p] = last.sizes;
  const auto same = [](const double* a, const double* b, int count) {
    return a == b || (a != nullptr && std::equal(a, a + count, b));
  };
  return p == 0 && same(next.A, last.A, n * n) && same(next.C, last.C, q * n) &&
         same(next.B, last.B, n * m) && same(next.D, last.D, q * m);
}

SetArrays take_set(Arena& arena, const Sizes& sizes, const Settings& settings) {
  const std::int64_t rows = row_capacity(sizes, settings);
  return {arena.take<double>(rows * (sizes.states + sizes.inputs) + quad), arena.take<double>(rows),
          arena.take<Origin>(rows)};
}

Arena take_scratch(Arena& arena, const Sizes& sizes, const Settings& settings, bool polytope) {
  const bool precise = !small_build && settings.reserve_double_double;
  const std::uint64_t kept = precise ? sizeof(PreciseModel) + bytes_for<PreciseModel>(sizes) : 0;
  // The buffer must not outgrow the one that version 0.1.0 asked for, which had no room for proofs.
  // Up to max_bounding_steps, the bound's scratch has that room. Beyond, it costs the last few
  // steps.
  const int lent =
      !precise && settings.max_steps > max_bounding_steps ? 20 + sizes.disturbances : 0;
  const std::uint64_t exact =
      exact_bytes(sizes, settings.max_steps - lent, row_format(sizes, polytope, precise));
  const std::uint64_t series =
      power_series_bytes(sizes, polytope, std::min(settings.max_steps, max_bounding_steps));
  // Each of those sizes has padding to align a buffer, and the scratch space is aligned already.
  const std::uint64_t bytes =
      std::max(kept + std::max(conditioning_bytes(sizes), exact), series) - Arena::alignment;
  return {arena.take<std::byte>(bytes), static_cast<std::size_t>(bytes)};
}

}  // namespace

Engine::Engine(Arena& arena, const Sizes& sizes, const Settings& chosen, int vertex_room)
    : settings(chosen),
      stores_{ProblemStore(arena, sizes, vertex_room), ProblemStore(arena, sizes, vertex_room)},
      vertex_room_(vertex_room),
      model_(arena, sizes),
      claim_(arena, sizes),
      chains_(arena, sizes),
      last_{&claim_, take_set(arena, sizes, chosen)},
      scratch_(take_scratch(arena, sizes, chosen, vertex_room > 0)),
      set_{0,
           sizes.states + sizes.inputs,
           sizes.inputs,
           last_.set.H,
           last_.set.h,
           last_.set.origins} {}

Problem Engine::changed(const Update& change) const {
  Problem next = problem();
  const auto take = [](const double*& array, const double* given) {
    if (given != nullptr) array = given;
  };
  take(next.A, change.A);
  take(next.C, change.C);
  take(next.lower, change.lower);
  take(next.upper, change.upper);
  take(next.B, change.B);
  take(next.D, change.D);
  take(next.E, change.E);
  take(next.F, change.F);
  take(next.disturbance_lower, change.disturbance_lower);
  take(next.disturbance_upper, change.disturbance_upper);
  take(next.equilibrium, change.equilibrium);
  next.epsilon = change.epsilon.value_or(next.epsilon);
  return next;
}

Status Engine::condition_model(const Problem& problem, Monitor& monitor) {
  const Status status = condition(problem, {state_.hidden_modes}, model_, scratch_, monitor);
  state_.reuse = status == Status::ok ? Reuse::model : Reuse::nothing;
  return status;
}

Diagnosis Engine::update(const Problem& next, Monitor& monitor) {
  verdict_ = validate(next);
  if (verdict_.ok() && next.vertex_count > vertex_room_) {
    verdict_ = {Status::workspace_full, "vertices", vertex_room_, 1.0 * next.vertex_count};
  }
  if (!verdict_.ok()) return verdict_;
  const bool same_model = !small_build && state_.reuse >= Reuse::model &&
                          differs_only_in_limits(next, problem()) && change_limits(next, model_);
  if (!same_model) verdict_ = {condition_model(next, monitor)};
  if (!verdict_.ok()) return verdict_;
  accepted_ = 1 - published_;
  stores_[accepted_].assign(next);
  if (state_.progress == Progress::solved) state_.progress = Progress::unsolved;
  return verdict_;
}

template <class Job>
Diagnosis Engine::within_budget(Monitor& monitor, Job job) {
  if (problem().A == nullptr) return {Status::invalid_size, "A"};
  const Status status =
      state_.reuse == Reuse::nothing ? condition_model(problem(), monitor) : Status::ok;
  if (status != Status::ok) return {status};
  if (settings.max_pivots > 0) monitor.pivots_left = settings.max_pivots;
  const std::int64_t budget = monitor.pivots_left;
  Ladder ladder{problem(), model_, &model_, scratch_, false};
  const Diagnosis found = job(ladder);
  state_.reuse = ladder.used_spare ? Reuse::nothing : Reuse::model;
  pivots_ = budget - monitor.pivots_left;
  return found;
}

Diagnosis Engine::solve(Monitor& monitor) {
  pivots_ = 0;
  if (state_.progress == Progress::solved) return {Status::ok};
  const bool resuming = state_.progress == Progress::out_of_pivots;
  const SearchOptions options{settings, FarCuts::matter, true, true, resuming};
  const ExactJob job{options, &chains_, last_.set, row_capacity(problem().sizes, settings),
                     state_.reuse == Reuse::rows ? &last_ : nullptr};
  ExactResult result;
  const Diagnosis found = within_budget(monitor, [&](Ladder& ladder) {
    // Rows in double-double take twice the memory, so they also borrow the room for the set.
    const std::byte* const end = Arena(scratch_).take<std::byte>(0) + scratch_.remaining();
    ladder.wide = {last_.set.H,
                   static_cast<std::size_t>(end - reinterpret_cast<std::byte*>(last_.set.H))};
    if (resuming) ladder.first = state_.resume_at;
    return solve_exactly(ladder, job, result, monitor);
  });
  if (found.ok()) {
    publish(result);
    return found;
  }
  state_.progress =
      found.status == Status::budget_exhausted ? Progress::out_of_pivots : Progress::unsolved;
  state_.resume_at = result.rung;
  if (result.written) restore_set();
  return found;
}

// There is room for only one set, so after a failure the last good one is made again, bit for bit.
void Engine::restore_set() {
  if (set_.index < 0) return;
  Monitor unwatched;
  write_set(solved_problem(), claim_, last_.arithmetic, Coordinates::absolute, last_.set, scratch_,
            unwatched);
}

void Engine::publish(const ExactResult& result) {
  published_ = accepted_;
  claim_.assign(*result.claim, problem().sizes);
  last_ = result;
  last_.claim = &claim_;
  set_.rows = static_cast<int>(claim_.set_rows);
  set_.index = claim_.index;
  set_.witness = claim_.index > 0 ? claim_.witness : nullptr;
  set_.equilibrium = problem().equilibrium;

  state_.progress = Progress::solved;
  state_.hidden_modes = model_.has_dropped_modes();
  // A higher rung has conditioned the model again. Only in doubles is that model self-contained.
  if (result.rung == Precision::whitened) state_.reuse = Reuse::model;
  if (result.rung == Precision::scaled)
    state_.reuse = result.search != nullptr ? Reuse::rows : Reuse::model;
}

CertificateView Engine::certificate() const {
  return {claim_.limits, claim_.terms, claim_.implied, claim_.rows, claim_.weights};
}

Diagnosis Engine::bound(SeriesMethod method, int max_horizon, SeriesBound& found,
                        Monitor& monitor) {
  if (max_horizon < 0 || max_horizon > largest_max_steps) {
    return {Status::invalid_option, "max_horizon", 0, static_cast<double>(max_horizon)};
  }
  if (method > SeriesMethod::optimal) return {Status::invalid_option, "method"};
  Loan loan{last_.set, row_capacity(problem().sizes, settings)};
  const SeriesJob job{method, max_horizon,
                      loan.rows >= 2LL * (settings.max_steps + 1) ? &loan : nullptr};
  Diagnosis result = within_budget(
      monitor, [&](Ladder& ladder) { return power_series_bound(ladder, job, found, monitor); });
  if (loan.written) restore_set();
  if (result.status == Status::workspace_full) result.argument = "max_steps";
  return result;
}

void Engine::reset() {
  chains_.count = -1;
  // A model that was whitened at once, for its hidden modes, is not the one that a cold solve
  // makes.
  const Reuse reuse = state_.hidden_modes ? Reuse::nothing : std::min(state_.reuse, Reuse::model);
  state_ = {Progress::unsolved, reuse};
}

}  // namespace oinf::detail
