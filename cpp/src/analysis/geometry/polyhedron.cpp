#include "analysis/geometry/polyhedron.hpp"

#include <limits>

#include "analysis/geometry/frame.hpp"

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
        state_(frame.rows.rows(), State::open),
        closeness_(width_, frame.rows.rows(), 0),
        turns_(width_, width_),
        weights_(Vector::Ones(width_)) {
    admitted_.reserve(state_.size());
  }

  std::vector<int> run() {
    const int count = static_cast<int>(frame_.rows.rows());
    if (frame_.shape == Shape::solid) {
      program_->simplex.clearance = frame_.slack.minCoeff();
      for (int i = 0; i < count; ++i) {
        direction_ = frame_.rows.row(i) / frame_.slack[i];
        closeness_->append(direction_.data(), 0, 0);
      }
      closeness_->simplex.rows.count = count;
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

  static constexpr int first_credit = 8;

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
    monitor_.proceed(std::int64_t{width_} * closeness_->size());
    hit_ = kernels().fastest(closeness_->simplex.rows, direction);
    if (!(hit_.speed > 0)) return false;
    const double near = hit_.speed * (1 - 1e-7 - 4 * margin(hit_.row) / frame_.slack[hit_.row]);
    if (hit_.runner_up < near) {
      if (state_[hit_.row] != State::open) return false;
      admit(hit_.row, State::facet);
      return true;
    }
    const Vector speeds =
        product(frame_.rows, dense(direction, width_, 1)).cwiseQuotient(frame_.slack);
    for (int i = 0; i < speeds.size(); ++i) {
      if (speeds[i] < near || state_[i] != State::open) continue;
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
      if (state_[i] != State::open || hit_.row < 0 || width_ == 1) return;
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
      if (square < 1e-6) return;
      weights_[turn] = 1 / square;
      direction_ -= (hit_.speed - 0.99) * frame_.slack[hit_.row] * weights_[turn] * across;
    }
  }

  void settle(int i) {
    // A ray passes every row, and a pivot only those admitted.
    const bool cheap = std::int64_t{program_->size() + 8 * width_} * width_ >= closeness_->size();
    if (state_[i] == State::open && cheap && credit_ > 0) {
      aim_at(i);
      credit_ += state_[i] == State::open ? -2 : 1;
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
  HeapProgram closeness_;                      // The rows over their slacks.
  Dense turns_;     // Orthogonal columns that span the rows that a ray is aimed by,
  Vector weights_;  // and the reciprocals of their squared lengths.
  Vector direction_;
  Fastest hit_{};              // Of the last ray.
  int credit_ = first_credit;  // Aiming goes on while it pays.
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

Status support(const Inequalities& set, const double* directions, std::int64_t count,
               double* values, double* points, Monitor& monitor) {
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
    const bool close =
        found.outcome == Outcome::bracketed && norm_1(simplex.point, width) < distant;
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
    values[k] =
        (accurate_product(direction / scale, frame.centre).value() + found.value * length) * scale;
    if (points == nullptr) continue;
    store(frame.centre + product(frame.basis, dense(program->simplex.point, width, 1)),
          points + k * set.columns);
  }
  return Status::ok;
}

Status centre(const Inequalities& set, Centred& out, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok || frame.shape == Shape::empty) return frame.status;
  out = {frame.shape,
         static_cast<int>(frame.basis.cols()),
         flattened(frame.centre),
         flattened(frame.basis),
         flattened(frame.rows),
         flattened(frame.slack),
         flattened(frame.noise)};
  return Status::ok;
}

}  // namespace oinf::detail
