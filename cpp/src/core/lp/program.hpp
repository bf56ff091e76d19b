// A linear program in memory from an arena:  max c . x  subject to  lower_i <= a_i . x <= upper_i.
//
// The caller appends rows, puts the first so many in force, describes their scale, sets an
// objective and calls `maximise`. Each solve starts from the basis that the last one ended with.
// A program runs either in doubles or in double-double, as its RowFormat says.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/monitor.hpp"
#include "core/lp/precise_simplex.hpp"

namespace oinf::detail {

// The least multiple of block_rows that is at least `count`.
template <class Integer>
constexpr Integer whole_blocks(Integer count) {
  return (count + block_rows - 1) / block_rows * block_rows;
}

struct RowFormat {
  int notes = 0;         // Numbers that the caller keeps with each row.
  bool precise = false;  // Whether the LPs run in double-double.
};

// A solve may stop once the maximum is known to be at most `below`, or more than `above`. By
// default it runs to the optimum.
struct Stop {
  double below = -unlimited;
  double above = unlimited;

  static Stop at(double threshold) { return {threshold, threshold}; }
};

// Whether pricing keeps a single-precision copy of all rows in force. The copy takes room that rows
// appended later would need.
enum class Sketch : std::uint8_t { none, kept };

class Program {
 public:
  // Takes room for as many of `rows` rows as the arena has left, so it is laid out last.
  Program(Arena& arena, int max_width, std::int64_t rows, const RowFormat& format);

  // Drops all rows and starts from the artificial basis.
  void start(int width, int stride);

