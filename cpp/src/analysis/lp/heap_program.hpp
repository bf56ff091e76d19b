// A linear program that owns its memory, and every retry of a solve that goes wrong.
//
// The caller gives an objective and a test of the answer. While the test fails, the LP is solved
// again: from no basis, then in double-double with the rows taken to be uncertain by their rounding
// error, and last with the rows taken to be exact.
#pragma once

#include <memory>

#include "core/lp/program.hpp"

namespace oinf::detail {

// The rows, the objective and the nearer limits should all be of about unit size.
class HeapProgram {
 public:
  // Has room for `rows` rows. `row_error` is the error of a row's entries, relative to its size.
  HeapProgram(int width, std::int64_t rows, double row_error);

  [[nodiscard]] int size() const { return program_.size(); }

  // ---- The rows.

  // Adds the row  lower <= row . x <= limit, and puts all rows in force.
  void append(const double* row, double limit, double lower = -unlimited) {
    program_.append(row, limit, lower);
    use_first(size());
  }
  // Overwrites a row for which `in_basis` is false.
  void replace(int id, const double* row, double limit, double lower = -unlimited) {
    program_.replace(id, row, limit, lower);
  }
  // Takes a row out, and gives its number to the last one in force. Only `fastest` may follow.
  void remove(int id);
  void use_first(int count) { program_.enforce(count); }

  // out = factor * row
  void load(int id, double factor, double* out) const { program_.load(id, factor, out); }
  [[nodiscard]] double limit(int id) const { return program_.limit(id, 1); }
  void set_limit(int id, double limit) { program_.limit(id, 1) = limit; }
  void set_lower_limit(int id, double limit) { program_.limit(id, -1) = limit; }

  // Promises that every limit is at least this far from zero, so that a solve with a Stop can end
  // early, on a vertex scaled toward the origin.
  void set_clearance(double clearance) { program_.scale().clearance = clearance; }

  // The row in force that a point breaks most, and the two that are largest along a direction.
  [[nodiscard]] Priced most_broken(const double* point) const {
    return program_.most_broken(point);
  }
  [[nodiscard]] Fastest fastest(const double* direction) const {
    return program_.fastest(direction);
  }

  // ---- Solving.

  // Solves until accept(bracket) is true. False if it never is, or the monitor interrupts.
  template <class Accept>
  bool solve(const double* objective, Stop stop, Monitor& monitor, Accept accept) {
    return until_accepted(monitor, [&] { return accept(maximise(objective, stop, monitor)); });
  }

  // The same for an answer that takes several LPs. attempt() calls `maximise` as often as it needs
  // to, and returns whether it accepts the result.
  template <class Attempt>
  bool until_accepted(const Monitor& monitor, Attempt attempt) {
    bool accepted = false;
    for (const Rung rung : {Rung::warm, Rung::cold, Rung::double_double, Rung::exact_rows}) {
      rung_ = rung;
      accepted = attempt();
      if (accepted || monitor.interrupted()) break;
    }
    rung_ = Rung::warm;
    return accepted;
  }
  // Whether an earlier attempt of the current `until_accepted` has been rejected.
  [[nodiscard]] bool is_retry() const { return rung_ != Rung::warm; }

  // One solve. Outside `until_accepted` it is in doubles, from the last basis.
  Bracket maximise(const double* objective, Stop stop, Monitor& monitor);

  // ---- The last solve's answer.

  // Its point or ray. See Bracket.
  [[nodiscard]] const double* point() const { return last_->point(); }

  // The objective is the sum over k < width of weight(k) times the row member(k). The member is -1
  // where the basis has no row that is in force and has an upper limit.
  [[nodiscard]] double weight(int k) const { return last_->weights()[k]; }
  [[nodiscard]] int member(int k) const {
    const int id = last_->members()[k];
    return id >= 0 && id < last_->rows_in_force() && last_->limit(id, 1) < unlimited ? id : -1;
  }

  // The weight of member k in another vector. For a residual, that is a step of refinement.
  [[nodiscard]] double weight_in(const double* vector, int k) const {
    return last_->weight_in(vector, k);
  }

  // ---- The basis that the next solve starts from: `width` rows, or -1 for none.

  [[nodiscard]] const int* basis() const { return program_.members(); }
  [[nodiscard]] bool in_basis(int id) const {
    return std::count(basis(), basis() + program_.width(), id) > 0;
  }
  void use_basis(int* ids) { program_.use_basis(ids); }

 private:
  enum class Rung : std::uint8_t { warm, cold, double_double, exact_rows };

  struct Stored {
    Stored(int width, std::int64_t rows, bool precise);

    std::size_t bytes;
    std::unique_ptr<std::byte[]> memory;
    Arena arena;
    Program program;
  };

  Program& precise_copy();

  Stored plain_;
  Program& program_ = plain_.program;
  std::unique_ptr<Stored> precise_;  // Made when it is first needed.
  const Program* last_ = &program_;
  Rung rung_ = Rung::warm;
};

}  // namespace oinf::detail
