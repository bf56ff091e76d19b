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

// A base of its own, since the rows must be laid out after it.
struct ProberMemory {
  double* outward_;  // A direction that is bounded only if the whole set is.
};

class Prober : private ProberMemory, public RowStore {
 public:
  Prober(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format);

  // Makes the first rows and a basis. Returns the last step that the basis draws on. While there is
  // room, `annex` is a point for each limit, for the caller to use.
  int start(const Problem& problem, const Model& model, const Settings& settings, Monitor& monitor);

  // Without `tell_ties`, a tie may be reported as slack, which is quicker. A verdict that rounding
  // leaves open is a failure.
  Verdict probe(Limit limit, int step, bool tell_ties);
  bool implied(Limit limit, int step) { return probe(limit, step, false) != Verdict::broken; }

  // The factor by which a padded point breaks a row, once it is scaled to meet those in force. It
  // is rounded down, to zero if it is under one.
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

  // After `broken`: a point inside the rows in force that breaks the limit,
  void point(double* out) const;
  // the same as the LP left it, padded and on the boundary,
  void copy_point(double* out) const { std::copy_n(program_.point(), model().stride(), out); }
  // and whether it is too far out for the verdicts on later steps to be sure.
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
  // Moves each row some steps later. A row as much later then has the same weights.
  void shift(int* ids, int steps) const;
  void forget_basis() { program_.use_artificial_basis(); }
  void save_basis() { program_.save_basis(); }
  void restore_basis() { program_.restore_basis(); }

  double tol = 0;  // From the settings, at each start.

 private:
  int choose_basis();
  void find_outward();
  void aim_at(Limit limit, int step);
  void solve(double below, double above);
  [[nodiscard]] double cancellation() const;
  [[nodiscard]] double point_scale() const;

  Bracket last_{};
  int output_ = 0;  // Of the row in question.
  double last_bound_ = 0;
  double scale_ = 1;       // Of the objective, over the row in question.
  bool complete_ = false;  // Whether the first basis has no artificial member.
};

}  // namespace oinf::detail