  [[nodiscard]] int capacity() const { return capacity_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int width() const { return simplex_.rows.width; }
  [[nodiscard]] bool is_precise() const { return !small_build && precise_ != nullptr; }

  // ---- The rows.

  // Adds the row  lower <= row . x <= upper. It has no effect until `enforce` includes it.
  void append(const double* row, double upper, double lower) {
    if (size_ % block_rows == 0) std::fill_n(at(size_), (width() + 2) * block_rows, 0.0);
    if (is_precise()) std::fill_n(lows(size_), width(), 0.0);
    store(size_++, row, upper, lower);
  }

  // The same for a row in double-double. Only a precise program keeps the low parts.
  void append(const DoubleDouble* row, double upper, double lower);

  // The same for `count` padded rows, in doubles only. Pricing reads whole blocks, so
  // `end_appending` must follow, to clear the rest of the last one.
  void append(const double* rows, int count, const double* upper, const double* lower) {
    kernels_->scatter(rows, count, simplex_.stride, upper, lower, simplex_.rows, size_);
    size_ += count;
  }
  void end_appending();

  // Sets the number of rows. The caller then fills the new ones with `store`, in any order.
  void resize(int count) { size_ = count; }
  void store(int id, const double* row, double upper, double lower) const {
    double* const entry = at(id);
    const std::ptrdiff_t columns = width();
    for (std::ptrdiff_t k = 0; k < columns; ++k) entry[k * block_rows] = row[k];
    entry[columns * block_rows] = upper;
    entry[(columns + 1) * block_rows] = lower;
  }

  // Overwrites a row that is not a member of the basis, in a program that has no sketch.
  void replace(int id, const double* row, double upper, double lower);

  // Puts the first `count` rows in force, and no others.
  void enforce(int count) { simplex_.rows.count = count; }
  [[nodiscard]] int rows_in_force() const { return simplex_.rows.count; }

  // A row's first entry. The others follow, block_rows apart.
  [[nodiscard]] double* at(int id) const {
    const auto row = static_cast<std::size_t>(id);
    return simplex_.rows.data + row / block_rows * (width() + 2) * block_rows + row % block_rows;
  }

  // out = sign * row, without its padding.
  void load(int id, double sign, double* out) const {
    const double* const entry = at(id);
    for (std::ptrdiff_t k = 0; k < width(); ++k) out[k] = sign * entry[k * block_rows];
  }

  // A row's upper limit if `side` is +1, and its lower limit if it is -1.
  [[nodiscard]] double& limit(int id, int side) const {
    return at(id)[std::ptrdiff_t{width() + (side > 0 ? 0 : 1)} * block_rows];
  }

  // Gives `count` rows, `every` apart, the same limit on one side.
  void set_limits(int first, int every, int count, int side, double value) const {
    const std::size_t pitch = std::size_t{block_rows} * (width() + 2);
    double* const limits = &limit(0, side);
    for (std::size_t id = first; count > 0; --count, id += every)
      limits[id / block_rows * pitch + id % block_rows] = value;
  }

  // The same for consecutive rows.
  void set_limits(int first, int count, int side, double value) const {
    const std::ptrdiff_t pitch = std::ptrdiff_t{block_rows} * (width() + 2);
    double* limits = &limit(first - first % block_rows, side);
    int lane = first % block_rows;
    for (int end = lane + count; end > 0; end -= block_rows, lane = 0, limits += pitch) {
      if (lane == 0 && end >= block_rows) {
        std::fill_n(limits, block_rows, value);
      } else {
        std::fill(limits + lane, limits + std::min(end, block_rows), value);
      }
    }
  }

  [[nodiscard]] double& note(int id, int which) const {
    return notes_[std::ptrdiff_t{id} * notes_each_ + which];
  }

  // The row in force that a point breaks most, and the two that are largest along a direction.
  [[nodiscard]] Priced most_broken(const double* point) const {
    return kernels_->most_broken(simplex_.rows, point, false);
  }
  [[nodiscard]] Fastest fastest(const double* direction) const {
    return kernels_->fastest(simplex_.rows, direction);
  }

  // ---- The scale and the error of the rows, which only the caller knows.

  [[nodiscard]] RowScale& scale() { return simplex_.scale; }
  [[nodiscard]] const RowScale& scale() const { return simplex_.scale; }

  // In a precise program: the error of a row's entries, relative to its size. After `start` it is
  // that of double-double itself.
  [[nodiscard]] double precise_rounding() const { return precise_->rounding; }
  void set_precise_rounding(double rounding) { precise_->rounding = rounding; }

  // ---- The objective, and the answer.

  // Sets the objective to a multiple of a row, or to a vector. The factor is a signed power of two.
  void aim_at_row(int id, double factor);
  void aim(const double* direction, double factor = 1);
  void aim(const DoubleDouble* direction);
  [[nodiscard]] const double* objective() const { return simplex_.objective; }

  // Says that the objective was computed from terms of this size. A precise program then takes it
  // as zero if it is no more than their rounding error.
  void set_objective_terms(double size) {
    if (is_precise()) precise_->objective_terms = size;
  }

  // Brackets the maximum. If the simplex fails or cycles, it is tried once more from no basis.
  Bracket maximise(Stop stop, Monitor& monitor);

  // The last solve's point or ray, padded. See Bracket.
  [[nodiscard]] const double* point() const { return simplex_.point; }

  // The objective is the sum over k of weights()[k] times the row members()[k]. A negative weight
  // stands on the row's lower limit, and a member of -1 is artificial.
  [[nodiscard]] const double* weights() const { return simplex_.weights; }
  [[nodiscard]] const int* members() const { return simplex_.basis.ids; }

  // The weight that member k has when some other vector is written as such a sum.
  [[nodiscard]] double weight_in(const double* vector, int k) const {
    return is_precise() ? precise_->weight_in(vector, k) : dot(edge(k), vector, width());
  }

  // In a precise program: the size of the terms of that sum, in its first `columns` columns.
  [[nodiscard]] double weighted_terms(int columns) const { return precise_->terms(columns); }

  // ---- The basis.

  void use_artificial_basis();
  // Makes members of these rows. Those that are not in force become -1, and are left out.
  void use_basis(int* ids);
  void save_basis();
  void restore_basis();

  // Makes the row in force that is largest along edge k a member, if its cosine is above `least`.
  // It works in doubles, so in a precise program `keep_adopted` must follow the last call.
  bool adopt(int k, double least) { return kernels_->adopt(simplex_, k, least); }
  void keep_adopted();

  // Row k of the basis matrix, and column k of its inverse, in doubles. Both are padded, and the
  // next follows directly. In a precise program they hold only until `keep_adopted`.
  [[nodiscard]] const double* member_row(std::ptrdiff_t k) const {
    return simplex_.basis.members + k * simplex_.stride;
  }
  [[nodiscard]] const double* edge(std::ptrdiff_t k) const {
    return simplex_.basis.edges + k * simplex_.stride;
  }

  // ---- Memory that the rows do not need yet.

  // Room for two padded square matrices. Using it destroys the saved basis.
  [[nodiscard]] double* spare_matrices() const { return saved_.edges; }

  // Sets up the annex at the far end of the room for rows, if that is free. It holds `extra`
  // numbers of the caller's and the copies for partial pricing, until the rows grow into it.
  void open_annex(int pool_rows, std::int64_t extra, Sketch sketch);
  [[nodiscard]] double* annex() const {
    return small_build ? nullptr : annex_;
  }  // The caller's numbers, or null.

  // Discards the copies for partial pricing. Call it after using the free room for something else.
  void forget_copies();

  // Where the rows made so far end. What follows is free until more are made.
  [[nodiscard]] const void* end() const { return at(whole_blocks(size_)); }

 private:
  [[nodiscard]] double* lows(int id) const {
    return precise_->row_lows + std::ptrdiff_t{id} * width();
  }
  void copy_basis(const Basis& from, Basis& to) const;

  Simplex simplex_{};
  PreciseSimplex* precise_ = nullptr;
  const Kernels* kernels_ = &kernels();
  Basis saved_{};
  double* notes_ = nullptr;
  double* annex_ = nullptr;
  int max_width_;
  int notes_each_;
  int capacity_ = 0;
  int size_ = 0;
};

}  // namespace oinf::detail
