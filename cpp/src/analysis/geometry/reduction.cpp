#include "analysis/geometry/reduction.hpp"

#include <utility>

#include "analysis/geometry/check.hpp"

namespace oinf::detail {
namespace {

// Clarkson's method: each row is tested against the facets found so far, which are few. A point
// that breaks it gives a ray from the centre, and the first row that the ray meets is a facet.
// No row is dropped or kept until the check has seen its weights or its ray.
//
// Where rows tie along a ray, one is admitted as a suspect, and is tested against all the others at
// the end. A proof that used a suspect is void once that suspect is dropped, and is made again from
// the rows that are left. So the tolerances of several drops never add up.
class Reduction {
 public:
  Reduction(const Inequalities& set, const Frame& frame, double tol, Monitor& monitor)
      : frame_(frame),
        monitor_(monitor),
        keeps_doubtful_(set.error != nullptr || set.equilibrium != nullptr),
        tol_(std::max(tol, geometry::cancellation)),
        reach_(Vector::Ones(frame.count())),
        width_(frame.width()),
        check_(set, frame),
        program_(width_, frame.count(), frame.row_error),
        state_(frame.count(), State::open),
        turns_(width_, width_),
        weights_(Vector::Ones(width_)) {
    admitted_.reserve(state_.size());
    shares_.reserve(width_);
    program_.set_clearance(frame.slack.minCoeff());
    if (set.equilibrium != nullptr) measure_from_equilibrium(set);
  }

  // Appends the rows of H that stay.
  Status run(std::vector<int>& kept) {
    for (int i = 0; i < frame_.count() && !monitor_.interrupted(); ++i) settle(i);
    if (!settle_suspects()) return Status::numerical;
    if (restore_unproved()) {
      // The restored rows may imply some suspects outright.
      const double tol = std::exchange(tol_, geometry::cancellation);
      keeps_doubtful_ = true;
      settle_suspects();
      tol_ = tol;
      restore_unproved();
    }
    for (int i = 0; i < frame_.count(); ++i) {
      if (state_[i] != State::dropped) kept.push_back(frame_.source[i]);
    }
    return Status::ok;
  }

 private:
  enum class State : std::uint8_t { open, dropped, facet, suspect };

  static constexpr int first_credit = 8;
  // A ray is turned until the row that it met has this value where the wanted row has one.
  static constexpr double just_clear = 0.99;

  // If every row holds within tol of its distance from an inner point, the result lies in the set
  // enlarged by 1 + tol about that point. An equilibrium outside gives no such bound.
  void measure_from_equilibrium(const Inequalities& set) {
    const Vector offset = dense(set.equilibrium, set.columns, 1) - frame_.centre;
    for (int i = 0; i < frame_.count(); ++i)
      reach_[i] =
          std::min(1.0, accurate_slack(check_.normal(i), 1, offset.data(), set.columns).value());
    if (reach_.minCoeff() > 0) return;
    reach_.setOnes();
    tol_ = std::min(tol_, geometry::gap_tolerance);
  }

  // How far the others may pass the row, as a share of its slack.
  [[nodiscard]] double margin(int i) const {
    return std::max(tol_ * reach_[i], geometry::cancellation) +
           geometry::clear_noises * frame_.noise[i] / frame_.slack[i];
  }

  void admit(int i, State state) {
    state_[i] = state;
    admitted_.push_back(i);
    program_.append(frame_.rows.row(i).data(), frame_.slack[i]);
  }

  // Whether the LP finds the row implied by those admitted, and the check agrees.
  bool is_implied(int i) {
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
    if (!(check_.bound(check_.normal(i), shares_, geometry::residual_tolerance * reach_[i]) <=
          most))
      return false;
    for (const proof::Term& term : shares_) {
      if (state_[term.row] == State::suspect) reliances_.emplace_back(i, term.row);
    }
    return true;
  }

  bool drop_if_implied(int i) {
    if (!is_implied(i)) return false;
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
      if (square < geometry::shallow * geometry::shallow) return;
      weights_[turn] = 1 / square;
      direction_ -= (hit_.speed - just_clear) * frame_.slack[hit_.row] * weights_[turn] * across;
    }
  }

