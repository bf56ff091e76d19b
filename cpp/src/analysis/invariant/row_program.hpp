// Asks what a changing choice of rows implies. It is the only user of the LP in this folder.
#pragma once

#include <memory>

#include "analysis/invariant/plant.hpp"
#include "analysis/invariant/proofs.hpp"

namespace oinf::detail::invariant {

// It works in coordinates in which the set is roughly round, and chooses them anew as it shrinks.
class RowProgram {
 public:
  // `rows` may grow. If `mirrored`, each stands for itself and its negative, with the same limit,
  // and a proof has a negative weight for the latter.
  RowProgram(const Rows& rows, bool mirrored, Monitor& monitor);
  ~RowProgram();
  RowProgram(const RowProgram&) = delete;
  RowProgram(RowProgram&&) = delete;
  RowProgram& operator=(const RowProgram&) = delete;
  RowProgram& operator=(RowProgram&&) = delete;

  // Puts in force the rows that are new since the last call.
  void add_all();

  // Whether  row . z <= limit + allowed  on the set, and if so, why. In doubt it is not.
  bool implies(const double* row, double limit, double allowed, Term* proof);

  // Starts the next LP from the rows of an earlier proof that are still in force.
  void start_from_proof(const Term* proof);

  // Takes a row out of force if the others imply it, and then says why. The proof may use the row
  // itself, with twice its limit.
  bool drop_if_implied(int id, double allowed, Term* proof);

  // The proof of the least limit for a row, refined to full precision. False if there is none.
  bool best_proof(const double* row, Term* proof);

  [[nodiscard]] bool in_force(int id) const { return places_[id] != dropped; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int shrinkings() const { return shrinkings_; }  // That forced new coordinates.
  [[nodiscard]] Status status() const { return status_; }       // Numerical if the set is flat.

 private:
  struct State;
  static constexpr int dropped = -1;

  void rebuild();
  bool load(const double* row);
  void append(int id);
  void set_limit(int place, double limit);
  void remember_basis(int id);
  void start_from(const int* ids);
  [[nodiscard]] double distance(const double* row, double limit) const;
  bool within(double limit, double allowed);
  bool still_needed(int place, double most);
  void read_proof(Term* proof) const;

  const Rows& rows_;
  bool mirrored_;
  Monitor& monitor_;
  Status status_ = Status::ok;
  std::unique_ptr<State> state_;
  std::vector<int> places_;  // Of each row in the LP.
  std::vector<int> bases_;   // For each row, the basis that its last test ended with.
  int count_ = 0;
  int shrinkings_ = 0;
  double length_ = 0;  // Of the row that was loaded last, in the LP's coordinates.
};

}  // namespace oinf::detail::invariant
