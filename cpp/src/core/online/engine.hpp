// The state behind oinf::Solver and Python's Solver: a problem, its last set, and room to work.
#pragma once

#include <array>
#include <optional>

#include "core/base/problem_store.hpp"
#include "core/ladder/exact.hpp"
#include "core/series/power_series.hpp"

namespace oinf::detail {

class Engine {
 public:
  // Takes validated sizes and settings. It is usable only if the arena still fits afterwards.
  // `vertex_room` is the most vertices that a disturbance may have.
  Engine(Arena& arena, const Sizes& sizes, const Settings& chosen, int vertex_room);

  // The accepted problem with a change applied. Its arrays are null before the first update.
  [[nodiscard]] Problem changed(const Update& change) const;

  // Takes a problem of the engine's sizes, or else keeps the one that it has.
  Diagnosis update(const Problem& next, Monitor& monitor);
  void reject(const Diagnosis& reason) { verdict_ = reason; }

  // These work on the accepted problem, even after a rejection.
  Diagnosis solve(Monitor& monitor);
  Diagnosis bound(SeriesMethod method, int max_horizon, SeriesBound& found, Monitor& monitor);

  void reset();

  [[nodiscard]] const Problem& problem() const { return stores_[accepted_].problem(); }
  [[nodiscard]] const SetView& set() const { return set_; }
  [[nodiscard]] CertificateView certificate() const;
  [[nodiscard]] const Problem& solved_problem() const { return stores_[published_].problem(); }
  [[nodiscard]] const SetArrays& arrays() const { return out_; }
  [[nodiscard]] const Claim& claim() const { return claim_; }
  [[nodiscard]] Precision rung() const { return rung_; }  // Of the set.
  [[nodiscard]] bool stale() const { return !solved_ || !verdict_.ok(); }
  [[nodiscard]] const Diagnosis& verdict() const { return verdict_; }  // On the last update.
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

  Settings settings;  // Only max_pivots may change.

 private:
  // Runs job(ladder) within the budget.
  template <class Job>
  Diagnosis within_budget(Monitor& monitor, Job job);
  void publish(const ExactResult& result);
  void restore_set();

  std::array<ProblemStore, 2> stores_;
  int accepted_ = 0;
  int published_ = 0;  // The store that the set was made from.
  int vertex_room_;
  Model model_;
  bool conditioned_ = false;  // Whether the model is the accepted problem's own.
  bool whiten_ = false;
  Search* search_ = nullptr;  // The last solve's, while only the limits have changed since.
  std::int64_t max_rows_;
  SetArrays out_;
  Claim claim_;
  Chains chains_;
  Arena scratch_;  // Shared by the conditioning, the search and the bound.
  SetView set_;
  Diagnosis verdict_;
  std::int64_t pivots_ = 0;
  Precision rung_ = Precision::scaled;
  bool solved_ = false;
  std::optional<Precision> cut_short_;  // Where the last solve ran out of pivots, if it did.
};

}  // namespace oinf::detail
