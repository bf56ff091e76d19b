// A dense dual simplex with bound flipping, for  max c.x  subject to  lower <= a_i.x <= upper.
//
// Write c as a weighted sum of the rows of a basis, its members, and hold each member at the limit
// that its weight points to, its level. The weighted sum of the levels bounds the maximum from
// above, whatever the basis, so the last basis always serves as a start. Each pivot brings in the
// row that the resulting vertex breaks most, and lowers the bound. A level that is missing stands
// for a symbolic infinity: the vertex is then a ray, and the same pivots either block it or prove
// the LP unbounded.
//
// The steps are in basis.hpp, dual.hpp, primal.hpp and pool.hpp.
#pragma once

#include "kernels/dual.hpp"
#include "kernels/pool.hpp"
#include "kernels/primal.hpp"

namespace oinf::detail {
namespace {

template <class Algebra>
class DualSimplex {
 public:
  DualSimplex(Simplex& simplex, Algebra algebra) : w_(simplex, algebra) {}

  // See Kernels::maximise.
  Bracket maximise(double below, double above) {
    if (!start()) return stopped(Outcome::failed);
    for (;;) {
      // Stop if the dual bound is low enough.
      const bool ray = choose_levels(w_);
      if (!ray && w_.v.dot(w_.lp.weights, w_.levels) <= below) {
        if (improve_weights()) continue;
        const double high = dual_bound(w_, residual_, w_.lp.scale.extent);
        if (high <= below) return {Outcome::bracketed, -unlimited, high, high};
      }

      // Find the vertex, and a row that it breaks. Stop if it gives a point that is high enough.
      const Vertex vertex = find_vertex(ray);
      const double tolerable = tolerable_excess(vertex, w_.lp.scale.clearance, above);
      const Priced worst = find_broken_row(vertex, tolerable);
      if (tolerable > larger(worst.excess, 0.0)) return scaled_into_set(vertex, worst);

      // With no broken row, the ray is endless or the vertex is optimal.
      const bool feasible = worst.excess <= vertex.noise;
      if (feasible && ray && vertex.value > 0) return unbounded(vertex);
      if (feasible && !ray) {
        if (discard_updates() || improve_weights()) continue;
        const Bracket found = optimum(vertex, worst);
        if (found.low > above || !restart_may_narrow(found, vertex)) return found;
      }

      // Otherwise bring that row into the basis. Where that fails, the edges have drifted.
      if (w_.lp.pivots_left <= 0) return stopped(Outcome::out_of_pivots);
      --w_.lp.pivots_left;
      refined_ = false;
      if ((feasible || !pivot(worst, ray)) && !restart()) return stopped(Outcome::failed);
    }
  }

 private:
  static constexpr int max_age = 200;     // Pivots between inversions, beyond twice the width.
  static constexpr int max_updates = 16;  // Incremental updates between solves for the vertex.
  static constexpr int max_restarts = 4;
  static constexpr bool updates_vertex = Algebra::is_long && !small_build;

  bool start() {
    if (w_.lp.basis.age > max_age + 2 * w_.width && !refactorise(w_)) return false;
    load_limits(w_);
    w_.v.dots(w_.lp.basis.edges, w_.lp.objective, w_.lp.weights);
    return true;
  }

  // Computes the edges and the weights afresh from the members.
  bool restart() {
    if (++restarts_ > max_restarts || !refactorise(w_)) return false;
    w_.v.dots(w_.lp.basis.edges, w_.lp.objective, w_.lp.weights);
    return true;
  }

  // Measures the weights' residual, and refines them at most once for each basis. True if they have
  // changed, so that the levels must be chosen again.
  OINF_INLINE bool improve_weights() {
    residual_ = weight_residual(w_);
    if (refined_) return false;
    return refined_ = refine_weights(w_);
  }

  Vertex find_vertex(bool ray) {
    const bool ordinary = updates_vertex && !ray && !w_.any_distant;
    updated_ = ordinary && updates_left_ > 0 && restarts_ == 0;
    updated_ ? update_vertex(w_) : solve_vertex(w_, ray);
    if (updates_vertex) {
      updates_left_ = updated_ ? updates_left_ - 1 : ordinary ? max_updates : 0;
      w_.v.copy(w_.levels, w_.placed);
    }
    if (restarts_ > 0 && !ray) refine_vertex(w_);
    return measure_vertex(w_, ray);
  }

