#include "analysis/hull/oracle.hpp"

#include <numeric>

#include "numeric/sum.hpp"

namespace oinf::detail {

ImageOracle::ImageOracle(const Inequalities& set, const Frame& frame, Dense M, Monitor& monitor)
    : Oracle(M.rows()), M_(std::move(M)), sizes_(M_.cwiseAbs()), maximiser_(set, frame, monitor) {
  error = product(sizes_, frame.hull_error + machine_epsilon * frame.centre.cwiseAbs());
}

Status ImageOracle::maximise(const Vector& direction) {
  // An entry that cancels must be zero, or a line of the set that M hides would seem to rise.
  const Dense lifted =
      accurate_product(direction.transpose(), M_)
          .binaryExpr(product(direction.cwiseAbs().transpose(), sizes_), &unless_cancelled);
  const Status status = maximiser_.run(lifted.data());
  value = maximiser_.value;
  point = accurate_product(M_, maximiser_.point);
  error = error.cwiseMax(machine_epsilon * product(sizes_, maximiser_.point.cwiseAbs()));
  return status;
}

CloudOracle::CloudOracle(RowMajor points, Monitor& monitor)
    : Oracle(points.cols()), points_(std::move(points)), monitor_(monitor), order_(points_.rows()) {
  std::iota(order_.begin(), order_.end(), 0);
  build(0, static_cast<int>(order_.size()));
  error = machine_epsilon * (nodes_[0].middle.cwiseAbs() + nodes_[0].radius);
}

int CloudOracle::build(int begin, int end) {
  constexpr int leaf_points = 16;
  Vector lower = points_.row(order_[begin]);
  Vector upper = lower;
  for (int i = begin; i < end; ++i) {
    lower = lower.cwiseMin(points_.row(order_[i]).transpose());
    upper = upper.cwiseMax(points_.row(order_[i]).transpose());
  }
  const auto id = static_cast<int>(nodes_.size());
  nodes_.push_back({begin, end, (upper + lower) / 2, (upper - lower) / 2});
  if (!monitor_.proceed(16 * lower.size() * (end - begin)) || end - begin <= leaf_points) return id;
  // The split is across the side that is longest beside the root's, so units do not matter.
  Eigen::Index k = 0;
  nodes_[id].radius.cwiseQuotient(nodes_[0].radius.cwiseMax(1 / unlimited)).maxCoeff(&k);
  const int half = begin + (end - begin) / 2;
  std::nth_element(order_.begin() + begin, order_.begin() + half, order_.begin() + end,
                   [&](int i, int j) { return points_(i, k) < points_(j, k); });
  const int left = build(begin, half);
  const int right = build(half, end);
  nodes_[id].left = left;
  nodes_[id].right = right;
  return id;
}

Status CloudOracle::maximise(const Vector& direction) {
  const double terms = direction.cwiseAbs().dot(nodes_[0].middle.cwiseAbs() + nodes_[0].radius);
  value = -HUGE_VAL;
  search(nodes_[0], direction, sum_rounding(static_cast<int>(point.size()) + 2) * terms);
  point = points_.row(index);
  if (monitor_.interrupted()) return Status::interrupted;
  return std::isfinite(value) ? Status::ok : Status::numerical;
}

// Plain dot products, whose error is under `doubt`, rule out boxes and points. Compensated ones
// decide among the rest.
void CloudOracle::search(const Node& node, const Vector& direction, double doubt) {
  const auto size = static_cast<int>(direction.size());
  if (node.left == 0) {
    monitor_.proceed(std::int64_t{16} * size * (node.end - node.begin));
    for (int i = node.begin; i < node.end; ++i) {
      const auto candidate = points_.row(order_[i]);
      if (candidate.dot(direction) + doubt < value) continue;
      const double height = accurate_dot(candidate.data(), direction.data(), size).value();
      if (height > value) std::tie(value, index) = std::pair(height, order_[i]);
    }
    return;
  }
  const auto bounded = [&](int id) {
    const Node& child = nodes_[id];
    return std::pair(direction.dot(child.middle) + direction.cwiseAbs().dot(child.radius), id);
  };
  const auto [later, first] = std::minmax({bounded(node.left), bounded(node.right)});
  for (const auto& [bound, id] : {first, later}) {
    if (bound + doubt >= value) search(nodes_[id], direction, doubt);
  }
}

}  // namespace oinf::detail
