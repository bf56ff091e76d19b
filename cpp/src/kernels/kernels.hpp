// The loops that are compiled once for each instruction set, and the plain data that they work on.
//
// This header has no inline function: the linker could take an AVX copy of one for every caller.
// No kernel reorders a sum or fuses an inexact product, so all instruction sets give the same bits.
#pragma once

#include <cstdint>

#include "numeric/compiler.hpp"

namespace oinf::detail {

// Rows of small matrices are padded with zeros to a multiple of this.
inline constexpr int quad = 4;

// Inequalities are stored in blocks of this many, by column, so that pricing vectorises. A block
// holds `width` columns of coefficients, then the upper limits, then the lower.
inline constexpr int block_rows = 8;

// The limit of a side that is missing or switched off.
inline constexpr double unlimited = 1e300;

struct RowBlocks {
  double* data;
  int width;
  int count;  // The first `count` rows are in force, and the rest are ignored.
};

// A basis of `width` rows, called members. Moving along edge k changes member k's value by one
// and no other member's. A member that is not in force, or is artificial, has no limits.
struct Basis {
  double* edges;    // stride x stride
  double* members;  // stride x stride
  int* ids;         // The row of each member, or -1 for an artificial one.
  int age;          // Pivots since the edges were computed afresh.
};

// Copies of rows in single precision, which only ever propose a pivot. They are stored as the rows
// are, but in groups of this many.
inline constexpr int group_rows = 32;

struct Copies {
  float* data;
  int* ids;      // The row that each is a copy of. The row's limits may have changed since.
  int capacity;  // Zero if there is no room.
  int count;
  int next;  // In a pool, the slot to overwrite next. In a sketch, the next row to copy.
};

// What the simplex needs to know of its rows, to tell rounding error from a real value.
struct RowScale {
  double row_norm;   // The size of a typical large row.
  double extent;     // The set's radius, if each row had its nearer limit on both sides.
  double rounding;   // The error of a row's value at a point, over the point's 1-norm.
  double clearance;  // Every limit is at least this far from zero.
};

struct Simplex {
  RowBlocks rows;
  Copies pool;          // The rows that were broken lately. Most pivots price only these.
  Copies sketch;        // All rows in force. They are priced when the pool has no good pivot.
  float* single_point;  // Room for the point in single precision, if there is a pool.
  Basis basis;
  int stride;
  double* objective;
  double* weights;  // The objective as a combination of the members.
  double* point;
  double* scratch;  // scratch_vectors x stride

  RowScale scale;
  std::int64_t pivots_left;
  std::uint32_t random;  // The state of the generator that breaks ties after a stall.
};

inline constexpr int scratch_vectors = 7;

enum class Outcome : std::uint8_t { bracketed, unbounded, out_of_pivots, failed };

// The maximum lies in [low, high], rounding error included. Simplex::point is feasible and
// attains `low`; when the outcome is unbounded it is a ray, with objective value one. A weight at
// rounding level on a side with no limit counts as zero, so on a set that goes far beyond its
// extent, `high` holds only for an objective that differs by that much.
struct Bracket {
  Outcome outcome;
  double low;
  double high;
  double value;  // The best estimate, when the simplex ran to the optimum.
};

// A row, and by how much it is broken.
struct Priced {
  int row;
  double excess;
};

// The row with the largest value along a direction, that value, and the next largest.
struct Fastest {
  int row;
  double speed;
  double runner_up;
};

// Rows in double-double, each `stride` high parts and then `stride` low parts, and a padded matrix.
struct PreciseRows {
  double* rows;
  const int* which;  // The indices of the `count` rows to work on.
  int count;
  const double* matrix;
  int inner;
  int stride;
  double* spare;  // Room for one row.
};

// Consecutive time steps of a set, each of which has a row for the same list of limits.
struct SetRun {
  PreciseRows rows;  // Each output's row at the first step. `which` has each limit's output.
  const int* sides;  // For each limit, +1 if it is an upper one and -1 if it is a lower one.
  int steps;
  bool compensated;   // Whether the rows advance in double-double.
  double* H;          // Where the rows go, `inner` entries each.
  const double* end;  // The end of the room at H.
};

// A weighted sum of rows that are `pitch` apart. Each is read as far as `stride`.
struct Combination {
  const double* weights;
  const std::int32_t* which;  // The row of each weight. If null, they are the first `count`.
  int count;
  const double* matrix;
  int pitch;
  int stride;
};

template <class Real>
struct DoubleWord;
using DoubleDouble = DoubleWord<double>;

struct Kernels {
  const char* name;

  // out = left * right + start, for `rows` rows of `stride` values. A null start is zero.
  // Entries under tolerance::flushed become zero.
  void (*multiply)(const double* left, const double* right, const double* start, int rows,
                   int inner, int stride, double* out);

  // out = weights * |matrix|
  void (*weigh)(const double* weights, const double* matrix, int inner, int stride, double* out);

  // The sum of the magnitudes of row * matrix, whose `inner` rows have a multiple of 16 columns.
  double (*response)(const double* row, const double* matrix, int inner, int columns);

  // In double-double: target += factor * source, a dot product, and next_power of polynomial.hpp.
  // They are kernels so that they can use the processor's fused multiply-add.
  void (*add_precise)(DoubleDouble* target, const DoubleDouble& factor, const DoubleDouble* source,
                      int size);
  void (*dot_precise)(const DoubleDouble* a, const DoubleDouble* b, int size, DoubleDouble& out);
  void (*next_precise_power)(DoubleDouble* beta, const DoubleDouble* power, int n);

  // Multiplies each row by the matrix, with compensated sums.
  void (*advance_precisely)(const PreciseRows& job);

  // Writes a run's rows to H, and advances each output's row to the step after the run.
  void (*write_run)(const SetRun& job);

  // out[i] = matrix[i] . vector, for rows that are `pitch` apart and are read as far as `stride`.
  void (*products)(const double* matrix, int rows, int pitch, const double* vector, int stride,
                   double* out);

  // sum = combination - less, where both are rows as in PreciseRows, and a null `less` is zero.
  // In each column, `terms` gets the sum of the magnitudes of the combination's terms.
  void (*accumulate)(const Combination& job, const double* less, double* sum, double* terms);

  // The largest magnitude among a multiple of four values.
  double (*largest)(const double* values, int count);

  // The row in force whose value along a direction is largest, whatever its limits.
  Fastest (*fastest)(const RowBlocks& rows, const double* direction);

  // The row in force that a point breaks most, or a ray approaches fastest. It may be -1.
  Priced (*most_broken)(const RowBlocks& rows, const double* point, bool ray);

  // Makes the row in force that is largest along edge k into member k, provided that its cosine
  // with the edge, roughly, is above `least`.
  bool (*adopt)(Simplex& simplex, int k, double least);

  // Makes members of as many of these `width` rows as are independent. It skips negative ids.
  void (*install)(Simplex& simplex, const int* ids);

  // Stores `count` padded rows and their limits as the inequalities from `first` on.
  void (*scatter)(const double* rows, int count, int stride, const double* upper,
                  const double* lower, const RowBlocks& blocks, int first);

  // Makes each block after the first as the one before it times `power`, with the same limits.
  // Returns the largest entry that it made.
  double (*leap_blocks)(const RowBlocks& blocks, const double* power, int stride);

  // Maximises the objective, stopping once the maximum is known to be at most `below`, or more
  // than `above`.
  Bracket (*maximise)(Simplex& simplex, double below, double above);
};

// The widest set that the processor has, or the one that OINF_SIMD names.
const Kernels& kernels();

}  // namespace oinf::detail
