// A dense dual simplex with bound flipping, for  max c.x  subject to  lower <= a_i.x <= upper.
//
// Write c as a weighted sum of the basis members, and put each member at the limit that its weight
// points to. The weighted sum of these levels bounds the maximum from above, whatever the basis,
// so the last basis always serves as a start. Each pivot brings in the row that the resulting
// vertex breaks most, and lowers the bound. A level that is missing stands for a symbolic
// infinity: the vertex is then a ray, and the same pivots either block it or prove the LP
// unbounded.
#pragma once

#include "kernels/pool.hpp"

namespace oinf::detail {
namespace {

template <class Algebra>
class DualSimplex {
 public:
  DualSimplex(Simplex& simplex, Algebra algebra)
      : s_(simplex),
        v_(algebra),
        size_(simplex.rows.width),
        upper_(simplex.scratch),
        lower_(upper_ + v_.stride()),
        levels_(lower_ + v_.stride()),
        entering_(levels_ + v_.stride()),
        rates_(entering_ + v_.stride()),
        spare_(rates_ + v_.stride()),
        placed_(spare_ + v_.stride()) {}

  Bracket maximise(double below, double above) {
    if (s_.basis.age > max_age + 2 * size_ && !refactorise()) return stopped(Outcome::failed);
    load_limits();
    v_.dots(s_.basis.edges, s_.objective, s_.weights);
    for (;;) {
      const bool ray = choose_levels();
      if (!ray && v_.dot(s_.weights, levels_) <= below) {
        if (refine_weights()) continue;
        const double high = certified_bound(s_.scale.extent);
        if (high <= below) return {Outcome::bracketed, -unlimited, high, high};
      }
      const bool updated = !ray && update_point();
      if (!updated) v_.combine(ray ? spare_ : levels_, s_.basis.edges, size_, s_.point);
      if (Algebra::is_long) note_point(ray, updated);
      if (restarts_ > 0 && !ray) refine_point();
      const double size = v_.norm_1(s_.point);
      const double value = v_.dot(s_.objective, s_.point);
      const double error = s_.scale.rounding * size;
      const double noise =
          ray ? tolerance::unseen * s_.scale.row_norm * size : error + tolerance::no_excess;
      // The origin is inside, so the vertex scaled toward it is feasible. That is still above the
      // threshold if no row is broken by this much.
      const bool scalable = !ray && s_.scale.clearance > 0 && above > 0;
      const double spare =
          scalable ? ((value - error) / above - 1) * s_.scale.clearance - error : 0;
      const Priced worst =
          ray ? find_broken<Pricing::ray>(size, noise,
                                          tolerance::pool_cosine * s_.scale.row_norm * size / size_)
              : find_broken<Pricing::point>(size, larger(noise, spare),
                                            tolerance::pool_share * last_excess_);
      const bool feasible = worst.excess <= noise;
      const double room = s_.scale.clearance + larger(worst.excess, 0.0) + error;
      if (spare > larger(worst.excess, 0.0)) {
        const double shrink = s_.scale.clearance / room;
        v_.scale(s_.point, shrink);
        return {Outcome::bracketed, (value - error) * shrink, unlimited, value * shrink};
      }
      if (feasible && ray && value > 0) {
        v_.scale(s_.point, 1 / value);
        return {Outcome::unbounded, unlimited, unlimited, unlimited};
      }
      if (feasible && !ray) {
        updates_ = 0;
        if (updated || refine_weights()) continue;
        const double extent = larger(s_.scale.extent, size);
        const double high = certified_bound(extent);
        const double low =
            (value - error) * (s_.scale.clearance > 0 ? s_.scale.clearance / room : 1);
        const bool tight = high - value <= tolerance::tight_bracket * s_.scale.rounding * extent +
                                               5 * tolerance::no_weight * size_;
        if (low > above || tight || s_.basis.age == 0 || restarts_ == max_restarts) {
          return {Outcome::bracketed, low, high, value};
        }
      }
      if (s_.pivots_left <= 0) return stopped(Outcome::out_of_pivots);
      --s_.pivots_left;
      refined_ = false;
      if ((feasible || !pivot(worst, ray)) && !restart()) return stopped(Outcome::failed);
    }
  }

  bool adopt(int k, double least) {
    const Priced best = price<Pricing::magnitude>(s_.rows, edge(k));
    if (!(best.excess > least * s_.scale.row_norm * v_.norm_1(edge(k)))) return false;
    load_entering(best.row);
    exchange(k, best.row);
    return true;
  }

