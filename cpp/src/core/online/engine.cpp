#include "core/online/engine.hpp"

#include "core/lp/enclosure.hpp"
#include "core/model/validate.hpp"

namespace oinf::detail {
namespace {

std::int64_t row_capacity(const Sizes& sizes, const Settings& settings) {
  const std::int64_t all = 2 * (settings.max_steps + 2LL) * sizes.outputs;
  return std::min<std::int64_t>(all, settings.max_rows > 0 ? settings.max_rows : 2'000'000'000);
}

Arena take_scratch(Arena& arena, Chains& chains, const Sizes& sizes, const Settings& settings) {
  Arena counter;
  const Search search(counter, chains, sizes, settings.max_steps);
  const std::uint64_t bytes =
      std::max({conditioning_bytes(sizes), counter.bytes(),
                power_series_bytes(sizes, std::min(settings.max_steps, max_bounding_steps))});
  return {arena.take<std::byte>(bytes), static_cast<std::size_t>(bytes)};
}

}  // namespace

Engine::Engine(Arena& arena, const Sizes& sizes, const Settings& chosen)
    : settings(chosen),
      slots_{Slot(arena, sizes), Slot(arena, sizes)},
      max_rows_(row_capacity(sizes, chosen)),
      out_{arena.take<double>(max_rows_ * (sizes.states + sizes.inputs)),
           arena.take<double>(max_rows_), arena.take<Origin>(max_rows_)},
      witness_(arena.take<double>(sizes.states + sizes.inputs)),
      chains_(arena, sizes),
      scratch_(take_scratch(arena, chains_, sizes, chosen)),
      set_{0, sizes.states + sizes.inputs, sizes.inputs, out_.H, out_.h, out_.origins} {}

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
  next.epsilon = change.epsilon.value_or(next.epsilon);
  return next;
}

Diagnosis Engine::update(const Problem& next, Monitor& monitor) {
  verdict_ = validate(next);
  if (!verdict_.ok()) return verdict_;
  Slot& trial = slots_[1 - accepted_];
  trial.store.assign(next);
  verdict_ = {condition(trial.store.problem(), Care::when_needed, trial.model, scratch_, monitor)};
  if (!verdict_.ok()) return verdict_;
  accepted_ = 1 - accepted_;
  solved_ = false;
  return verdict_;
}

template <class Job>
Diagnosis Engine::attempt(Monitor& monitor, Job job) {
  if (problem().A == nullptr) return {Status::invalid_size, "A"};
  if (settings.max_pivots > 0) monitor.pivots_left = settings.max_pivots;
  const std::int64_t budget = monitor.pivots_left;
  const Model& model = slots_[accepted_].model;
  Diagnosis found = job(model);
  if (found.status == Status::numerical && !model.whitened) {
    Model& careful = slots_[1 - accepted_].model;
    found = {condition(problem(), Care::always, careful, scratch_, monitor)};
    if (found.ok()) found = job(careful);
  }
  pivots_ = budget - monitor.pivots_left;
  return found;
}

Diagnosis Engine::solve(Monitor& monitor) {
  pivots_ = 0;
  if (solved_) return {Status::ok};
  const Diagnosis result = attempt(monitor, [&](const Model& model) -> Diagnosis {
    Arena arena = scratch_;
    Search search(arena, chains_, problem().sizes, settings.max_steps);
    const Diagnosis found = search.resume(problem(), model, settings, cut_short_, monitor);
    if (!found.ok()) return found;
    if (search.rows() > max_rows_)
      return {Status::workspace_full, "max_rows", 0, 1.0 * search.rows()};
    search.write(out_);
    if (search.index() > 0) search.write_witness(witness_);
    set_.rows = search.rows();
    set_.index = search.index();
    set_.witness = search.index() > 0 ? witness_ : nullptr;
    return found;
  });
  solved_ = result.ok();
  cut_short_ = result.status == Status::budget_exhausted;
  return result;
}

Diagnosis Engine::bound(bool strided, int max_horizon, SeriesBound& found, Monitor& monitor) {
  if (max_horizon < 0 || max_horizon > largest_max_steps) {
    return {Status::invalid_option, "max_horizon", 0, static_cast<double>(max_horizon)};
  }
  return attempt(monitor, [&](const Model& model) {
    Diagnosis result =
        power_series_bound(problem(), model, strided, max_horizon, found, scratch_, monitor);
    if (result.status == Status::workspace_full) result.argument = "max_steps";
    return result;
  });
}

void Engine::reset() {
  chains_.count = -1;
  solved_ = cut_short_ = false;
}

}  // namespace oinf::detail
