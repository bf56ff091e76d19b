#include "analysis/invariant/framed_program.hpp"

#include "analysis/invariant/tolerances.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail::invariant {

FramedProgram::FramedProgram(const Rows& set, bool mirrored, int capacity, Monitor& monitor)
    : monitor_(monitor),
      frame_(set.view(), monitor),
      mirrored_(mirrored),
      rank_(frame_.width()),
      capacity_(capacity),
      used_(set.width),
      loaded_(std::max(rank_, 1)),
      lengths_(capacity),
      distances_(capacity),
      lp_(std::max(rank_, 1), capacity, frame_.row_error) {
  lp_.set_clearance(1);
  if (mirrored) frame_.centre.setZero();
  for (int i = 0; i < set.size(); ++i) {
    for (int k = 0; k < set.width; ++k) used_[k] = used_[k] || set.row(i)[k] != 0;
  }
}

Status FramedProgram::status() const {
  if (frame_.status != Status::ok) return frame_.status;
  return frame_.shape == Shape::solid ? Status::ok : Status::numerical;
}

bool FramedProgram::load(const double* row) {
  const auto width = static_cast<int>(frame_.basis.rows());
  const auto axis = [&](int j) { return frame_.basis.data() + std::ptrdiff_t{j} * width; };
  double terms = 0;
  double square = 0;
  for (int j = 0; j < rank_; ++j) {
    double sum = 0;
    double size = 0;
    for (int k = 0; k < width; ++k) {
      const double term = row[k] * axis(j)[k];
      sum += term;
      size += std::abs(term);
    }
    loaded_[j] = sum;
    terms += size;
    square += sum * sum;
  }
  length_ = std::sqrt(square);
  if (terms > heavy_cancellation * length_) {
    for (int j = 0; j < rank_; ++j) loaded_[j] = accurate_dot(row, axis(j), width).value();
    length_ = std::sqrt(dot(loaded(), loaded(), rank_));
  }
  const double scale = length_ > 0 ? 1 / length_ : 0;
  for (double& entry : loaded_) entry *= scale;

  if (rank_ == width) return true;
  for (int k = 0; k < width; ++k) {
    if (row[k] != 0 && !used_[k]) return false;
  }
  return frame_.ignores_lines(frame_.on_hull(dense(row, 1, width)));
}

void FramedProgram::load_place(int place) {
  length_ = lengths_[place];
  lp_.load(place, divisor(place), loaded_.data());
}

double FramedProgram::distance(const double* row, double limit) const {
  const int width = mirrored_ ? 0 : static_cast<int>(frame_.basis.rows());
  const double* const centre = frame_.centre.data();
  double slack = limit;
  double terms = 0;
  for (int k = 0; k < width; ++k) {
    slack -= row[k] * centre[k];
    terms += std::abs(row[k] * centre[k]);
  }
  if (terms > std::abs(slack)) slack = accurate_slack(row, limit, centre, width).value();
  if (length_ == 0) return slack >= 0 ? diverged : -diverged;
  return std::min(slack / length_, diverged);
}

// The LP's rows are divided by this, which gives all but the distant ones the limit one.
double FramedProgram::divisor(int place) const {
  return std::min(distances_[place], distance_ratio);
}

int FramedProgram::add(double distance) {
  const auto free = std::find_if(vacant_.rbegin(), vacant_.rend(),
                                 [&](int place) { return !lp_.in_basis(place); });
  const int place = free == vacant_.rend() ? lp_.size() : *free;
  lengths_[place] = length_;
  distances_[place] = distance;
  const double inverse = 1 / divisor(place);
  for (double& entry : loaded_) entry *= inverse;
  if (free == vacant_.rend()) {
    lp_.append(loaded(), unlimited);
  } else {
    vacant_.erase(std::next(free).base());
    lp_.replace(place, loaded(), unlimited);
  }
  relax(place, 1);
  return place;
}

void FramedProgram::remove(int place) {
  relax(place, unlimited);
  vacant_.push_back(place);
}

void FramedProgram::relax(int place, double factor) {
  const double limit = factor * (distances_[place] / divisor(place));
  lp_.set_limit(place, limit);
  lp_.set_lower_limit(place, mirrored_ ? -limit : -unlimited);
}

Bracket FramedProgram::maximise(double threshold) {
  Bracket last{};
  lp_.solve(loaded(), Stop::at(threshold), monitor_, [&](const Bracket& found) {
    last = found;
    if (found.outcome != Outcome::bracketed) return found.outcome != Outcome::failed;
    return found.high <= threshold || found.value > threshold;
  });
  return last;
}

}  // namespace oinf::detail::invariant
