#include "core/certificate/later_steps.hpp"

#include "core/certificate/tolerances.hpp"
#include "core/lp/program.hpp"

namespace oinf::detail {
namespace {

// Maximises a row over the set by constraint generation, which needs little memory: the LP holds a
// few of the set's rows, and takes in the one that its solution breaks most. Each row is divided by
// its output's nearer limit, and each column by its largest entry.
class Proposer {
 public:
  Proposer(Arena& arena, const WrittenSet& set)
      : set_(set),
        width_(set.plant.columns),
        scales_(arena.take<double>(width_)),
        row_(arena.take<double>(width_)),
        weights_(arena.take<proof::Term>(width_)),
        program_(arena, width_, 4LL * width_, RowFormat{1, false}) {}

  [[nodiscard]] bool has_room() const { return program_.capacity() > width_; }

  void start() {
    std::fill_n(scales_, width_, 0.0);
    for (int i = 0; i < set_.rows.count; ++i) {
      for (int k = 0; k < width_; ++k) {
        scales_[k] = std::max(scales_[k], std::abs(set_.rows.row(i)[k]) / unit(i));
      }
    }
    for (int k = 0; k < width_; ++k) scales_[k] = scales_[k] > 0 ? 1 / scales_[k] : 0;
    program_.start(width_, padded(width_));
    program_.scale() = {1, 1, sum_rounding(width_), 0};
  }

  // Finds the weights that give a row its least bound, and returns their number.
  int propose(const double* row) {
    scale(row, 1);
    const double size = power_of_two(norm_max(row_, width_) + tolerance::tiny);
    program_.aim(row_, 1 / size);
    for (int round = 0; round <= set_.rows.count; ++round) {
      const Outcome outcome = program_.maximise({}, *set_.monitor).outcome;
      const bool ray = outcome == Outcome::unbounded;
      if ((!ray && outcome != Outcome::bracketed) || !take_in(most_broken(ray))) break;
    }
    int count = 0;
    for (int k = 0; k < width_; ++k) {
      const double weight = program_.weights()[k];
      if (program_.members()[k] < 0 || weight <= tolerance::no_weight) continue;
      const auto i = static_cast<int>(program_.note(program_.members()[k], 0));
      weights_[count++] = {i, weight * size / unit(i)};
    }
    return count;
  }

  [[nodiscard]] const proof::Term* weights() const { return weights_; }

 private:
  [[nodiscard]] double unit(int i) const { return set_.nearer_distance(set_.origins[i].output); }

  void scale(const double* row, double factor) const {
    for (int k = 0; k < width_; ++k) row_[k] = row[k] * factor * scales_[k];
  }

  // The row of the set that the LP's point or ray breaks most, or -1.
  [[nodiscard]] int most_broken(bool ray) const {
    scale(program_.point(), 1);
    int worst = -1;
    double most = tolerance::unseen * norm_1(program_.point(), width_);
    for (int i = 0; i < set_.rows.count; ++i) {
      const double excess =
          (dot(set_.rows.row(i), row_, width_) - (ray ? 0 : set_.rows.h[i])) / unit(i);
      if (excess > most) worst = i;
      most = std::max(most, excess);
    }
    set_.monitor->proceed(std::int64_t{2} * set_.rows.count * width_);
    return worst;
  }

  // Puts row i in the LP. Once that is full, the row replaces the next one that is not in the
  // basis.
  bool take_in(int i) {
    if (i < 0) return false;
    scale(set_.rows.row(i), 1 / unit(i));
    const int* const members = program_.members();
    do {
      place_ = (place_ + 1) % program_.capacity();
    } while (std::count(members, members + width_, place_) > 0);
    if (place_ < program_.size()) {
      program_.replace(place_, row_, set_.rows.h[i] / unit(i), -unlimited);
    } else {
      program_.append(row_, set_.rows.h[i] / unit(i), -unlimited);
    }
    program_.note(place_, 0) = i;
    program_.enforce(program_.size());
    return true;
  }

  const WrittenSet& set_;
  int width_;
  int place_ = -1;  // Where the last row went in the LP.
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
      if (set.response.step() > set.patience() || !set.response.advance(*set.monitor)) return 0;
    }
  }
  return tol / most;
}

}  // namespace

bool later_steps_stay_within(WrittenSet& set, double tol, const double* first_excess,
                             Arena scratch) {
  Proposer proposer(scratch, set);
  if (!scratch.fits() || !proposer.has_room()) return false;
  proposer.start();
  const double share = allowed_share(set, tol);
  for (int entry = 0; entry < set.claim->limits; ++entry) {
    const auto [output, side, first_step] = set.claim->implied[entry];
    double excess = first_excess[side_index(output, side)];
    double limit = set.next_limit[side_index(output, side)];
    if (excess <= 0) continue;
    set.extend_peaks(output);  // It uses the response, so it must not run during the loop.
    Response& response = set.response;
    for (response.start(set.plant, output); excess > 0;) {
      // An LP costs about a hundred steps.
      if (!(excess <= share * limit) || 100.0 * response.step() > set.patience()) return false;
      const bool missing = response.step() >= first_step;
      if (missing && response.has_settled()) break;
      if (missing) limit -= set.plant.push(response.row(), side);
      if (!response.advance(*set.monitor)) return false;
      if (!missing) continue;
      double* const row = set.work[0];
      for (int k = 0; k < set.plant.columns; ++k) row[k] = side * response.row()[k];
      const int count = proposer.propose(row);
      const Excess found = set.excess(output, side, row, limit, proposer.weights(), count);
      excess = found.level + found.stray;
    }
  }
  return true;
}

}  // namespace oinf::detail
