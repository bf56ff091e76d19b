#include "analysis/geometry/neighbours.hpp"

namespace oinf::detail {

using geometry::tie_tolerance;

Neighbours::Neighbours(const Inequalities& set, const Frame& frame,
                       const std::vector<int>& candidates, Monitor& monitor)
    : frame_(frame),
      candidates_(candidates),
      monitor_(monitor),
      width_(frame.width()),
      check_(set, frame),
      program_(width_, frame.count(), frame.row_error),
      outward_(Vector::Zero(width_)),
      columns_(RowMajor::Zero(width_, padded(static_cast<int>(candidates.size())))),
      members_(width_),
      corner_(width_, width_),
      rates_(width_, columns_.cols()),
      objective_(width_),
      target_(set.columns) {
  for (int i = 0; i < frame.count(); ++i) {
    program_.append(frame.rows.row(i).data(), frame.slack[i]);
    outward_ += std::sqrt(i + 2.0) * frame.rows.row(i).transpose();  // Unequal, to avoid ties.
  }
  outward_.stableNormalize();
  Eigen::Index at = 0;
  for (const int j : candidates) columns_.col(at++) = frame.rows.row(j) / frame.slack[j];
}

bool Neighbours::find_vertex(int i) {
  objective_ = outward_ + frame_.rows.row(i).transpose();
  if (program_.maximise(objective_.data(), {}, monitor_).outcome != Outcome::bracketed)
    return false;
  for (int k = 0; k < width_; ++k) {
    const int row = members_[k] = program_.member(k);
    if (row < 0) return false;
    corner_.row(k) = frame_.rows.row(row) / frame_.slack[row];
  }
  return invert(corner_, tie_tolerance / geometry::round_condition, edges_);
}

// A proved bound on a member's slack over facet i, relative to its slack at the centre.
double Neighbours::widest(int i, int member) {
  objective_ = -corner_.row(member);
  target_ = -Eigen::Map<const Vector>(check_.normal(members_[member]), target_.size());
  const double length = objective_.cwiseAbs().maxCoeff();
  objective_ /= length;
  if (program_.maximise(objective_.data(), {}, monitor_).outcome != Outcome::bracketed)
    return unlimited;
  shares_.clear();
  for (int k = 0; k < width_; ++k) {
    const int row = program_.member(k);
    if (row == i || (row >= 0 && program_.weight(k) > 0))
      shares_.push_back({row, program_.weight(k) * frame_.slack[row] * length});
  }
  const double bound = 1 + check_.bound(target_.data(), shares_, geometry::residual_tolerance, i);
  return std::clamp(bound, 0.0, unlimited);
}

std::vector<int> Neighbours::of(int i) {
  program_.set_lower_limit(i, frame_.slack[i]);
  const bool found = find_vertex(i);
  Vector widths = Vector::Zero(width_);
  for (int k = 0; k < width_ && found; ++k) {
    if (members_[k] != i) widths[k] = widest(i, k);
  }
  program_.set_lower_limit(i, -unlimited);
  if (!found) return candidates_;

  const auto stride = static_cast<int>(columns_.cols());
  for (int k = 0; k < width_; ++k)
    kernels().multiply(&edges_(0, k), columns_.data(), nullptr, 1, width_, stride, &rates_(k, 0));
  std::vector<int> touching;
  for (int j = 0; j < static_cast<int>(candidates_.size()); ++j) {
    double most = 0;  // The candidate's value at the vertex, and what each coordinate can add.
    for (int k = 0; k < width_; ++k) {
      const double doubt = tie_tolerance * (1 + std::abs(rates_(k, j)));
      most += rates_(k, j) + doubt + std::max(doubt - rates_(k, j), 0.0) * widths[k];
    }
    if (!(most < 1)) touching.push_back(candidates_[j]);
  }
  return touching;
}

}  // namespace oinf::detail
