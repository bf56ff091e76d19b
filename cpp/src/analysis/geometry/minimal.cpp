// Removes the redundant rows of a polyhedron.
#include <numeric>

#include "analysis/geometry/check.hpp"
#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {
namespace {

// Clarkson's method: each row is tested against the facets found so far, which are few. A point
// that breaks it gives a ray from the centre, and the first row that the ray meets is a facet.
// No row is dropped or kept until the check has seen its weights or its ray.
class Reduction {
 public:
  Reduction(const Inequalities& set, const Frame& frame, double tol, Monitor& monitor)
      : frame_(frame),
        monitor_(monitor),
        computed_(set.error != nullptr),
        tol_(std::max(tol, geometry::least_tol)),
        width_(frame.width()),
        check_(set, frame),
        program_(width_, frame.count(), frame.row_error),
        state_(frame.count(), State::open),
        turns_(width_, width_),
        weights_(Vector::Ones(width_)) {
    admitted_.reserve(state_.size());
    shares_.reserve(width_);
    program_.set_clearance(frame.slack.minCoeff());
  }

  // Appends the rows of H that stay.
  Status run(std::vector<int>& kept) {
    for (int i = 0; i < frame_.count() && !monitor_.interrupted(); ++i) settle(i);
    if (!settle_suspects()) return Status::numerical;
    for (int i = 0; i < frame_.count(); ++i) {
      if (state_[i] != State::dropped) kept.push_back(frame_.source[i]);
    }
    return Status::ok;
  }

 private:
  enum class State : std::uint8_t { open, dropped, facet, suspect };

  static constexpr int first_credit = 8;
  static constexpr double least_square = 1e-6;  // Of the sine by which a ray can still be turned.
  static constexpr double just_clear = 0.99;    // The speed that a turn leaves to the row it met.

  // How far the others may pass the row, over its slack.
  [[nodiscard]] double margin(int i) const {
    return tol_ + geometry::redundant_noises * frame_.noise[i] / frame_.slack[i];
  }

  void admit(int i, State state) {
    state_[i] = state;
    admitted_.push_back(i);
    program_.append(frame_.rows.row(i).data(), frame_.slack[i]);
  }

  // Drops the row if the LP finds it implied by those admitted, and the check agrees.
  bool drop_if_implied(int i) {
    const double most = 1 + margin(i);
    const double limit = frame_.slack[i] * most;
    last_ = program_.maximise(frame_.rows.row(i).data(), Stop::at(limit), monitor_);
    if (last_.outcome != Outcome::bracketed || last_.low > limit) return false;
    shares_.clear();
    const double closeness = 1 / frame_.slack[i];
    for (int k = 0; k < width_; ++k) {
      const int id = program_.member(k);
      if (id < 0 || !(program_.weight(k) > 0)) continue;
      const int row = admitted_[id];
      shares_.push_back({row, program_.weight(k) * frame_.slack[row] * closeness});
    }
    if (!check_.bounds(check_.normal(i), shares_, most)) return false;
    state_[i] = State::dropped;
    check_.drop(i);
    return true;
  }

  // Admits the first row along the ray. False if there is none that is still open.
  bool shoot(const double* direction) {
    monitor_.proceed(std::int64_t{width_} * frame_.count());
    const Hit hit = check_.shoot(direction);
    hit_ = hit.first;
    if (!(hit_.speed > 0)) return false;
    const double near = hit_.speed * (1 - geometry::tie_tolerance - 4 * margin(hit_.row));
    if (std::max(hit_.runner_up, 0.0) + 2 * hit.error < near) {
      if (state_[hit_.row] != State::open) return false;
      admit(hit_.row, State::facet);
      return true;
    }
    // Of rows that tie, the earliest is tried.
    const Eigen::Map<const Vector> ray(direction, width_);
    for (int i = 0; i < frame_.count(); ++i) {
      if (state_[i] != State::open) continue;
      if (i != hit_.row && frame_.rows.row(i).dot(ray) < near * frame_.slack[i]) continue;
      admit(i, State::suspect);
      return true;
    }
    return false;
  }

