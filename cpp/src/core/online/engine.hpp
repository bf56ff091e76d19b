// The state behind oinf::Solver and Python's Solver: a problem, its last set, and room to work.
#pragma once

#include <array>

#include "core/base/problem_store.hpp"
#include "core/search/search.hpp"
#include "core/series/power_series.hpp"

namespace oinf::detail {

class Engine {
 public:
  // Takes validated sizes and settings. It is usable only if the arena still fits afterwards.
  Engine(Arena& arena, const Sizes& sizes, const Settings& chosen);

  // The accepted problem with a change applied. Its arrays are null before the first update.
  [[nodiscard]] Problem changed(const Update& change) const;

  // Takes a problem of the engine's sizes, or else keeps the one that it has.
  Diagnosis update(const Problem& next, Monitor& monitor);
  void reject(const Diagnosis& reason) { verdict_ = reason; }

  // These work on the accepted problem, even after a rejection.
  Diagnosis solve(Monitor& monitor);
  Diagnosis bound(bool strided, int max_horizon, SeriesBound& found, Monitor& monitor);

  void reset();

  [[nodiscard]] const Problem& problem() const { return slots_[accepted_].store.problem(); }
  [[nodiscard]] const SetView& set() const { return set_; }
  [[nodiscard]] bool stale() const { return !solved_ || !verdict_.ok(); }
  [[nodiscard]] const Diagnosis& verdict() const { return verdict_; }  // On the last update.
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

  Settings settings;  // Only max_pivots may change.

 private:
  struct Slot {
    Slot(Arena& arena, const Sizes& sizes) : store(arena, sizes), model(arena, sizes) {}

    ProblemStore store;
    Model model;
  };

  // Runs job(model) within the budget, and again with a careful model if that leaves it in doubt.
  template <class Job>
  Diagnosis attempt(Monitor& monitor, Job job);

  std::array<Slot, 2> slots_;  // The accepted problem, and one to try the next in.
  int accepted_ = 0;
  std::int64_t max_rows_;
  SetArrays out_;
  double* witness_;
  Chains chains_;
  Arena scratch_;  // Shared by the conditioning, the search and the bound.
  SetView set_;
  Diagnosis verdict_;
  std::int64_t pivots_ = 0;
  bool solved_ = false;
  bool cut_short_ = false;  // Whether the last solve ran out of pivots.
};

}  // namespace oinf::detail
