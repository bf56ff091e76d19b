// Asks what a changing choice of rows implies, and why.
#pragma once

#include <functional>
#include <memory>

#include "analysis/invariant/plant.hpp"
#include "analysis/invariant/proofs.hpp"

namespace oinf::detail::invariant {

class FramedProgram;

// A row's id is its index in `rows`. The set is that of the rows in force. The LP's coordinates are
// chosen anew as the set shrinks.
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

  // Whether  row . z <= limit + allowed  on the set. If so, it writes the proof.
  bool implies(const double* row, double limit, double allowed, Terms& proof);

  // Takes a row out of force if the others imply it within `allowed`, and then writes the proof.
  // That may use the row itself, with twice its limit.
  bool drop_if_implied(int id, double allowed, Terms& proof);

  // Offers `accept` the proof of a row's maximum, if it has one, and then more precise proofs until
  // one is accepted. It is not for mirrored rows.
  void prove_maximum(const double* row, const std::function<bool(const Terms&)>& accept);

  // Starts the next LP from a basis near the one behind an earlier proof.
  void start_from(Proof proof);

  [[nodiscard]] bool in_force(int id) const { return places_[id] != dropped; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] Status status() const { return status_; }  // Numerical if the set is flat.

  // How often the set has shrunk so much that the LP needed new coordinates.
  [[nodiscard]] int shrinkings() const { return shrinkings_; }

 private:
  static constexpr int dropped = -1;

  void rebuild();
  void place(int id, double distance);
  int* basis_of(int id) { return bases_.data() + std::ptrdiff_t{id} * rows_.width; }
  double* witness(int place) { return witnesses_.data() + std::ptrdiff_t{place} * rows_.width; }
  void remember_basis(int id);
  void use_basis(const int* ids);
  [[nodiscard]] double threshold(double distance, double allowed) const;
  bool is_at_most(double most);
  void read_proof(Terms& proof);
  void refine(const double* row, Terms& proof);

  const Rows& rows_;
  bool mirrored_;
  Monitor& monitor_;
  Status status_ = Status::ok;
  std::unique_ptr<FramedProgram> program_;
  std::vector<int> places_;  // The place in the LP of each id.
  std::vector<int> ids_;     // The id at each place.
  std::vector<int> bases_;   // For each id, the ids in the basis that its last test ended with.
  std::vector<int> start_;   // Scratch for a starting basis.
  Values witnesses_;         // For each place, a point that broke that row and no other.
  Values last_witness_;      // The same for the last row that was found not to be implied.
  int count_ = 0;
  int shrinkings_ = 0;
};

}  // namespace oinf::detail::invariant