  // Where most rows are facets, rays alone show it, and save the LP. The first is the row's own
  // normal. Each later one is turned just clear of the row that the last one met, and stays as
  // clear of those met before.
  void aim_at(int i) {
    turns_.col(0) = frame_.rows.row(i);
    direction_ = frame_.slack[i] * turns_.col(0);
    for (int shot = 0; shot < width_ * (credit_ > first_credit ? 3 : 1); ++shot) {
      shoot(direction_.data());
      if (state_[i] != State::open || !(hit_.speed > 0) || width_ == 1) return;
      const int turn = 1 + shot % (width_ - 1);  // Once no way is left to turn, it starts over.
      auto across = turns_.col(turn);
      const auto normal = frame_.rows.row(hit_.row).transpose();
      across = normal;
      double square = 1;
      for (int k = 0; k < turn; ++k) {
        const double share = normal.dot(turns_.col(k)) * weights_[k];
        across -= share * turns_.col(k);
        square -= share * share / weights_[k];
      }
      if (square < least_square) return;
      weights_[turn] = 1 / square;
      direction_ -= (hit_.speed - just_clear) * frame_.slack[hit_.row] * weights_[turn] * across;
    }
  }

  void settle(int i) {
    // A ray passes every row, and a pivot only those admitted.
    const bool cheap = std::int64_t{program_.size() + 8 * width_} * width_ >= frame_.count();
    if (state_[i] == State::open && cheap && credit_ > 0) {
      aim_at(i);
      credit_ += state_[i] == State::open ? -2 : 1;
    }
    while (state_[i] == State::open && !drop_if_implied(i)) {
      if (!(last_.low > frame_.slack[i]) || !shoot(program_.point())) admit(i, State::suspect);
    }
  }

  // Latest first, so that the earliest of several equal rows is the one that stays.
  bool settle_suspects() {
    std::vector<std::pair<int, int>> suspects;  // Each row, and its place in the program.
    for (int id = 0; id < program_.size(); ++id) {
      if (state_[admitted_[id]] == State::suspect) suspects.emplace_back(admitted_[id], id);
    }
    std::sort(suspects.rbegin(), suspects.rend());
    for (const auto& [i, id] : suspects) {
      program_.set_limit(id, unlimited);
      if (!climb(i) && !computed_) return false;
      if (state_[i] != State::dropped) program_.set_limit(id, frame_.slack[i]);
    }
    return true;
  }

  bool climb(int i) {
    return program_.until_accepted(monitor_, [&] {
      if (monitor_.interrupted()) return false;
      if (drop_if_implied(i)) return true;
      const bool solved =
          last_.outcome == Outcome::bracketed || last_.outcome == Outcome::unbounded;
      return solved && check_.meets_first(i, program_.point(), tol_ / 2);
    });
  }

