// The dual side of the simplex: the weights, which write the objective as a sum of the members.
// They decide which limit each member is held at, which member leaves, and the upper bound.
#pragma once

#include "kernels/basis.hpp"

namespace oinf::detail {
namespace {

// The ratio test lets a weight pass zero by no_weight, so a sign counts only from twice that.
inline constexpr double signed_weight = tolerance::no_weight + tolerance::no_weight;

template <class T>
T nearer_limit(T upper, T lower) {
  return select(upper <= -lower, upper, lower);
}

// Reads the members' limits, and holds each member at its nearer one.
template <class Algebra>
void load_limits(Work<Algebra>& w) {
  const auto limit = [&w](int k, int column, double missing) {
    const int id = w.lp.basis.ids[k];
    return id >= 0 && id < w.lp.rows.count ? w.entry(id, column) : missing;
  };
  w.gather(w.upper, [&](int k) { return limit(k, w.width, unlimited); });
  w.gather(w.lower, [&](int k) { return limit(k, w.width + 1, -unlimited); });
  for (int i = 0; i < w.v.chunk_count(); ++i) {
    chunks(w.levels)[i] = nearer_limit(chunks(w.upper)[i], chunks(w.lower)[i]);
  }
}

// Holds each member at the limit that its weight points to; one with no weight stays where it is.
// Returns whether some such limit is missing. The vertex is then a ray, and w.spare has its levels.
template <class Algebra>
bool choose_levels(Work<Algebra>& w) {
  for (int i = 0; i < w.v.chunk_count(); ++i) {
    const Chunk weight = chunks(w.lp.weights)[i];
    const Chunk kept = select(weight < -signed_weight, chunks(w.lower)[i], chunks(w.levels)[i]);
    chunks(w.levels)[i] = select(weight > signed_weight, chunks(w.upper)[i], kept);
  }
  w.any_distant = w.v.norm_max(w.levels) >= tolerance::distant;
  if (!w.any_distant) return false;

  // A distant level would magnify a weight that is only rounding error, so such a weight is
  // cleared.
  bool ray = false;
  w.v.clear(w.spare);
  for (int k = 0; k < w.width; ++k) {
    if (magnitude(w.levels[k]) < tolerance::distant) continue;
    const double noise = tolerance::unseen * w.lp.scale.row_norm * w.v.norm_1(w.edge(k));
    if (magnitude(w.lp.weights[k]) <= signed_weight + noise) {
      const double nearest = nearer_limit(w.upper[k], w.lower[k]);
      set_entry(w.lp.weights, k, 0);
      if (magnitude(w.levels[k]) >= unlimited) {
        set_entry(w.levels, k, magnitude(nearest) < unlimited ? nearest : 0);
      }
    } else if (magnitude(w.levels[k]) >= unlimited) {
      set_entry(w.spare, k, w.levels[k] > 0 ? 1 : -1);
      ray = true;
    }
  }
  return ray;
}

// Leaves  weights' members - objective  in w.entering, and returns its 1-norm. It uses the rows
// themselves, so it shows any drift in the edges.
template <class Algebra>
OINF_INLINE double weight_residual(Work<Algebra>& w) {
  w.v.combine(w.lp.weights, w.lp.basis.members, w.width, w.entering);
  w.v.subtract_scaled(w.entering, 1, w.lp.objective);
  return w.v.norm_1(w.entering);
}

// One step of iterative refinement, after weight_residual. False if none is needed, because the
// residual is negligible beside its terms in every column.
template <class Algebra>
OINF_INLINE bool refine_weights(Work<Algebra>& w) {
  w.v.template combine<true>(w.lp.weights, w.lp.basis.members, w.width, w.rates);
  Chunk worst{};
  for (int i = 0; i < w.v.chunk_count(); ++i) {
    worst = larger(worst, magnitude(chunks(w.entering)[i]) - signed_weight * chunks(w.rates)[i]);
  }
  if (!(largest(worst) > 0)) return false;
  w.v.dots(w.lp.basis.edges, w.entering, w.rates);
  w.v.subtract_scaled(w.lp.weights, 1, w.rates);
  return true;
}

// An upper bound on the maximum, by weak duality, over the points within `extent` of the origin. It
// adds to weights . levels what the residual, the rows' errors and weights of the wrong sign can.
template <class Algebra>
OINF_INLINE double dual_bound(const Work<Algebra>& w, double residual, double extent) {
  const double* const weights = w.lp.weights;
  for (int k = 0; k < w.width && w.any_distant; ++k) {
    if (weights[k] != 0) extent = larger(extent, magnitude(w.levels[k]) * w.v.norm_1(w.edge(k)));
  }
  const double error = (residual + w.lp.scale.rounding * (1 + w.v.norm_1(weights))) * extent;
  return w.v.dot(weights, w.levels) + error + 2 * signed_weight * w.width;
}

// Divides the urgency of each member that has no weight by a random number, which breaks a cycle of
// degenerate pivots.
template <class Algebra>
void shuffle_ties(Work<Algebra>& w, double* urgency) {
  for (int k = 0; k < w.width; ++k) {
    w.lp.random = w.lp.random * 1664525U + 1013904223U;
    if (magnitude(w.lp.weights[k]) <= signed_weight) urgency[k] /= 1 + (w.lp.random >> 26U);
  }
}

// The bound-flipping ratio test. The entering row passes its limit on `side` by `excess`. As it
// takes on weight, the first member whose weight reaches zero leaves. But if moving that member to
// its other limit would still leave the row broken, it is moved there, and the next one is tried.
// Returns -1 if no member can leave.
template <class Algebra>
int ratio_test(Work<Algebra>& w, double side, double excess, bool stalled) {
  const double least = tolerance::least_rate * w.v.norm_max(w.rates);
  double* const urgency = w.spare;  // The reciprocal of the ratio, or zero for no candidate.
  for (int i = 0; i < w.v.chunk_count(); ++i) {
    const Chunk rate = side * chunks(w.rates)[i];
    const Chunk level = chunks(w.levels)[i];
    const Chunk falling = select(level > chunks(w.lower)[i], rate, Chunk{});
    const Chunk rising = select(level < chunks(w.upper)[i], -rate, Chunk{});
    const Chunk useful = larger(falling, rising);
    // As in Harris's test, a little slack in each weight favours the larger pivot in a near tie.
    const Chunk slack = magnitude(chunks(w.lp.weights)[i]) + tolerance::no_weight;
    chunks(urgency)[i] = select(useful > least, useful / slack, Chunk{});
  }
  if (stalled) shuffle_ties(w, urgency);

  for (int chosen = -1;;) {
    const double most = w.v.norm_max(urgency);
    if (!(most > 0)) return chosen;
    if (chosen >= 0) {
      const bool at_upper = w.levels[chosen] == w.upper[chosen];
      set_entry(w.levels, chosen, at_upper ? w.lower[chosen] : w.upper[chosen]);
    }
    chosen = w.v.find(urgency, most);
    excess -= magnitude(w.rates[chosen]) * (w.upper[chosen] - w.lower[chosen]);
    if (!(excess > 0)) return chosen;
    set_entry(urgency, chosen, 0);
  }
}

}  // namespace
}  // namespace oinf::detail
