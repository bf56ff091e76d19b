// An LP over a set's rows, in coordinates in which the set is centred and roughly round.
#pragma once

#include "analysis/geometry/frame.hpp"
#include "analysis/invariant/plant.hpp"
#include "analysis/lp/heap_program.hpp"

namespace oinf::detail::invariant {

// A row is first loaded, which writes it in the LP's coordinates with unit length. It can then be
// maximised, or given a place among the LP's rows.
class FramedProgram {
 public:
  // Takes its coordinates from `set`, and starts with no rows and room for `capacity`. If
  // `mirrored`, the set is symmetric about zero, and each row limits its negative too.
  FramedProgram(const Rows& set, bool mirrored, int capacity, Monitor& monitor);

  // Numerical if the set has no interior. Nothing else may be called unless it is ok.
  [[nodiscard]] Status status() const;
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] bool is_full() const { return lp_.size() == capacity_; }

  // For its basis and its last answer.
  HeapProgram& lp() { return lp_; }

  // False if the row varies along a line that the set contains.
  bool load(const double* row);
  void load_place(int place);

  // The loaded row, and the length that it was divided by.
  [[nodiscard]] const double* loaded() const { return loaded_.data(); }
  [[nodiscard]] double length() const { return length_; }

  // The distance from the LP's origin to the boundary of the loaded row, or of a placed one.
  [[nodiscard]] double distance(const double* row, double limit) const;
  [[nodiscard]] double distance(int place) const { return distances_[place]; }

  // Adds the loaded row, with its boundary at this distance, and returns its place.
  int add(double distance);
  void remove(int place);

  // Sets a placed row's limit to `factor` times the one that it was added with.
  void relax(int place, double factor);

  // Maximises the loaded row. It takes more precision until the maximum is known to be on one side
  // of `threshold`.
  Bracket maximise(double threshold);

  // Converts a weight on a placed row, in the loaded row, from the LP's scale to the caller's.
  [[nodiscard]] double unscaled(double weight, int place) const {
    return weight * length_ / (lengths_[place] * divisor(place));
  }

 private:
  [[nodiscard]] double divisor(int place) const;

  Monitor& monitor_;
  Frame frame_;
  bool mirrored_;
  int rank_;
  int capacity_;
  std::vector<bool> used_;  // Whether any row of the set has an entry in each column.
  Values loaded_;
  double length_ = 0;
  Values lengths_;           // Of the row at each place, when it was loaded.
  Values distances_;         // Of the row at each place, when it was added.
  std::vector<int> vacant_;  // The places of removed rows.
  HeapProgram lp_;
};

}  // namespace oinf::detail::invariant