  void install(const int* ids) {
    double* const open = upper_;  // One for each member that may leave.
    double* const missing = lower_;
    for (int k = 0; k < v_.stride(); ++k) open[k] = 1;
    for (int i = 0; i < size_; ++i) {
      int at = -1;
      for (int k = 0; k < size_; ++k) at = s_.basis.ids[k] == ids[i] ? k : at;
      missing[i] = ids[i] >= 0 && at < 0 ? 1 : 0;
      if (ids[i] >= 0 && at >= 0) open[at] = 0;
    }
    for (int i = 0; i < size_; ++i) {
      if (missing[i] == 0) continue;
      load_entering(ids[i]);
      for (int k = 0; k < v_.size(); ++k)
        quads(spare_)[k] = magnitude(quads(rates_)[k]) * quads(open)[k];
      const double most = v_.norm_max(spare_);
      if (!(most > tolerance::independent * v_.norm_max(rates_))) continue;
      const int best = v_.find(spare_, most);
      exchange(best, ids[i]);
      set(open, best, 0);
    }
  }

 private:
  // A row that a point of this size breaks by more than `least`, or else the one that it breaks
  // most. The pool is believed only if it offers a `good` one.
  template <Pricing Kind>
  Priced find_broken(double size, double least, double good) {
    if (s_.pool.capacity == 0 || s_.rows.count < 2 * s_.pool.capacity ||
        !(size < tolerance::single_most))
      return price<Kind>(s_.rows, s_.point);
    const double noise =
        tolerance::single_noise * s_.scale.row_norm * size + tolerance::single_least;
    float* const point = s_.single_point;
    for (int i = 0; i < v_.size(); ++i) {
      const Quad entries = quads(s_.point)[i];
      const Quad kept = select(magnitude(entries) < tolerance::single_least, Quad{}, entries);
      for (int k = 0; k < quad; ++k) point[i * quad + k] = static_cast<float>(kept[k]);
    }
    Priced worst = price_pool<Kind>(s_.pool, s_.rows, point, larger(least, good) + noise);
    if (worst.row >= 0) return worst;
    // A short LP would not repay the renewal.
    if (Algebra::is_long && s_.sketch.capacity >= s_.rows.count && ++misses_ > 1) {
      if (misses_ == 2) renew_sketch(s_.sketch, s_.rows);
      worst = price_sketch<Kind>(s_.pool, s_.sketch, size_, point, least + noise);
    }
    if (worst.row < 0) worst = price_and_fill<Kind>(s_.pool, s_.rows, s_.point, noise);
    if (Kind == Pricing::point) last_excess_ = worst.excess;
    return worst;
  }

  // Gauss-Jordan elimination with pivoting, as exchanges into the artificial basis.
  bool refactorise() {
    double* const edges = s_.basis.edges;
    for (int k = 0; k < v_.stride(); ++k) {
      v_.clear(edge(k));
      edge(k)[k] = k < size_ ? 1 : 0;
    }
    for (int k = 0; k < size_; ++k) {
      v_.dots(edges, member(k), rates_);
      int best = k;
      for (int i = k + 1; i < size_; ++i) {
        best = magnitude(rates_[i]) > magnitude(rates_[best]) ? i : best;
      }
      if (!(magnitude(rates_[best]) > tolerance::singular * v_.norm_1(member(k)))) return false;
      eliminate(best);
      v_.copy(edge(best), spare_);
      v_.copy(edge(k), edge(best));
      v_.copy(spare_, edge(k));
    }
    s_.basis.age = 0;
    return true;
  }

  static constexpr int max_age = 200;
  static constexpr int max_updates = 16;
  static constexpr int max_restarts = 4;
  static constexpr double no_weight = tolerance::no_weight;

  static Bracket stopped(Outcome outcome) { return {outcome, -unlimited, unlimited, 0}; }

  [[nodiscard]] double* edge(int k) const { return s_.basis.edges + k * v_.stride(); }
  [[nodiscard]] double* member(int k) const { return s_.basis.members + k * v_.stride(); }

  // The entry of a row in one of its block's columns.
  [[nodiscard]] double entry(int row, int column) const {
    const auto block = static_cast<std::size_t>(row) / block_rows;
    const auto lane = static_cast<std::size_t>(row) % block_rows;
    return s_.rows.data[(block * (size_ + 2) + column) * block_rows + lane];
  }

  // Builds a padded vector in registers: a vector load of scalar stores would stall.
  template <class Entry>
  void gather(double* out, Entry value) const {
    for (int i = 0, k = 0; i < v_.size(); ++i, k += quad) {
      quads(out)[i] = Quad{k < size_ ? value(k) : 0, k + 1 < size_ ? value(k + 1) : 0,
                           k + 2 < size_ ? value(k + 2) : 0, k + 3 < size_ ? value(k + 3) : 0};
    }
  }

