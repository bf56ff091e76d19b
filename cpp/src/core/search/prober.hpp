// The question that the searches ask: do the rows in force keep this other row within its limit?
// No caller sees the simplex that answers it, or whether that runs in doubles or in double-double.
#pragma once

#include "core/search/row_store.hpp"

namespace oinf::detail {

enum class Verdict : std::uint8_t {
  slack,   // The row stays clear of its limit.
  tie,     // It comes to the limit, and passes it by no more than the tolerance.
  broken,  // It can pass the limit; `point` shows where.
};

// The diagnosis when a set goes further out than the precision in use can follow.
inline constexpr Diagnosis out_of_range{Status::numerical, "", 1};

// A base class, so that it is laid out before the rows, which take the rest of the arena.
struct ProberMemory {
  double* outward_;  // A direction along which the set is bounded only if it is bounded altogether.
};

class Prober : private ProberMemory, public RowStore {
 public:
  Prober(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format);

  // Makes the first rows and a basis from them, and returns the last step that the basis uses.
  int start(const Problem& problem, const Model& model, const Settings& settings, Monitor& monitor);

  // Compares the largest value of a limit's row at a step with its bound. Without `tell_ties`, a
  // tie may be reported as slack, which is quicker. If rounding leaves the verdict open, the prober
  // fails.
  Verdict probe(Limit limit, int step, bool tell_ties);
  bool implied(Limit limit, int step) { return probe(limit, step, false) != Verdict::broken; }

  // The same as `share_at`, once the point is scaled to meet the rows in force. It is rounded down,
  // and is zero if the point does not break the row.
  double lead(const double* point, Limit limit, int step);

  // A row's value at a point, over its limit.
  double share_at(const double* point, Limit limit, int step);

  // The largest value of a row, or along a direction, rounded up. It may be unlimited.
  double maximum(Limit limit, int step);
  double maximum(const double* direction);

  // Whether the rows in force keep the set within a range where doubles resolve every cut.
  bool within_range();

  // Fails with not_determined if they leave an output all but unbounded, and else, in doubles, as
  // out of range.
  void fail_far_out();

  // What the last probe found: the largest value of its row is between these.
  [[nodiscard]] double low() const { return last_.low / scale_; }
  [[nodiscard]] double high() const { return last_.high / scale_; }

  // After `broken`: a point strictly inside the rows in force that breaks the limit.
  void point(double* out) const;
  // The LP's own point, which is padded and on the boundary.
  void copy_point(double* out) const { std::copy_n(program_.point(), model().stride(), out); }
  // Whether that point is so far out that the cuts of later steps may not be resolved.
  [[nodiscard]] bool point_is_far() const;

  // After any other verdict: the row as a weighted sum of rows in force. A weight is positive on an
  // upper limit and negative on a lower, and one of zero has the id -1.
  void copy_proof(int* ids, double* weights) const;
  // Whether rounding could have hidden a weight on a missing or distant limit.
  [[nodiscard]] bool proof_is_fragile() const;
  // Whether its terms cancel so far that rounding the rows to doubles would undo it.
  [[nodiscard]] bool proof_is_unstorable() const;

  // The basis, which is where the next question starts.
  void copy_basis(int* ids) const;
  void use_basis(int* ids);
  // Moves each row of a basis some steps later. An objective as much later has the same weights.
  void shift(int* ids, int steps) const;
  void forget_basis() { program_.use_artificial_basis(); }
  void save_basis() { program_.save_basis(); }
  void restore_basis() { program_.restore_basis(); }

  double tol = 0;  // The share of its limit by which a row may pass it. `start` sets it.

 private:
  int choose_basis();
  void find_outward();
  void aim_at(Limit limit, int step);
  void solve(double below, double above);
  [[nodiscard]] double cancellation() const;
  [[nodiscard]] double point_scale() const;

  Bracket last_{};
  int output_ = 0;  // The output of the last row that was probed.
  double last_bound_ = 0;
  double scale_ = 1;       // The objective is that row times this.
  bool complete_ = false;  // Whether the first basis has no artificial member.
};

}  // namespace oinf::detail
