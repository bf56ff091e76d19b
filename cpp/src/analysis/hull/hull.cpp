#include "analysis/hull/hull.hpp"

#include <unordered_map>
#include <utility>

#include "analysis/base/workspace.hpp"

namespace oinf::detail {

Status Hull::grow(double tol, std::int64_t most) {
  for (; !waiting_.empty(); waiting_.pop_front()) {
    const Cell& simplex = simplices[waiting_.front()];
    if (simplex.dead || !std::isnan(limits_[simplex.plane])) continue;
    Status status = ask(row_of(simplex.normal));
    if (status != Status::ok) return status;
    const Vector y = product(to_y, oracle_.point - points[0]).array() - 1;
    if (simplex.normal.dot(y) - 1 <= tol / 2 + 2 * noise) {
      limits_[simplex.plane] = oracle_.value;
    } else if (status = insert(waiting_.front(), y, most); status != Status::ok) {
      return status;
    }
  }
  return Status::ok;
}

// Joins the oracle's point, which is y, to the horizon of the simplices that it sees.
Status Hull::insert(int seen, const Vector& y, std::int64_t most) {
  if (!y.allFinite()) return Status::numerical;
  std::vector<int> visible{seen};
  simplices[seen].dead = true;
  for (std::size_t i = 0; i < visible.size(); ++i) {
    for (const int id : simplices[visible[i]].across) {
      if (simplices[id].dead || simplices[id].normal.dot(y) - 1 <= noise) continue;
      simplices[id].dead = true;
      visible.push_back(id);
    }
  }
  std::vector<std::pair<int, int>> horizon;  // A visible simplex, and the slot of a ridge of it.
  for (const int id : visible) {
    for (int k = 0; k < rank(); ++k) {
      if (!simplices[simplices[id].across[k]].dead) horizon.emplace_back(id, k);
    }
  }
  const std::uint64_t count = simplices.size() - unused_.size() - visible.size() + horizon.size();
  if (static_cast<std::int64_t>(std::max<std::uint64_t>(count, points.size())) > most) {
    for (const int id : visible) simplices[id].dead = false;
    return Status::step_limit;
  }
  if (64 * count * (rank() + 4) > max_bytes) return Status::workspace_full;
  points.push_back(oracle_.point);
  in_y.push_back(y);
  for (const auto& [id, k] : horizon) {
    if (!monitor_.proceed(std::int64_t{256} * rank())) return Status::interrupted;
    simplices[id].across[k] = raise(id, k, y);
  }
  // A new simplex finds each neighbour by turning about their common corners on the horizon,
  // through the visible simplices, until it leaves them.
  for (const auto& [id, k] : horizon) {
    if (!monitor_.proceed(std::int64_t{64} * rank() * rank())) return Status::interrupted;
    const Cell& base = simplices[id];
    for (int j = 0; j < rank(); ++j) {
      if (j == k) continue;
      const Cell* at = &base;
      int kept = base.corners[k];
      int left = base.corners[j];
      int next = base.across[j];
      for (; simplices[next].dead; next = at->across[at->slot(left)]) {
        const int gained = simplices[next].sum - at->sum + left;
        left = std::exchange(kept, gained);
        at = &simplices[next];
      }
      simplices[base.across[k]].across[j] = next;
    }
  }
  unused_.insert(unused_.end(), visible.begin(), visible.end());
  return Status::ok;
}

// The simplex that has the newest point in place of corner k of a visible one. As in the double
// description method, its normal is a convex combination of the two that meet in that ridge. So it
// passes through its corners to within rounding, however nearly degenerate they are.
int Hull::raise(int base, int k, const Vector& y) {
  if (unused_.empty()) {
    unused_.push_back(static_cast<int>(simplices.size()));
    simplices.emplace_back();
  }
  const int id = unused_.back();
  unused_.pop_back();
  const Cell& visible = simplices[base];
  Cell& hidden = simplices[visible.across[k]];
  const int ridge = visible.sum - visible.corners[k];
  hidden.across[hidden.slot(hidden.sum - ridge)] = id;

  Cell& made = simplices[id] = visible;
  made.dead = false;
  made.corners[k] = static_cast<int>(points.size()) - 1;
  made.sum = ridge + made.corners[k];
  made.normal = hidden.normal;
  made.plane = hidden.plane;
  if (const double depth = 1 - hidden.normal.dot(y); depth > noise) {
    const double height = visible.normal.dot(y) - 1;
    made.normal = (height * hidden.normal + depth * visible.normal) / (height + depth);
    made.plane = static_cast<int>(limits_.size());
    limits_.push_back(NAN);
  }
  waiting_.push_back(id);
  return id;
}

// A facet takes over all the simplices around it that lie in its plane. The planes that stand out
// most go first, so that the slivers between facets make none of their own.
Status Hull::merge(double tol, std::vector<Facet>& facets) const {
  const double allowed = tol / 2 + 2 * noise;
  std::vector<int> order;
  std::unordered_map<int, std::pair<Vector, double>> middles;  // Of each plane, and its weight.
  for (int id = 0; id < static_cast<int>(simplices.size()); ++id) {
    const Cell& simplex = simplices[id];
    if (simplex.dead) continue;
    order.push_back(id);
    auto& [sum, count] = middles.try_emplace(simplex.plane, Vector::Zero(rank()), 0).first->second;
    for (const int corner : simplex.corners) sum += in_y[corner];
    count += rank();
  }
  // How far the middle of each plane lies below the nearest of the planes next to it.
  std::vector<double> gaps(limits_.size(), 1);
  for (const int id : order) {
    const int plane = simplices[id].plane;
    const auto& [sum, count] = middles.at(plane);
    for (const int next : simplices[id].across) {
      if (simplices[next].plane != plane)
        gaps[plane] = std::min(gaps[plane], 1 - simplices[next].normal.dot(sum) / count);
    }
  }
  const auto gap = [&](int id) { return gaps[simplices[id].plane]; };
  std::sort(order.begin(), order.end(),
            [&](int i, int j) { return std::pair(-gap(i), i) < std::pair(-gap(j), j); });

  std::vector<bool> taken(simplices.size());
  std::vector<int> visitors(simplices.size(), -1);  // The last facet to look at each simplex.
  for (const int first : order) {
    if (taken[first]) continue;
    const Vector& normal = simplices[first].normal;
    const auto lies_in = [&](int corner) { return normal.dot(in_y[corner]) >= 1 - allowed; };
    const auto number = static_cast<int>(facets.size());
    Facet facet{{row_of(normal), limits_[simplices[first].plane]}, {}, gap(first)};
    for (std::vector<int> stack{first}; !stack.empty();) {
      const int id = stack.back();
      stack.pop_back();
      if (std::exchange(visitors[id], number) == number) continue;
      if (!monitor_.proceed(std::int64_t{64} * rank() * rank())) return Status::interrupted;
      const Cell& simplex = simplices[id];
      if (!std::all_of(simplex.corners.begin(), simplex.corners.end(), lies_in)) continue;
      if (!taken[id]) facet.simplices.push_back(id);
      taken[id] = true;
      stack.insert(stack.end(), simplex.across.begin(), simplex.across.end());
    }
    if (!taken[first]) return Status::numerical;
    facets.push_back(std::move(facet));
  }
  return Status::ok;
}

Status Hull::finish(double tol, std::int64_t most, std::vector<Facet>& facets) {
  // A facet with extra corners is several simplices, so those are given some room.
  Status status = grow(tol, 3 * most);
  if (status == Status::ok) status = merge(tol, facets);
  return static_cast<std::int64_t>(facets.size()) > most ? Status::step_limit : status;
}

}  // namespace oinf::detail
