// The stacked rows of a model in a linear program: making them, and switching them on and off.
#pragma once

#include "core/lp/program.hpp"
#include "core/model/precise_stepper.hpp"
#include "core/model/stepper.hpp"
#include "core/search/packing.hpp"

namespace oinf::detail {

// One limit, followed through time. In a symmetric model the upper side stands for both.
struct Limit {
  int output;
  int side;
};

// A disturbance gives each row its own limits, which are kept as notes. A centred box lowers both
// sides equally, so one note will do.
inline RowFormat row_format(const Sizes& sizes, bool polytope, bool precise) {
  return {sizes.disturbances == 0 ? 0 : polytope ? 2 : 1, precise};
}

inline RowFormat row_format(const Problem& problem, const Model& model) {
  return row_format(problem.sizes, problem.has_vertices(), model.is_precise());
}

class RowStore {
 public:
  // Takes room for up to `max_steps` steps, as far as the arena allows, so it is laid out last.
  RowStore(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format);

  // After a failure no more rows are made, and every question is answered `slack` at once, which
  // ends any search.
  [[nodiscard]] bool ok() const { return diagnosis_.ok(); }
  [[nodiscard]] const Diagnosis& diagnosis() const { return diagnosis_; }
  void fail(Diagnosis diagnosis) { diagnosis_ = ok() ? diagnosis : diagnosis_; }
  void fail_at_step_limit();

  // The largest t for which O_t can be tested.
  [[nodiscard]] int last_step() const { return last_step_; }

  // The steady rows are at step -1.
  [[nodiscard]] int id(int output, int step) const {
    return first_ + step * model_->outputs + output;
  }
  [[nodiscard]] int output_of(int id) const { return id % model_->outputs; }

  // The bound on  side * row,  whether or not the row is in force.
  [[nodiscard]] double bound(Limit limit, int step) const {
    return step >= 0 && !disturbed_ ? model_->limit(limit.output, limit.side)
                                    : tightened(limit.output, limit.side, step);
  }
  void load(int output, int step, double* out) const { program_.load(slot(output, step), 1, out); }

  // The sum of the squares of a row's entries, without those of the steady output.
  [[nodiscard]] double decaying_squares(int output, int step) const;

  // Makes the rows of every step up to and including this one.
  bool extend(int step);
  // Puts the rows of those steps in force, and no later ones.
  void enforce_through(int step) {
    program_.enforce(small_build || step < packing_.first_step ? id(0, step + 1) : program_.size());
  }

  // Packing: fill in the plan with the steps that each output needs, and then pack, which is false
  // if there is no room. The new rows are switched off, `enforce_through` takes them all or none,
  // and no more rows can be made.
  [[nodiscard]] bool can_pack(int longest) const;
  int* plan_packing();
  bool pack();
  [[nodiscard]] bool is_packed() const { return packing_.active(); }
  [[nodiscard]] bool can_make(int output, int step) const {
    return !is_packed() || step < packing_.steps(output);
  }

  // Switches one limit's rows on or off, for the steps from `begin` up to but not including `end`.
  // The steady row is switched alone.
  void set(Limit limit, int begin, int end, bool on);
  [[nodiscard]] bool in_force(int id, int side) const { return level(id, side) < unlimited; }

  // The bound on  side * row  if that side is in force, and otherwise unlimited.
  [[nodiscard]] double level(int id, int side) const { return level_at(packing_.slot(id), side); }

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] double row_norm() const { return program_.scale().row_norm; }

  // The memory that a finished search no longer needs.
  [[nodiscard]] const void* begin() const { return upper_; }
  [[nodiscard]] const void* end() const { return program_.end(); }
  [[nodiscard]] double* annex() const { return program_.annex(); }

  // Keeps the rows, and takes the model's new limits. The problem must have no disturbance, and
  // every row made so far must then be `set` again. Returns the least ratio of a new limit to its
  // old one.
  double take_new_limits(const Problem& problem, Monitor& monitor);
  // A limit as it stood before `take_new_limits`.
  [[nodiscard]] double last_limit(Limit limit) const {
    return limit.side > 0 ? upper_[limit.output] : -lower_[limit.output];
  }

 protected:
  // The first basis may look this far ahead, whatever max_steps is.
  static int basis_steps(int states) { return 2 * states + 1; }

  // Drops all rows, and makes the steady ones.
  void start(const Problem& problem, const Model& model, int max_steps, Monitor& monitor);

  // Lends unused room to a pool, to a point for each limit, and to the tables of a packing.
  void open_annex(int pool_rows);

  [[nodiscard]] int slot(int output, int step) const {
    return small_build || step < packing_.first_step
               ? id(output, step)
               : packing_.starts[output] + (step - packing_.first_step);
  }
  [[nodiscard]] double level_at(int slot, int side) const {
    return slot >= 0 && slot < program_.rows_in_force() ? side * program_.limit(slot, side)
                                                        : unlimited;
  }

  [[nodiscard]] Monitor& monitor() const { return *monitor_; }

 private:
  static std::int64_t rows_for(const Sizes& sizes, int max_steps);
  void restart_steppers();
  void append(bool steady);
  template <bool Packed>
  void set_run(Limit limit, int begin, int end, bool on);
  [[nodiscard]] double tightened(int j, int side, int step) const;
  void note_room(int output, int slot);
  void fail_with_no_room();
  void update_rounding();
  [[nodiscard]] std::int64_t table_size() const;
  void make_packed_rows();
  void follow_disturbance(int output);

  double* settled_;  // What a disturbance leaves of each limit in the end, by side_index.
  double* upper_;    // The limits of the step being appended.
  double* lower_;
  Stepper stepper_;
  PreciseStepper* precise_stepper_;
  const Problem* problem_ = nullptr;
  const Model* model_ = nullptr;
  Monitor* monitor_ = nullptr;
  Diagnosis diagnosis_;
  double epsilon_ = 0;  // The problem's, when the limits were last taken.
  double growth_ = 1;   // The infinity norm of A, or 1 if that is less.
  int max_steps_ = 0;
  int last_step_ = 0;
  int steps_ = 0;  // The steps made so far.
  int first_ = 0;  // The rows before step 0, which are the steady ones.
  bool disturbed_ = false;

 protected:
  Packing packing_;
  Program program_;
};

}  // namespace oinf::detail