  // Has the next vertex solved from the basis. True if this one carries the error of updates.
  bool discard_updates() {
    updates_left_ = 0;
    return updated_;
  }

  Priced find_broken_row(const Vertex& vertex, double tolerable) {
    if constexpr (small_build) return most_broken(w_.lp.rows, w_.lp.point, vertex.ray);
    if (vertex.ray) return pricing_.find<Pricing::ray>(w_, vertex.size, vertex.noise);
    return pricing_.find<Pricing::point>(w_, vertex.size, larger(vertex.noise, tolerable));
  }

  bool pivot(Priced worst, bool ray) {
    if (worst.row < 0) return false;
    load_entering(w_, worst.row);
    const double upper = w_.entry(worst.row, w_.width);
    const double lower = w_.entry(worst.row, w_.width + 1);
    const double value = w_.v.dot(w_.entering, w_.lp.point);
    const double side = (ray ? value > 0 : value - upper > lower - value) ? 1 : -1;
    const int leaving = ratio_test(w_, side, ray ? 0 : worst.excess, stalls_ > 8 + w_.width);
    if (leaving < 0 || w_.lp.basis.ids[leaving] == worst.row) return false;

    const double step = w_.lp.weights[leaving] / w_.rates[leaving];
    stalls_ = magnitude(step) < tolerance::least_rate ? stalls_ + 1 : 0;
    w_.v.subtract_scaled(w_.lp.weights, step, w_.rates);
    set_entry(w_.lp.weights, leaving, step);
    if (updates_vertex) w_.placed[leaving] = value;
    set_entry(w_.upper, leaving, upper);
    set_entry(w_.lower, leaving, lower);
    set_entry(w_.levels, leaving, side > 0 ? upper : lower);
    exchange(w_, leaving, worst.row);
    return true;
  }

  static Bracket stopped(Outcome outcome) { return {outcome, -unlimited, unlimited, 0}; }

  Bracket scaled_into_set(const Vertex& vertex, Priced worst) {
    const double share = feasible_share(vertex, w_.lp.scale.clearance, worst.excess);
    w_.v.scale(w_.lp.point, share);
    return {Outcome::bracketed, (vertex.value - vertex.error) * share, unlimited,
            vertex.value * share};
  }

  Bracket unbounded(const Vertex& vertex) {
    w_.v.scale(w_.lp.point, 1 / vertex.value);
    return {Outcome::unbounded, unlimited, unlimited, unlimited};
  }

  [[nodiscard]] double extent(const Vertex& vertex) const {
    return larger(w_.lp.scale.extent, vertex.size);
  }

  [[nodiscard]] Bracket optimum(const Vertex& vertex, Priced worst) const {
    const double share = feasible_share(vertex, w_.lp.scale.clearance, worst.excess);
    return {Outcome::bracketed, (vertex.value - vertex.error) * share,
            dual_bound(w_, residual_, extent(vertex)), vertex.value};
  }

  // Whether the duality gap is more than the rows' own error explains, and the edges may be why.
  [[nodiscard]] bool restart_may_narrow(const Bracket& found, const Vertex& vertex) const {
    const double noise = tolerance::noise_factor * w_.lp.scale.rounding * extent(vertex) +
                         5 * tolerance::no_weight * w_.width;
    return !(found.high - found.value <= noise) && w_.lp.basis.age > 0 && restarts_ < max_restarts;
  }

  Work<Algebra> w_;
  PartialPricing pricing_;
  double residual_ = 0;   // The 1-norm of the weights' residual, when it was last measured.
  bool refined_ = false;  // Whether the weights have been refined since the last pivot.
  bool updated_ = false;  // Whether the vertex came from an incremental update.
  int updates_left_ = 0;  // Incremental updates left before the vertex is solved from the basis.
  int stalls_ = 0;        // Degenerate pivots in a row.
  int restarts_ = 0;
};

}  // namespace
}  // namespace oinf::detail
