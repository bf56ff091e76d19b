// An upper bound on a linear function over a polyhedron, by Farkas' lemma.
//
// Take weights w >= 0 on the rows of H x <= h, and any point c. For every x in the set,
//
//   target . (x - c)  =  w' H (x - c) + residual . (x - c)  <=  level + residual . (x - c),
//
// where  residual = target - w' H  and  level = w' (h - H c).  `combine` computes those two, each
// with a bound on its rounding error. Weights in doubles seldom leave a residual of exactly zero,
// so `upper_bound` then accounts for the last term.
#pragma once

#include "proof/rows.hpp"

namespace oinf::detail::proof {

// One row of the set, and its weight.
struct Term {
  int row;
  double weight;
};

struct Combination {
  // `memory` has room for 3 * columns numbers, and must outlive this object.
  Combination(double* memory, int columns)
      : width(columns), residual(memory), error(memory + columns), terms(error + columns) {}

  int width;
  double level = 0;        // w' (h - H c), rounded up. Infinite if the weights prove nothing.
  double level_terms = 0;  // w' (|h| + |H| |c|), which is the scale of the rounding in h.
  double* residual;        // target - w' H
  double* error;           // The exact residual is within this of `residual`, in each column.
  double* terms;           // |target| + w' |H|, which is the scale of the rounding in H.
};

// Fills `out` for these weights. A null centre is the origin. The level is infinite if a weight is
// negative or not a number, or names no row.
//
// It sums in plain doubles, so `error` is about (count + 2) * machine_epsilon * terms.
void combine(const Rows& rows, const double* target, const Term* weights, int count,
             const double* centre, Combination& out);

// The same with compensated sums. It takes several times longer, and leaves a negligible `error`.
void combine_accurately(const Rows& rows, const double* target, const Term* weights, int count,
                        const double* centre, Combination& out);

// The part of a residual that is put down to the rounding of the caller's data, and is not charged
// to the bound. The caller must pass that on to its users: the main check, for one, promises the
// limits only to within such a share of the terms |row| . |x|. In column k it is allowed[k] = share
// * terms[k] + absolute[k].  A null `absolute` is zero.
struct Allowance {
  double share = 0;
  const double* absolute = nullptr;
};

// A region that the caller knows to contain the set: the points  c + sum of y[a] * axis[a],  with
// |y[a]| <= extents[a]. An extent may be infinite, and null extents all are. `axes` holds `count`
// axes of `width` entries, one after another. If it is null they are the coordinate axes.
struct Box {
  const double* extents = nullptr;
  const double* axes = nullptr;
  int count = 0;
};

// A number U such that, for every x that is in both the set and the box,
//
//   target . (x - c)  <=  U + sum over the axes a of |y[a]| * (allowed . |axis[a]|).
//
// With the coordinate axes, the last term is  allowed . |x - c|.  With no allowance, U is simply an
// upper bound. It is the level, plus the most that the residual beyond the allowance can add across
// the box. It is infinite, and never NaN, if that cannot be bounded.
double upper_bound(const Combination& combination, const Allowance& allowance, const Box& box = {});

}  // namespace oinf::detail::proof
