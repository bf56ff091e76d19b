#include "analysis/polyhedron.hpp"

#include <limits>

#include "analysis/frame.hpp"

namespace oinf::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// Clarkson's method: each row is tested against the facets found so far, which are few. A point
// that breaks it gives a ray from the centre, and the first row that the ray meets is a facet.
class Reduction {
 public:
  Reduction(const Frame& frame, double tol, Monitor& monitor)
      : frame_(frame),
        monitor_(monitor),
        tol_(tol),
        width_(static_cast<int>(frame.rows.cols())),
        program_(width_, frame.rows.rows(), frame.blur),
        state_(frame.rows.rows(), State::open) {}

  std::vector<int> run() {
    const int count = static_cast<int>(frame_.rows.rows());
    if (frame_.shape == Shape::solid) {
      program_->simplex.clearance = frame_.slack.minCoeff();
      closeness_ = frame_.rows.array().colwise() / frame_.slack.array();
      for (int i = 0; i < count && !monitor_.interrupted(); ++i) settle(i);
    } else {
      for (int i = 0; i < count; ++i) admit(i, State::suspect);
    }
    drop_suspects();
    std::vector<int> kept;
    for (int i = 0; i < count; ++i) {
      if (state_[i] != State::dropped) kept.push_back(frame_.source[i]);
    }
    return kept;
  }

 private:
  enum class State : std::uint8_t { open, dropped, facet, suspect };

  [[nodiscard]] double margin(int i) const {
    return tol_ * (frame_.slack[i] > 0 ? frame_.slack[i] : 1) + 4 * frame_.noise[i];
  }

  void admit(int i, State state) {
    state_[i] = state;
    admitted_.emplace_back(i, program_->size());
    program_->append(frame_.rows.row(i).data(), frame_.slack[i], -unlimited);
    program_->simplex.rows.count = program_->size();
  }

  // A row in wide doubt is kept, which never changes the set.
  bool implied(int i) {
    std::copy_n(frame_.rows.row(i).data(), width_, program_->simplex.objective);
    const double limit = frame_.slack[i] + margin(i);
    last_ = program_->maximise(limit, limit, monitor_);
    if (last_.high <= limit) return true;
    return last_.outcome == Outcome::bracketed && last_.value <= limit &&
           last_.high - last_.low <= 1e-7 * std::max(limit, 1.0);
  }

  // Admits the first row along the ray. False if there is none that is still open.
  bool shoot(const double* direction) {
    monitor_.proceed(closeness_.size());
    speeds_.noalias() = closeness_ * Eigen::Map<const Vector>(direction, width_);
    Eigen::Index first = 0;
    const double fastest = speeds_.maxCoeff(&first);
    if (!(fastest > 0)) return false;
    const auto hit = static_cast<int>(first);
    const double near = fastest * (1 - 1e-7 - 4 * margin(hit) / frame_.slack[hit]);
    const bool alone = (speeds_.array() >= near).count() == 1;
    for (int i = alone ? hit : 0; i < (alone ? hit + 1 : speeds_.size()); ++i) {
      if (speeds_[i] < near || state_[i] != State::open) continue;
      admit(i, alone ? State::facet : State::suspect);
      return true;
    }
    return false;
  }

  void settle(int i) {
    // Where most rows are facets, a ray along the row's own normal often saves the LP.
    if (state_[i] == State::open && Eigen::Index{program_->size()} * width_ >= frame_.rows.rows()) {
      shoot(frame_.rows.row(i).data());
    }
    while (state_[i] == State::open) {
      if (implied(i)) {
        state_[i] = State::dropped;
      } else if (!(last_.low > frame_.slack[i]) || !shoot(program_->simplex.point)) {
        admit(i, State::suspect);
      }
    }
  }

