// The stacked rows of a model, and the question that the searches ask of them: do the rows in force
// keep this other row within its limit?
#pragma once

#include "core/lp/program.hpp"
#include "core/model/stepper.hpp"

namespace oinf::detail {

// One limit, followed through time. In a symmetric model the upper side stands for both.
struct Limit {
  int output;
  int side;
};

enum class Verdict : std::uint8_t {
  slack,   // The row stays clear of its limit.
  tie,     // It reaches the limit, and passes it by no more than the tolerance.
  broken,  // It can pass the limit; `point` shows where.
};

class Prober {
 public:
  // Takes room for up to `max_steps` steps, as far as the arena allows, so it is laid out last.
  Prober(Arena& arena, const Sizes& sizes, int max_steps);

  // Makes the first rows and a basis. Returns the last step that the basis draws on.
  int start(const Problem& problem, const Model& model, const Settings& settings, Monitor& monitor);

  // After a failure every question is answered `slack` at once, which ends any search.
  [[nodiscard]] bool ok() const { return diagnosis_.ok(); }
  [[nodiscard]] const Diagnosis& diagnosis() const { return diagnosis_; }
  void fail(Diagnosis diagnosis) { diagnosis_ = ok() ? diagnosis : diagnosis_; }
  void fail_at_step_limit();

  // The largest t for which O_t can be tested.
  [[nodiscard]] int last_step() const { return last_step_; }

  [[nodiscard]] int id(int output, int step) const {
    return first_ + step * model_->outputs + output;
  }
  [[nodiscard]] double spread(int id) const { return disturbed_ ? program.note(id) : 0; }
  [[nodiscard]] double bound(Limit limit, int step) const;

  // Makes the rows through a step exist, and puts those through another in force.
  bool extend(int step);
  void enforce_through(int step) { program.simplex.rows.count = id(0, step + 1); }

  // Switches one limit's rows on or off, for the steps from `begin` up to but not including `end`.
  // The steady row, step -1, is switched alone.
  void set(Limit limit, int begin, int end, bool on);

  // Without `tell_ties`, a tie may be reported as slack, which is quicker.
  Verdict probe(Limit limit, int step, bool tell_ties);
  bool implied(Limit limit, int step) { return probe(limit, step, false) != Verdict::broken; }

  // The largest value of a row, or of program.simplex.objective, rounded up. It may be unlimited.
  double maximum(Limit limit, int step);
  double maximum();

  // What the last probe found. `point` is inside the rows in force, halfway to the broken limit.
  [[nodiscard]] const Bracket& last() const { return last_; }
  void point(double* out) const;

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Model& model() const { return *model_; }

 private:
  void append(const double* rows, double share);
  int choose_basis();
  void update_rounding();
  void solve(double below, double above);

  Stepper stepper_;
  double* upper_;  // The limits of the step being appended.
  double* lower_;

 public:
  Program program;
  double tol = 0;  // From the settings, at each start.

 private:
  const Problem* problem_ = nullptr;
  const Model* model_ = nullptr;
  Monitor* monitor_ = nullptr;
  Diagnosis diagnosis_;
  Bracket last_{};
  double last_bound_ = 0;
  double growth_ = 1;
  int max_steps_ = 0;
  int last_step_ = 0;
  int stored_steps_ = 0;  // The steps that fit.
  int steps_ = 0;         // The steps made so far.
  int first_ = 0;         // The rows before step 0, which are the steady ones.
  bool disturbed_ = false;
};

}  // namespace oinf::detail
