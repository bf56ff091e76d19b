// The state behind oinf::Solver and Python's Solver: a problem, its last set, and room to work.
#pragma once

#include <array>

#include "core/base/problem_store.hpp"
#include "core/series/power_series.hpp"
#include "core/sets/exact.hpp"

namespace oinf::detail {

class Engine {
 public:
  // Takes validated sizes and settings. It is usable only if the arena still fits afterwards.
  // `vertex_room` is the most vertices that a disturbance may have.
  Engine(Arena& arena, const Sizes& sizes, const Settings& chosen, int vertex_room);

  // The accepted problem with a change applied. Its arrays are null before the first update.
  [[nodiscard]] Problem changed(const Update& change) const;

  // Accepts a problem of the engine's sizes, or else keeps the one that it has.
  Diagnosis update(const Problem& next, Monitor& monitor);
  void reject(const Diagnosis& reason) { verdict_ = reason; }

  // These work on the accepted problem, even after a rejection.
  Diagnosis solve(Monitor& monitor);
  Diagnosis bound(SeriesMethod method, int max_horizon, SeriesBound& found, Monitor& monitor);

  // Forgets the warm start, so that the next solve is a cold one.
  void reset();

  [[nodiscard]] const Problem& problem() const { return stores_[accepted_].problem(); }
  [[nodiscard]] const Diagnosis& verdict() const { return verdict_; }  // On the last update.
  [[nodiscard]] bool stale() const { return state_.progress != Progress::solved || !verdict_.ok(); }
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

  // The last set that was proved, and the problem that it is of.
  [[nodiscard]] const SetView& set() const { return set_; }
  [[nodiscard]] CertificateView certificate() const;
  [[nodiscard]] const Problem& solved_problem() const { return stores_[published_].problem(); }
  [[nodiscard]] const SetArrays& arrays() const { return last_.set; }
  [[nodiscard]] const Claim& claim() const { return claim_; }
  [[nodiscard]] Precision rung() const { return last_.rung; }

  Settings settings;  // Only max_pivots may change.

 private:
  // How far the accepted problem has been solved.
  enum class Progress : std::uint8_t { unsolved, out_of_pivots, solved };

  // What the next solve can reuse. Each value includes those before it.
  enum class Reuse : std::uint8_t {
    nothing,
    model,  // model_ is that of the accepted problem.
    rows,   // So are the last search's rows, but for their limits.
  };

  struct State {
    Progress progress = Progress::unsolved;
    Reuse reuse = Reuse::nothing;
    Precision resume_at = Precision::scaled;  // The rung on which the pivots ran out.
    bool hidden_modes = false;  // Whether the last solve dropped modes, which tend to stay hidden.
  };

  Status condition_model(const Problem& problem, Monitor& monitor);
  // Runs job(ladder) within the budget of pivots.
  template <class Job>
  Diagnosis within_budget(Monitor& monitor, Job job);
  void publish(const ExactResult& result);
  void restore_set();

  std::array<ProblemStore, 2> stores_;
  int accepted_ = 0;   // The store that holds the accepted problem,
  int published_ = 0;  // and the one that the set was made from.
  int vertex_room_;
  State state_;
  Model model_;
  Claim claim_;
  Chains chains_;
  ExactResult last_;  // Of the last solve that succeeded. Its set is the only room for one.
  Arena scratch_;  // For the conditioning, the search and the bound. It directly follows the set.
  SetView set_;
  Diagnosis verdict_;
  std::int64_t pivots_ = 0;
};

}  // namespace oinf::detail
