// The simplex's basis. Its rows are called members, and the columns of its inverse edges: moving
// along edge k changes member k's value by one, and no other member's. The inverse is kept
// explicitly, and each pivot updates it by one step of Gauss-Jordan elimination.
#pragma once

#include "kernels/pricing.hpp"

namespace oinf::detail {
namespace {

// vector[k] = value, as a store of a whole quad. A vector load that follows a scalar store to the
// same place has to wait for it.
inline void set_entry(double* vector, int k, double value) {
  if constexpr (compact) {
    vector[k] = 0 + value;
    return;
  }
  Quad& target = quads(vector)[k / quad];
  target = select(Quad{0, 1, 2, 3} == static_cast<double>(k % quad), Quad{} + value, target);
}

// What the steps of one solve share: the LP, the algebra for its width, and padded vectors.
template <class Algebra>
struct Work {
  Work(Simplex& simplex, Algebra algebra)
      : lp(simplex),
        v(algebra),
        width(simplex.rows.width),
        upper(simplex.scratch),
        lower(upper + v.stride()),
        levels(lower + v.stride()),
        entering(levels + v.stride()),
        rates(entering + v.stride()),
        spare(rates + v.stride()),
        placed(spare + v.stride()) {}

  [[nodiscard]] double* edge(int k) const { return lp.basis.edges + k * v.stride(); }
  [[nodiscard]] double* member(int k) const { return lp.basis.members + k * v.stride(); }

  // A row's entry. The columns `width` and `width + 1` are its upper and lower limits.
  [[nodiscard]] double entry(int row, int column) const {
    const auto block = static_cast<std::size_t>(row) / block_rows;
    const auto lane = static_cast<std::size_t>(row) % block_rows;
    return lp.rows.data[(block * (width + 2) + column) * block_rows + lane];
  }

  // out[k] = value(k), padded with zeros. Like set_entry, it stores whole quads.
  template <class Entry>
  void gather(double* out, Entry value) const {
    if constexpr (compact) {
      for (int k = 0; k < v.stride(); ++k) out[k] = k < width ? value(k) : 0;
      return;
    }
    for (int i = 0, k = 0; i < v.size(); ++i, k += quad) {
      quads(out)[i] = Quad{k < width ? value(k) : 0, k + 1 < width ? value(k + 1) : 0,
                           k + 2 < width ? value(k + 2) : 0, k + 3 < width ? value(k + 3) : 0};
    }
  }

  Simplex& lp;
  Algebra v;
  int width;
  double* upper;     // Each member's upper limit.
  double* lower;     // Each member's lower limit.
  double* levels;    // The limit that each member is held at. These define the vertex.
  double* entering;  // The row that is being brought into the basis.
  double* rates;     // How fast that row changes along each edge.
  double* spare;
  double* placed;            // The members' values at lp.point, which may lag behind the levels.
  bool any_distant = false;  // Whether some level is beyond tolerance::distant.
};

template <class Algebra>
OINF_INLINE void load_entering(Work<Algebra>& w, int row) {
  w.gather(w.entering, [&](int k) { return w.entry(row, k); });
  w.v.dots(w.lp.basis.edges, w.entering, w.rates);
}

// Updates the edges for a new member k, whose rates along the old edges are in w.rates.
template <class Algebra>
OINF_INLINE void eliminate(Work<Algebra>& w, int k) {
  w.v.copy(w.edge(k), w.spare);
  w.v.scale(w.spare, 1 / w.rates[k]);
  w.v.subtract_outer(w.lp.basis.edges, w.rates, w.width, w.spare);
  w.v.copy(w.spare, w.edge(k));
}

// Makes the row that load_entering loaded into member k.
template <class Algebra>
OINF_INLINE void exchange(Work<Algebra>& w, int k, int row) {
  eliminate(w, k);
  w.v.copy(w.entering, w.member(k));
  w.lp.basis.ids[k] = row;
  ++w.lp.basis.age;
}

// Inverts the basis afresh, with partial pivoting. False if a pivot is only rounding error.
template <class Algebra>
bool refactorise(Work<Algebra>& w) {
  for (int k = 0; k < w.v.stride(); ++k) {
    w.v.clear(w.edge(k));
    w.edge(k)[k] = k < w.width ? 1 : 0;
  }
  for (int k = 0; k < w.width; ++k) {
    w.v.dots(w.lp.basis.edges, w.member(k), w.rates);
    int best = k;
    for (int i = k + 1; i < w.width; ++i) {
      best = magnitude(w.rates[i]) > magnitude(w.rates[best]) ? i : best;
    }
    const double rounding = sum_rounding(w.width) * w.v.norm_max(w.member(k));
    if (!(magnitude(w.rates[best]) > rounding)) return false;
    eliminate(w, best);
    w.v.copy(w.edge(best), w.spare);
    w.v.copy(w.edge(k), w.edge(best));
    w.v.copy(w.spare, w.edge(k));
  }
  w.lp.basis.age = 0;
  return true;
}

// See Kernels::adopt.
template <class Algebra>
bool adopt_row(Work<Algebra> w, int k, double least) {
  const Priced best = price<Pricing::magnitude>(w.lp.rows, w.edge(k));
  if (!(best.excess > least * w.lp.scale.row_norm * w.v.norm_1(w.edge(k)))) return false;
  load_entering(w, best.row);
  exchange(w, k, best.row);
  return true;
}

// See Kernels::install. Each row replaces the unwanted member that gives it the largest pivot.
template <class Algebra>
void install_rows(Work<Algebra> w, const int* ids) {
  double* const unwanted = w.upper;  // 1 for each member that is not among `ids`, and otherwise 0.
  double* const missing = w.lower;   // 1 for each of `ids` that is not a member.
  for (int k = 0; k < w.v.stride(); ++k) unwanted[k] = 1;
  for (int i = 0; i < w.width; ++i) {
    int at = -1;
    for (int k = 0; k < w.width; ++k) at = w.lp.basis.ids[k] == ids[i] ? k : at;
    missing[i] = ids[i] >= 0 && at < 0 ? 1 : 0;
    if (ids[i] >= 0 && at >= 0) unwanted[at] = 0;
  }
  for (int i = 0; i < w.width; ++i) {
    if (missing[i] == 0) continue;
    load_entering(w, ids[i]);
    for (int k = 0; k < w.v.chunk_count(); ++k)
      chunks(w.spare)[k] = magnitude(chunks(w.rates)[k]) * chunks(unwanted)[k];
    const double most = w.v.norm_max(w.spare);
    if (!(most > tolerance::independent * w.v.norm_max(w.rates))) continue;
    const int best = w.v.find(w.spare, most);
    exchange(w, best, ids[i]);
    set_entry(unwanted, best, 0);
  }
}

}  // namespace
}  // namespace oinf::detail
