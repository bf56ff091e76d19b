// The volume of a polytope whose edges have been walked, by Lasserre's recursion over its faces.
//
// A face is named by the rows S that it lies on, and is a union of pyramids from one of its
// vertices. Measured in the slacks of those rows, its volume is
//   V(S) = sum over j of  slack_j(apex) V(S + j) / dimension,
// and that of a vertex is 1 / |det|. No term is negative, so nothing cancels.
#include <map>
#include <numeric>

#include "analysis/base/workspace.hpp"
#include "analysis/geometry/edge_walk.hpp"
#include "analysis/geometry/tolerances.hpp"

namespace oinf::detail {
namespace {

// The same faces give the volume with the limits moved in, and with them at one.
struct Volumes {
  double shifted = 0;
  double exact = 0;
};

class Faces {
 public:
  Faces(const Inequalities& set, const Walk& walk, Monitor& monitor)
      : set_(set), walk_(walk), monitor_(monitor), size_(set.columns), limits_(set.rows) {
    for (std::size_t k = 0; k < walk.bases.size(); ++k) limits_[walk.bases[k]] = walk.limits[k];
  }

  [[nodiscard]] bool full() const {
    return known_.size() * (size_ * sizeof(int) + node_bytes) > max_bytes;
  }

  Volumes measure(const std::vector<int>& rows, const std::vector<int>& vertices) {
    const int dimension = size_ - static_cast<int>(rows.size());
    const std::ptrdiff_t apex = std::ptrdiff_t{vertices[0]} * size_;
    if (dimension == 0) {
      const double volume = 1 / walk_.determinants[vertices[0]];
      return {volume, volume};
    }
    const auto work = static_cast<std::int64_t>(vertices.size()) * size_ * 100;
    if (!monitor_.proceed(work) || full()) return {};

    // The bases of the pyramids are the facets of this face that do not hold the apex.
    const int* const own = &walk_.bases[apex];
    std::map<int, std::vector<int>> facets;
    for (const int vertex : vertices) {
      const int* const basis = &walk_.bases[std::ptrdiff_t{vertex} * size_];
      for (int k = 0; k < size_; ++k) {
        if (!std::binary_search(own, own + size_, basis[k])) facets[basis[k]].push_back(vertex);
      }
    }
    Volumes sum;
    for (const auto& [j, on_facet] : facets) {
      std::vector<int> name = rows;
      name.insert(std::upper_bound(name.begin(), name.end(), j), j);
      const auto [entry, fresh] = known_.try_emplace(name);
      if (fresh) entry->second = measure(name, on_facet);
      const double* const row = set_.row(j);
      sum.shifted += (limits_[j] - dot(row, &walk_.shifted[apex], size_)) * entry->second.shifted;
      sum.exact += (1 - dot(row, &walk_.exact[apex], size_)) * entry->second.exact;
    }
    return {sum.shifted / dimension, sum.exact / dimension};
  }

 private:
  static constexpr std::size_t node_bytes = 128;

  const Inequalities& set_;
  const Walk& walk_;
  Monitor& monitor_;
  int size_;
  std::vector<double> limits_;
  std::map<std::vector<int>, Volumes> known_;
};

}  // namespace

Status volume(const Inequalities& set, const Walk& walk, double shift, double& out,
              Monitor& monitor) {
  std::vector<int> vertices(walk.count());
  std::iota(vertices.begin(), vertices.end(), 0);
  Faces faces(set, walk, monitor);
  const Volumes found = faces.measure({}, vertices);
  if (monitor.interrupted()) return Status::interrupted;
  if (faces.full()) return Status::workspace_full;
  // The set holds the shifted one, and lies inside a slightly larger copy of it.
  const double most = found.shifted * std::pow(1 - shift, -set.columns);
  out = std::clamp(found.exact, std::min(found.shifted, most), most);
  const bool agree = std::abs(out - found.exact) <= geometry::agreement * out;
  return agree && out > 0 ? Status::ok : Status::numerical;
}

}  // namespace oinf::detail
