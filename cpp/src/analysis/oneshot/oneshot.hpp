// The calls that solve one problem, with memory from a workspace.
#pragma once

#include "analysis/base/workspace.hpp"
#include "core/base/problem_store.hpp"
#include "core/series/power_series.hpp"
#include "core/sets/exact.hpp"

namespace oinf::detail {

// A problem and its model, in memory of their own.
class Prepared {
 public:
  explicit Prepared(const Sizes& sizes, int vertices = 0);

  // Takes a validated problem of this object's sizes.
  Status assign(const Problem& problem, Workspace& workspace, Monitor& monitor);

  [[nodiscard]] const Problem& problem() const { return store_.problem(); }
  [[nodiscard]] const Model& model() const { return model_; }

 private:
  Buffer memory_;
  Arena arena_;
  ProblemStore store_;
  Model model_;
};

enum class Goal : std::uint8_t { index, minimal_set };

// The result stays readable until the workspace is next used.
Diagnosis solve_exactly(const Prepared& prepared, const Settings& settings, Goal goal,
                        ExactResult& result, Workspace& workspace, Monitor& monitor);

Diagnosis power_series_bound(const Prepared& prepared, SeriesMethod method, int max_steps,
                             SeriesBound& bound, Workspace& workspace, Monitor& monitor);

}  // namespace oinf::detail