  const Frame& frame_;
  Monitor& monitor_;
  bool computed_;  // Such a set keeps a row that is in doubt, since it is right either way.
  double tol_;
  int width_;
  RowCheck check_;
  HeapProgram program_;
  std::vector<State> state_;
  std::vector<int> admitted_;  // The row behind each one of the program.
  std::vector<Share> shares_;
  Dense turns_;     // Orthogonal columns that span the rows that a ray is aimed by,
  Vector weights_;  // and the reciprocals of their squared lengths.
  Vector direction_;
  Fastest hit_{};              // Of the last ray.
  int credit_ = first_credit;  // Aiming goes on while it pays.
  Bracket last_{};
};

// Near the centre only the equalities limit the set. So a row that is constant on the hull is
// redundant exactly if it is a sum of other equalities, with no negative weight. One that is not
// shown to be stays.
void keep_constant_rows(const Inequalities& set, const Frame& frame, std::vector<int>& kept,
                        Monitor& monitor) {
  std::vector<int> ids = frame.equalities;
  const auto tight = static_cast<int>(ids.size());
  ids.insert(ids.end(), frame.constants.begin(), frame.constants.end());
  const auto count = static_cast<int>(ids.size());
  RowMajor rows(count, set.columns);
  Vector lengths(count);
  HeapProgram program(set.columns, count, 0);
  for (int i = 0; i < count; ++i) {
    rows.row(i) = dense(set.row(ids[i]), 1, set.columns) * frame.units.asDiagonal();
    lengths[i] = rows.row(i).stableNorm();
    rows.row(i) /= lengths[i];
    program.append(rows.row(i).data(), i < tight ? 0 : unlimited);
  }
  for (int i = count - 1; i >= 0 && !monitor.interrupted(); --i) {
    program.set_limit(i, unlimited);
    program.maximise(rows.row(i).data(), Stop::at(1), monitor);
    std::vector<Share> weights;
    for (int k = 0; k < set.columns; ++k) {
      const int j = program.member(k);
      if (j >= 0 && program.weight(k) > 0)
        weights.push_back({ids[j], program.weight(k) * lengths[i] / lengths[j]});
    }
    if (sums_to(set, frame.units, weights, ids[i])) continue;
    if (i < tight) program.set_limit(i, 0);
    kept.push_back(ids[i]);
  }
}

OwnedRows copy_rows(const Inequalities& set, const std::vector<int>& ids) {
  OwnedRows out;
  out.source = ids;
  out.H.reserve(ids.size() * set.columns);
  out.h.reserve(ids.size());
  for (const int i : ids) {
    out.H.insert(out.H.end(), set.row(i), set.row(i) + set.columns);
    out.h.push_back(set.h[i]);
  }
  return out;
}

// Rows that conflict only as far as doubles can tell may meet far away, once the others are gone.
std::vector<int> conflicting_rows(const Inequalities& set, const Frame& frame, Monitor& monitor) {
  const OwnedRows few = copy_rows(set, frame.source);
  const Frame alone({few.H.data(), few.h.data(), frame.count(), set.columns}, monitor);
  if (alone.shape == Shape::empty) return frame.source;
  std::vector<int> all(set.rows);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Status select(const Inequalities& set, const Frame& frame, double tol, std::vector<int>& kept,
              Monitor& monitor) {
  kept.clear();
  kept.reserve(frame.source.size());
  Status status = frame.status;
  if (status != Status::ok) return status;
  if (frame.shape == Shape::empty) {
    kept = conflicting_rows(set, frame, monitor);
  } else if (frame.count() > 0) {
    status = Reduction(set, frame, tol, monitor).run(kept);
  }
  if (frame.shape == Shape::flat) keep_constant_rows(set, frame, kept, monitor);
  if (frame.shape != Shape::solid) std::sort(kept.begin(), kept.end());
  return monitor.interrupted() ? Status::interrupted : status;
}

}  // namespace

Status minimal_rows(const Inequalities& set, double tol, std::vector<int>& kept, Monitor& monitor) {
  return select(set, Frame(set, monitor), tol, kept, monitor);
}

Status minimal_set(const Inequalities& set, double tol, OwnedRows& out, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (set.error != nullptr && frame.shape == Shape::empty) {
    out = {std::vector<double>(set.columns), {-1.0}, {}};
    return frame.status;
  }
  std::vector<int> kept;
  const Status status = select(set, frame, tol, kept, monitor);
  if (status != Status::ok) return status;
  out = copy_rows(set, kept);
  if (set.error == nullptr || frame.shape != Shape::flat) return status;
  const auto count = static_cast<int>(kept.size());
  const Frame as_given({out.H.data(), out.h.data(), count, set.columns}, monitor);
  if (as_given.shape == Shape::flat && as_given.hull.cols() == frame.hull.cols()) return status;
  for (std::size_t k = 0; k < kept.size(); ++k) {
    if (!std::binary_search(frame.equalities.begin(), frame.equalities.end(), kept[k])) continue;
    const Eigen::Map<const Vector> row(set.row(kept[k]), set.columns);
    const double level = accurate_dot(row.data(), frame.centre.data(), set.columns).value();
    out.h[k] = unless_rounded(level, row.cwiseAbs().dot(frame.centre.cwiseAbs()));
  }
  return status;
}

}  // namespace oinf::detail