  void settle(int i) {
    // A ray costs a pass over all rows, while an LP costs several over the admitted rows alone.
    const bool cheap = std::int64_t{program_.size() + 8 * width_} * width_ >= frame_.count();
    if (state_[i] == State::open && cheap && credit_ > 0) {
      aim_at(i);
      credit_ += state_[i] == State::open ? -2 : 1;
    }
    while (state_[i] == State::open && !drop_if_implied(i)) {
      if (!(last_.low > frame_.slack[i]) || !shoot(program_.point())) admit(i, State::suspect);
    }
  }

  // Tests each suspect against the other admitted rows. False if one stays in doubt. The latest
  // goes first, so that the earliest of several equal rows is the one that stays.
  bool settle_suspects() {
    std::vector<std::pair<int, int>> suspects;  // Each row, and its place in the program.
    for (int id = 0; id < program_.size(); ++id) {
      if (state_[admitted_[id]] == State::suspect) suspects.emplace_back(admitted_[id], id);
    }
    std::sort(suspects.rbegin(), suspects.rend());
    for (const auto& [i, id] : suspects) {
      program_.set_limit(id, unlimited);
      if (!decide(i) && !keeps_doubtful_) return false;
      if (state_[i] != State::dropped) program_.set_limit(id, frame_.slack[i]);
    }
    return true;
  }

  // Proves again each row whose proof used a suspect that is now dropped, or else takes the row
  // back. That only shrinks the set, so the other proofs stand. Returns whether any came back.
  bool restore_unproved() {
    std::vector<int> unproved;
    for (const auto& [row, suspect] : reliances_) {
      if (state_[suspect] == State::dropped) unproved.push_back(row);
    }
    std::sort(unproved.begin(), unproved.end());
    unproved.erase(std::unique(unproved.begin(), unproved.end()), unproved.end());
    bool restored = false;
    for (const int i : unproved) {
      if (state_[i] != State::dropped || monitor_.interrupted() || is_implied(i)) continue;
      restored = true;
      check_.restore(i);
      const auto place = std::find(admitted_.begin(), admitted_.end(), i) - admitted_.begin();
      state_[i] = State::suspect;
      if (place == program_.size())
        admit(i, State::suspect);
      else
        program_.set_limit(static_cast<int>(place), frame_.slack[i]);
    }
    return restored;
  }

  // Drops the row, or proves it needed by a ray that meets it first. False if neither succeeds.
  bool decide(int i) {
    return program_.until_accepted(monitor_, [&] {
      if (monitor_.interrupted()) return false;
      if (drop_if_implied(i)) return true;
      const bool solved =
          last_.outcome == Outcome::bracketed || last_.outcome == Outcome::unbounded;
      return solved && check_.meets_first(i, program_.point(), tol_ * reach_[i] / 2);
    });
  }

  const Frame& frame_;
  Monitor& monitor_;
  bool keeps_doubtful_;  // Whether a row that is in doubt is kept, rather than an error.
  double tol_;
  Vector reach_;  // The distance that tol_ is a share of, over each row's slack at the centre.
  int width_;
  RowCheck check_;
  HeapProgram program_;
  std::vector<State> state_;
  std::vector<int> admitted_;  // The row behind each one of the program.
  std::vector<proof::Term> shares_;
  std::vector<std::pair<int, int>> reliances_;  // A dropped row, and a suspect in its proof.
  Dense turns_;     // Orthogonal columns that span the rows that a ray is aimed by.
  Vector weights_;  // The reciprocals of their squared lengths.
  Vector direction_;
  Fastest hit_{};              // The first two rows that the last ray met.
  int credit_ = first_credit;  // Rises when aiming finds a facet, and falls when not. Zero ends it.
  Bracket last_{};
};

}  // namespace

Status find_facets(const Inequalities& set, const Frame& frame, double tol, std::vector<int>& kept,
                   Monitor& monitor) {
  return Reduction(set, frame, tol, monitor).run(kept);
}

}  // namespace oinf::detail
