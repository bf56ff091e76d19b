#include "core/certificate/later_steps.hpp"

#include "core/certificate/tolerances.hpp"
#include "core/lp/program.hpp"

namespace oinf::detail {
namespace {

// The set as an LP. Each output is divided by its nearer limit, and each column by its peak. The
// two sides of an output at one step, which are neighbours in the set, share a row of the LP.
class Proposer {
 public:
  Proposer(Arena& arena, const WrittenSet& set)
      : set_(set),
        width_(set.plant.columns),
        scales_(arena.take<double>(width_)),
        row_(arena.take<double>(width_)),
        weights_(arena.take<proof::Term>(width_)),
        program_(arena, width_, set.rows.count, RowFormat{1, false}) {}

  [[nodiscard]] bool has_room() const { return program_.capacity() > 0; }

  void load() {
    std::fill_n(scales_, width_, 0.0);
    for (int i = 0; i < set_.rows.count; ++i) {
      for (int k = 0; k < width_; ++k) {
        scales_[k] = std::max(scales_[k], std::abs(set_.rows.row(i)[k]) / unit(i));
      }
    }
    for (int k = 0; k < width_; ++k) scales_[k] = scales_[k] > 0 ? 1 / scales_[k] : 0;
    program_.start(width_, padded(width_));
    // Any of the rows give a valid proof. So if they do not all fit, an even sample is taken, which
    // includes the first and the last.
    std::int64_t count = 0;
    for (int i = 0; i < set_.rows.count; ++i) count += is_paired(i) ? 0 : 1;
    const std::int64_t room = std::min<std::int64_t>(program_.capacity(), count);
    for (int i = 0, seen = 0; i < set_.rows.count; i += is_paired(i) ? 2 : 1, ++seen) {
      if (seen * (room - 1) < program_.size() * (count - 1)) continue;
      const double upper = set_.rows.h[i] / unit(i);
      scale(set_.rows.row(i), 1 / unit(i));
      program_.append(row_, upper, is_paired(i) ? -set_.rows.h[i + 1] / unit(i) : -unlimited);
      program_.note(program_.size() - 1, 0) = i;
    }
    program_.enforce(program_.size());
    program_.scale() = {1, 1, sum_rounding(width_), 0};
  }

  // The weights that give a row its least bound. Returns their number.
  int propose(const double* row) {
    scale(row, 1);
    const double size = norm_max(row_, width_) + tolerance::tiny;
    program_.aim(row_, 1 / power_of_two(size));
    if (program_.maximise({}, *set_.monitor).outcome != Outcome::bracketed) return 0;
    int count = 0;
    for (int k = 0; k < width_; ++k) {
      const double weight = program_.weights()[k];
      if (program_.members()[k] < 0 || std::abs(weight) <= tolerance::no_weight) continue;
      const auto i = static_cast<int>(program_.note(program_.members()[k], 0));
      if (weight < 0 && !is_paired(i)) continue;
      weights_[count++] = {weight > 0 ? i : i + 1, std::abs(weight) * power_of_two(size) / unit(i)};
    }
    return count;
  }

  [[nodiscard]] const proof::Term* weights() const { return weights_; }

 private:
  [[nodiscard]] double unit(int i) const { return set_.nearer_distance(set_.origins[i].output); }

  [[nodiscard]] bool is_paired(int i) const {
    return i + 1 < set_.rows.count && set_.origins[i].output == set_.origins[i + 1].output &&
           set_.origins[i].step == set_.origins[i + 1].step;
  }

  void scale(const double* row, double factor) const {
    for (int k = 0; k < width_; ++k) row_[k] = row[k] * factor * scales_[k];
  }

  const WrittenSet& set_;
  int width_;
  double* scales_;
  double* row_;
  proof::Term* weights_;
  Program program_;
};

// The share of each limit's distance that it may be passed by is `tol`. A disturbance with a bias
// can make a later step's limit larger than that distance, and so the share of it smaller.
double allowed_share(WrittenSet& set, double tol) {
  double most = 1;
  for (int entry = 0; entry < set.claim->limits && set.problem->sizes.disturbances > 0; ++entry) {
    const auto [output, side, step] = set.claim->implied[entry];
    double limit = rounded(set.plant.first_limit(output, side));
    for (set.response.start(set.plant, output);;) {
      most = std::max(most, limit / set.distance(output, side));
      if (set.response.has_settled()) break;
      limit -= set.plant.push(set.response.row(), side);
      if (!set.response.advance(*set.monitor)) return 0;
    }
  }
  return tol / most;
}

}  // namespace

bool later_steps_stay_within(WrittenSet& set, double tol, const double* first_excess,
                             Arena scratch) {
  Proposer proposer(scratch, set);
  if (!scratch.fits() || !proposer.has_room()) return false;
  proposer.load();
  const double share = allowed_share(set, tol);
  for (int entry = 0; entry < set.claim->limits; ++entry) {
    const auto [output, side, first_step] = set.claim->implied[entry];
    double excess = first_excess[side_index(output, side)];
    double limit = set.next_limit[side_index(output, side)];
    if (excess <= 0) continue;
    set.extend_peaks(output);  // It uses the response, so it must not run during the loop.
    Response& response = set.response;
    for (response.start(set.plant, output); excess > 0;) {
      if (!(excess <= share * limit)) return false;
      const bool missing = response.step() >= first_step;
      if (missing && response.has_settled()) break;
      if (missing) limit -= set.plant.push(response.row(), side);
      if (!response.advance(*set.monitor)) return false;
      if (!missing) continue;
      double* const row = set.work[0];
      for (int k = 0; k < set.plant.columns; ++k) row[k] = side * response.row()[k];
      const int count = proposer.propose(row);
      excess = set.excess(output, side, row, limit, proposer.weights(), count);
    }
  }
  return true;
}

}  // namespace oinf::detail
