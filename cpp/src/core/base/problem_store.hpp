// A problem's own copy of its arrays.
#pragma once

#include <algorithm>

#include "core/base/arena.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

class ProblemStore {
 public:
  // `vertex_room` is the most vertices that a disturbance may have.
  ProblemStore(Arena& arena, const Sizes& sizes, int vertex_room) {
    problem_.sizes = sizes;
    std::uint64_t total = static_cast<std::uint64_t>(vertex_room) * sizes.disturbances;
    for_each_array(sizes, [&](auto /*array*/, int count) { total += count; });
    values_ = arena.take<double>(total);
  }

  // Copies a problem of the same sizes. Its arrays may be the ones held here.
  void assign(const Problem& source) {
    double* next = values_;
    const bool at_origin = source.equilibrium == nullptr;
    const auto copy = [&](const double* Problem::* array, int count) {
      if (source.*array == nullptr) {
        std::fill_n(next, count, 0.0);
      } else if (source.*array != next) {
        std::copy_n(source.*array, count, next);
      }
      problem_.*array = count > 0 ? next : nullptr;
      next += count;
    };
    for_each_array(problem_.sizes, copy);
    copy(&Problem::vertices, source.vertex_count * source.sizes.disturbances);
    if (at_origin) problem_.equilibrium = nullptr;
    problem_.vertex_count = source.vertex_count;
    problem_.epsilon = source.epsilon;
  }

  [[nodiscard]] const Problem& problem() const { return problem_; }

  // Calls visit(member, count) for each of a problem's arrays but the vertices.
  template <class Visit>
  static void for_each_array(const Sizes& sizes, Visit visit) {
    const auto [n, q, m, p] = sizes;
    visit(&Problem::A, n * n);
    visit(&Problem::C, q * n);
    visit(&Problem::lower, q);
    visit(&Problem::upper, q);
    visit(&Problem::B, n * m);
    visit(&Problem::D, q * m);
    visit(&Problem::E, n * p);
    visit(&Problem::F, q * p);
    visit(&Problem::disturbance_lower, p);
    visit(&Problem::disturbance_upper, p);
    visit(&Problem::equilibrium, n + m);
  }

 private:
  Problem problem_;
  double* values_;
};

}  // namespace oinf::detail
