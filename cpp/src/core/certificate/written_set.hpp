// A claim and its set, as the parts of the check see them. Every comparison in this folder is
// written so that a NaN fails it.
#pragma once

#include "core/certificate/check.hpp"
#include "core/certificate/plant.hpp"
#include "proof/bound.hpp"

namespace oinf::detail {

// The most by which one step can take a row past its limit.
struct Excess {
  double level;  // By the weighted limits. Negative if there is room, and infinite if nothing is
                 // proved.
  // By a residual that counts as zero, once the coordinates' magnitudes sum to zero::range. It is
  // zero if the room in `level` covers it, and has then been taken from that.
  double stray;
};

class WrittenSet {
 public:
  WrittenSet(Arena& arena, const Sizes& sizes);

  // False unless the claim has one entry for each finite limit, and the set has that limit's steps
  // in order, from 0 up to the one that the entry names.
  bool read(const Problem& given, const Claim& claimed, const SetArrays& set, Monitor& watcher);

  // The excess at a limit's first missing step, by the claim's weights. This also sets
  // `next_limit`.
  Excess first_excess(int entry);

  // The same for any inequality  row . x <= limit  of one output, by any weights.
  // The row is overwritten.
  Excess excess(int output, int side, double* row, double limit, const proof::Term* weights,
                int count);

  // For each column, the largest share of its limits by which a unit moves a two-sided output.
  const double* two_sided_scales();

  // What the last call of `excess` or `first_excess` summed.
  [[nodiscard]] const proof::Combination& combination() const { return combination_; }

  // Raises an output's peaks by following its row beyond the steps that the set holds. False if
  // that has been done already.
  bool extend_peaks(int output);

  [[nodiscard]] double distance(int output, int side) const {
    return distances_[side_index(output, side)];
  }

  // The check follows no response for longer than this, which keeps its work in step with the
  // set's.
  [[nodiscard]] double patience() const { return 1000 * (claim->index + 100.0); }

  [[nodiscard]] double nearer_distance(int output) const {
    return std::min(distance(output, 1), distance(output, -1));
  }

  const Problem* problem = nullptr;
  const Claim* claim = nullptr;
  Monitor* monitor = nullptr;
  proof::Rows rows{};
  const Origin* origins = nullptr;
  Plant plant;
  Response response;
  Matrix<double> peak;  // For each output and column, at most the largest that its row gets there.
  Matrix<double> work;  // Two padded rows, which the calls above overwrite.
  double* next_limit;   // By side_index, the limit of the first missing step.

 private:
  void find_zeroed_gains(int output) const;
  void take_out_zeroed_gains(int output, int side, double* row, const proof::Term* weights,
                             int count) const;
  Excess judge_combination(int output, int side, double limit);
  [[nodiscard]] double column_scale(int column, bool two_sided) const;

  double* distances_;  // By side_index: of each limit from the equilibrium,
  int* last_rows_;     // and its last row in the set, or -1.
  bool* extended_;     // For each output, whether extend_peaks has run.
  // For each output and input: the gain that the claim takes as zero, as a share of the output's
  // nearer limit. Any small value gives a valid proof, so single precision will do.
  Matrix<float> zeroed_gain_;
  bool has_scales_ = false;  // Whether the row after the last of `peak` holds two_sided_scales.
  proof::Term* weights_;
  proof::Combination combination_;
};

// The other parts of the check. See check.hpp.
bool steady_rows_hold(WrittenSet& set);
bool builds_up_within(WrittenSet& set, double share, const double* added, Arena scratch);
Finding judge_witness(WrittenSet& set, double tol, Arena scratch);

}  // namespace oinf::detail