  static void set(double* vector, int k, double value) {
    Quad& target = quads(vector)[k / quad];
    target = select(Quad{0, 1, 2, 3} == static_cast<double>(k % quad), Quad{} + value, target);
  }

  template <class T>
  static T nearer(T upper, T lower) {
    return select(upper <= -lower, upper, lower);
  }

  void load_limits() {
    const auto limit = [this](int k, int column, double missing) {
      const int id = s_.basis.ids[k];
      return id >= 0 && id < s_.rows.count ? entry(id, column) : missing;
    };
    gather(upper_, [&](int k) { return limit(k, size_, unlimited); });
    gather(lower_, [&](int k) { return limit(k, size_ + 1, -unlimited); });
    for (int i = 0; i < v_.size(); ++i) {
      quads(levels_)[i] = nearer(quads(upper_)[i], quads(lower_)[i]);
    }
  }

  // Puts each member at the limit that its weight points to; one with no weight stays where it is.
  // Returns whether some level is infinite, and then leaves their signs in spare_.
  bool choose_levels() {
    for (int i = 0; i < v_.size(); ++i) {
      const Quad weight = quads(s_.weights)[i];
      const Quad kept = select(weight < -2 * no_weight, quads(lower_)[i], quads(levels_)[i]);
      quads(levels_)[i] = select(weight > 2 * no_weight, quads(upper_)[i], kept);
    }
    any_distant_ = v_.norm_max(levels_) >= tolerance::distant;
    if (!any_distant_) return false;

    bool ray = false;
    v_.clear(spare_);
    for (int k = 0; k < size_; ++k) {
      if (magnitude(levels_[k]) < tolerance::distant) continue;
      if (magnitude(s_.weights[k]) <=
          2 * no_weight + tolerance::unseen * s_.scale.row_norm * v_.norm_1(edge(k))) {
        const double nearest = nearer(upper_[k], lower_[k]);
        set(s_.weights, k, 0);
        if (magnitude(levels_[k]) >= unlimited) {
          set(levels_, k, magnitude(nearest) < unlimited ? nearest : 0);
        }
      } else if (magnitude(levels_[k]) >= unlimited) {
        set(spare_, k, levels_[k] > 0 ? 1 : -1);
        ray = true;
      }
    }
    return ray;
  }

  // Measures the weights against the stored rows, so that nothing rests on the edges. Once for each
  // basis it may improve them instead, and then returns true.
  bool refine_weights() {
    v_.combine(s_.weights, s_.basis.members, size_, entering_);
    v_.subtract_scaled(entering_, 1, s_.objective);
    residual_ = v_.norm_1(entering_);
    if (refined_) return false;
    v_.template combine<true>(s_.weights, s_.basis.members, size_, rates_);
    Quad worst{};
    for (int i = 0; i < v_.size(); ++i) {
      const Quad allowed = tolerance::loose_weights * quads(rates_)[i];
      worst = larger(worst, magnitude(quads(entering_)[i]) - allowed);
    }
    if (!(largest(worst) > 0)) return false;
    v_.dots(s_.basis.edges, entering_, rates_);
    v_.subtract_scaled(s_.weights, 1, rates_);
    return refined_ = true;
  }

  // The dual bound, with its rounding error. It follows refine_weights.
  double certified_bound(double extent) {
    for (int k = 0; k < size_ && any_distant_; ++k) {
      if (s_.weights[k] != 0) extent = larger(extent, magnitude(levels_[k]) * v_.norm_1(edge(k)));
    }
    const double error = (residual_ + s_.scale.rounding * (1 + v_.norm_1(s_.weights))) * extent;
    return v_.dot(s_.weights, levels_) + error + 4 * no_weight * size_;
  }

  // With long rows, it is quicker to move the last vertex along the few edges whose levels changed.
  bool update_point() {
    if (!Algebra::is_long || updates_ == 0 || any_distant_ || restarts_ > 0) return false;
    double* const moved = rates_;  // A list, made with no branch.
    std::ptrdiff_t count = 0;
    for (int k = 0; k < size_; ++k) {
      moved[count] = k;
      count += magnitude(levels_[k] - placed_[k]) > 0 ? 1 : 0;
    }
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      const auto k = static_cast<int>(moved[i]);
      v_.subtract_scaled(s_.point, placed_[k] - levels_[k], edge(k));
    }
    return true;
  }

  void note_point(bool ray, bool updated) {
    updates_ = ray || any_distant_ ? 0 : updated ? updates_ - 1 : max_updates;
    v_.copy(levels_, placed_);
  }

  // Starts afresh from the members, after the edges have drifted.
  bool restart() {
    if (++restarts_ > max_restarts || !refactorise()) return false;
    v_.dots(s_.basis.edges, s_.objective, s_.weights);
    return true;
  }

