#include "analysis/geometry/maximiser.hpp"

namespace oinf::detail {
namespace {

using geometry::distant;

constexpr int max_turns = 4;

}  // namespace

Maximiser::Maximiser(const Inequalities& set, const Frame& frame, Monitor& monitor)
    : point(set.columns),
      frame_(frame),
      monitor_(monitor),
      check_(set, frame),
      program_(std::max(frame.width(), 1), frame.count(), frame.row_error) {
  // A vertex on a distant row has a large rounding error, so those rows wait until they matter.
  for (const bool later : {false, true}) {
    near_ = static_cast<int>(order_.size());
    for (int i = 0; i < frame.count(); ++i) {
      if ((frame.slack[i] >= distant) == later) order_.push_back(i);
    }
  }
  for (const int i : order_) program_.append(frame.rows.row(i).data(), frame.slack[i]);
}

Status Maximiser::run(const double* given) {
  const auto size = static_cast<int>(point.size());
  const double scale = row_scale(given, size);
  const Dense direction = scale * dense(given, 1, size);
  const Dense on_hull = frame_.on_hull(direction);
  point = frame_.centre;
  value = HUGE_VAL;
  if (!monitor_.proceed(std::int64_t{size} * size)) return Status::interrupted;
  if (frame_.is_constant(direction, on_hull)) {
    value = accurate_dot(direction.data(), point.data(), size).value() / scale;
    return Status::ok;
  }
  if (!frame_.ignores_lines(on_hull)) {
    ray = product(frame_.hull, frame_.along_lines(on_hull).transpose());
    return Status::ok;
  }
  const bool proved = program_.until_accepted(monitor_, [&] {
    aim(on_hull);
    Outcome outcome = solve();
    Dense turned = direction;
    for (int turns = 0; outcome == Outcome::unbounded; ++turns) {
      if (check_.escapes(direction.data(), program_.point())) {
        ray = check_.offset();
        return true;
      }
      if (turns == max_turns) break;
      // The direction may rise along this ray by rounding error alone. It is turned away from the
      // ray, by a part of the backward error, and the LP is solved again.
      const Dense away = direction.cwiseAbs().cwiseProduct(check_.offset().transpose().cwiseSign());
      turned -= geometry::entry_tolerance / (2 * max_turns) * away;
      aim(accurate_product(turned, frame_.hull));
      outcome = solve();
    }
    if (outcome != Outcome::bracketed) return false;
    // Rounding can make parallel sides converge. They then meet so far out that the way there is a
    // ray, within the backward error.
    if (norm_max(program_.point(), frame_.width()) > distant &&
        check_.escapes(direction.data(), program_.point())) {
      ray = check_.offset();
      return true;
    }
    load_shares();
    if (!check_.maximises(direction.data(), program_.point(), shares_)) return false;
    value = check_.maximum(direction.data(), shares_, point.data()) / scale;
    return true;
  });
  if (proved) return Status::ok;
  return monitor_.interrupted() ? Status::interrupted : Status::numerical;
}

void Maximiser::aim(const Dense& on_hull) {
  objective_ = accurate_product(on_hull, frame_.turn);
  length_ = objective_.cwiseAbs().maxCoeff();
  objective_ /= length_;
}

Outcome Maximiser::solve() {
  if (!program_.is_retry() && near_ < program_.size()) {
    program_.use_first(near_);
    const Outcome outcome = program_.maximise(objective_.data(), {}, monitor_).outcome;
    if (outcome == Outcome::bracketed && norm_1(program_.point(), frame_.width()) < distant)
      return outcome;
  }
  program_.use_first(program_.size());
  return program_.maximise(objective_.data(), {}, monitor_).outcome;
}

void Maximiser::load_shares() {
  shares_.clear();
  for (int k = 0; k < frame_.width(); ++k) {
    const int id = program_.member(k);
    if (id < 0 || !(program_.weight(k) > 0)) continue;
    shares_.push_back({order_[id], program_.weight(k) * frame_.slack[order_[id]] * length_});
  }
}

double Maximiser::height(const double* given) const {
  return value - accurate_dot(given, frame_.centre.data(), static_cast<int>(point.size())).value();
}

double Maximiser::rounding(const Vector& sizes) const {
  const double noise = sizes.dot(4 * machine_epsilon * point.cwiseAbs() + frame_.hull_error);
  return geometry::flat_noises * noise +
         geometry::entry_tolerance * sizes.dot((point - frame_.centre).cwiseAbs());
}

}  // namespace oinf::detail
