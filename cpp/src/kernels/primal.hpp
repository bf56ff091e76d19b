// The primal side of the simplex: the vertex, at which every member takes the value of its level.
#pragma once

#include "kernels/basis.hpp"

namespace oinf::detail {
namespace {

// What the simplex needs to know of the point or ray in Simplex::point.
struct Vertex {
  bool ray;
  double size;   // Its 1-norm.
  double value;  // The objective's value there.
  double error;  // The rounding error of any row's value there.
  double noise;  // A row whose excess is no more than this is met.
};

template <class Algebra>
Vertex measure_vertex(const Work<Algebra>& w, bool ray) {
  const double size = w.v.norm_1(w.lp.point);
  const double error = w.lp.scale.rounding * size;
  return {ray, size, w.v.dot(w.lp.objective, w.lp.point), error,
          ray ? tolerance::unseen * w.lp.scale.row_norm * size : error + tolerance::no_weight};
}

// Computes the vertex as the sum of the edges, each times its level. It follows choose_levels.
template <class Algebra>
void solve_vertex(Work<Algebra>& w, bool ray) {
  w.v.combine(ray ? w.spare : w.levels, w.lp.basis.edges, w.width, w.lp.point);
}

// Moves the last vertex along the few edges whose levels have changed, which is quicker than
// solve_vertex for long rows.
template <class Algebra>
void update_vertex(Work<Algebra>& w) {
  double* const moved = w.rates;  // The indices of those edges, listed with no branch.
  std::ptrdiff_t count = 0;
  for (int k = 0; k < w.width; ++k) {
    moved[count] = k;
    count += magnitude(w.levels[k] - w.placed[k]) > 0 ? 1 : 0;
  }
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const auto k = static_cast<int>(moved[i]);
    w.v.subtract_scaled(w.lp.point, w.placed[k] - w.levels[k], w.edge(k));
  }
}

// One step of iterative refinement, for a basis so ill conditioned that even fresh edges give a
// vertex that misses its levels.
template <class Algebra>
void refine_vertex(Work<Algebra>& w) {
  w.v.dots(w.lp.basis.members, w.lp.point, w.rates);
  w.v.subtract_scaled(w.rates, 1, w.levels);
  w.v.combine(w.rates, w.lp.basis.edges, w.width, w.spare);
  w.v.subtract_scaled(w.lp.point, 1, w.spare);
}

// Every limit is at least `clearance` from zero, so a vertex that breaks no row by more than
// `excess` is feasible once it is multiplied by this.
inline double feasible_share(const Vertex& vertex, double clearance, double excess) {
  return clearance > 0 ? clearance / (clearance + larger(excess, 0.0) + vertex.error) : 1;
}

// The excess up to which the vertex, multiplied by its feasible_share, has a value over `above`.
inline double tolerable_excess(const Vertex& vertex, double clearance, double above) {
  if (vertex.ray || !(clearance > 0 && above > 0)) return 0;
  return ((vertex.value - vertex.error) / above - 1) * clearance - vertex.error;
}

}  // namespace
}  // namespace oinf::detail