  // Even fresh edges can miss the members' own levels, if the basis is ill conditioned.
  void refine_point() {
    v_.dots(s_.basis.members, s_.point, rates_);
    v_.subtract_scaled(rates_, 1, levels_);
    v_.combine(rates_, s_.basis.edges, size_, spare_);
    v_.subtract_scaled(s_.point, 1, spare_);
  }

  void load_entering(int row) {
    gather(entering_, [&](int k) { return entry(row, k); });
    v_.dots(s_.basis.edges, entering_, rates_);
  }

  bool pivot(Priced worst, bool ray) {
    if (worst.row < 0) return false;
    load_entering(worst.row);
    const double upper = entry(worst.row, size_);
    const double lower = entry(worst.row, size_ + 1);
    const double value = v_.dot(entering_, s_.point);
    const double side = (ray ? value > 0 : value - upper > lower - value) ? 1 : -1;
    const int leaving = ratio_test(side, ray ? 0 : worst.excess);
    if (leaving < 0 || s_.basis.ids[leaving] == worst.row) return false;

    const double step = s_.weights[leaving] / rates_[leaving];
    stalls_ = magnitude(step) < tolerance::stall ? stalls_ + 1 : 0;
    v_.subtract_scaled(s_.weights, step, rates_);
    set(s_.weights, leaving, step);
    if (Algebra::is_long) placed_[leaving] = value;
    set(upper_, leaving, upper);
    set(lower_, leaving, lower);
    set(levels_, leaving, side > 0 ? upper : lower);
    exchange(leaving, worst.row);
    return true;
  }

  // The member whose weight reaches zero first as the entering row takes on weight. One whose flip
  // to its other limit would still leave that row broken is flipped and passed over.
  int ratio_test(double side, double excess) {
    const double least = tolerance::least_rate * v_.norm_max(rates_);
    double* const urgency = spare_;  // The reciprocal of the ratio, or zero for no candidate.
    for (int i = 0; i < v_.size(); ++i) {
      const Quad rate = side * quads(rates_)[i];
      const Quad level = quads(levels_)[i];
      const Quad falling = select(level > quads(lower_)[i], rate, Quad{});
      const Quad rising = select(level < quads(upper_)[i], -rate, Quad{});
      const Quad useful = larger(falling, rising);
      const Quad slack = magnitude(quads(s_.weights)[i]) + no_weight;
      quads(urgency)[i] = select(useful > least, useful / slack, Quad{});
    }
    if (stalls_ > 8 + size_) shuffle_ties(urgency);

    for (int chosen = -1;;) {
      const double most = v_.norm_max(urgency);
      if (!(most > 0)) return chosen;
      if (chosen >= 0) {
        set(levels_, chosen, levels_[chosen] == upper_[chosen] ? lower_[chosen] : upper_[chosen]);
      }
      chosen = v_.find(urgency, most);
      excess -= magnitude(rates_[chosen]) * (upper_[chosen] - lower_[chosen]);
      if (!(excess > 0)) return chosen;
      set(urgency, chosen, 0);
    }
  }

  // A random choice among members with no weight breaks any cycle.
  void shuffle_ties(double* urgency) {
    for (int k = 0; k < size_; ++k) {
      s_.random = s_.random * 1664525U + 1013904223U;
      if (magnitude(s_.weights[k]) <= 2 * no_weight) urgency[k] /= 1 + (s_.random >> 26U);
    }
  }

  // Updates the edges for a new member k whose rates along the old edges are in rates_.
  void eliminate(int k) {
    v_.copy(edge(k), spare_);
    v_.scale(spare_, 1 / rates_[k]);
    v_.subtract_outer(s_.basis.edges, rates_, size_, spare_);
    v_.copy(spare_, edge(k));
  }

  void exchange(int k, int row) {
    eliminate(k);
    v_.copy(entering_, member(k));
    s_.basis.ids[k] = row;
    ++s_.basis.age;
  }

  Simplex& s_;
  Algebra v_;
  int size_;
  double* upper_;  // The members' limits.
  double* lower_;
  double* levels_;    // The members' values at the vertex.
  double* entering_;  // The row being brought in,
  double* rates_;     // and how fast it changes along each edge.
  double* spare_;
  double* placed_;          // The members' values at the point.
  int updates_ = 0;         // That the point may still take, before it is computed afresh.
  double last_excess_ = 0;  // Of all rows, when they were last priced.
  double residual_ = 0;
  bool refined_ = false;
  bool any_distant_ = false;  // Among the levels.
  int stalls_ = 0;
  int misses_ = 0;  // The times that the pool had no good row.
  int restarts_ = 0;
};

}  // namespace
}  // namespace oinf::detail