  // Latest first, so that the earliest of several equal rows is the one that stays.
  void drop_suspects() {
    std::sort(admitted_.rbegin(), admitted_.rend());
    for (const auto& [i, id] : admitted_) {
      if (state_[i] != State::suspect || monitor_.interrupted()) continue;
      program_->limit(id, 1) = unlimited;
      if (implied(i)) {
        state_[i] = State::dropped;
      } else {
        program_->limit(id, 1) = frame_.slack[i];
      }
    }
  }

  const Frame& frame_;
  Monitor& monitor_;
  double tol_;
  int width_;
  HeapProgram program_;
  std::vector<State> state_;
  std::vector<std::pair<int, int>> admitted_;  // Each row, and its place in the program.
  Dense closeness_;                            // The rows over their slacks.
  Vector speeds_;
  Bracket last_{};
};

std::vector<double> flattened(const Dense& matrix) {
  std::vector<double> values(matrix.size());
  store(matrix, values.data());
  return values;
}

}  // namespace

Status minimal_rows(const Inequalities& set, double tol, std::vector<int>& kept, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  kept = frame.source;
  std::sort(kept.begin(), kept.end());
  if (frame.shape != Shape::empty && !kept.empty()) kept = Reduction(frame, tol, monitor).run();
  return monitor.interrupted() ? Status::interrupted : Status::ok;
}

Status support(const Inequalities& set, const double* directions, std::int64_t count, double* values, double* points,
               Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  std::fill_n(values, count, -infinity);
  if (frame.shape == Shape::empty) return Status::ok;
  const int width = static_cast<int>(frame.basis.cols());
  HeapProgram program(width, frame.rows.rows(), frame.blur);
  // A vertex on a distant row has a large rounding error, so those rows wait until they matter.
  constexpr double distant = 1e6;
  const auto near = static_cast<int>((frame.slack.array() < distant).count());
  for (const bool later : {false, true}) {
    for (Eigen::Index i = 0; i < frame.slack.size(); ++i) {
      if ((frame.slack[i] >= distant) != later) continue;
      program->append(frame.rows.row(i).data(), frame.slack[i], -unlimited);
    }
  }
  const auto maximise = [&] {
    Simplex& simplex = program->simplex;
    simplex.rows.count = near;
    const Bracket found = program->maximise(-unlimited, unlimited, monitor);
    const bool close = found.outcome == Outcome::bracketed && norm_1(simplex.point, width) < distant;
    if (close || near == program->size()) return found;
    simplex.rows.count = program->size();
    return program->maximise(-unlimited, unlimited, monitor);
  };

  for (std::int64_t k = 0; k < count; ++k) {
    const Dense direction = dense(directions + k * set.columns, 1, set.columns);
    const double size = direction.cwiseAbs().maxCoeff();
    values[k] = size == 0 ? 0 : infinity;
    if (points != nullptr) store(frame.centre, points + k * set.columns);
    if (size == 0 || !frame.sees(direction.transpose() / size)) continue;
    const double scale = power_of_two(std::max(size, 1e-300));
    const Dense objective = accurate_product(direction / scale, frame.basis);
    const double length = objective.cwiseAbs().maxCoeff();
    store(objective / length, program->simplex.objective);
    const Bracket found = maximise();
    if (monitor.interrupted()) return Status::interrupted;
    if (found.outcome == Outcome::unbounded) continue;
    if (!(found.high - found.low <= 1e-6 * (1 + std::abs(found.value)))) return Status::numerical;
    values[k] = (accurate_product(direction / scale, frame.centre).value() + found.value * length) * scale;
    if (points == nullptr) continue;
    store(frame.centre + product(frame.basis, dense(program->simplex.point, width, 1)), points + k * set.columns);
  }
  return Status::ok;
}

Status centre(const Inequalities& set, Centred& out, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok || frame.shape == Shape::empty) return frame.status;
  out = {frame.shape,           static_cast<int>(frame.basis.cols()),
         flattened(frame.centre), flattened(frame.basis),
         flattened(frame.rows),   flattened(frame.slack),
         flattened(frame.noise)};
  return Status::ok;
}

}  // namespace oinf::detail
