// A linear program's storage, around the simplex kernel.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/monitor.hpp"
#include "core/lp/precise_simplex.hpp"

namespace oinf::detail {

struct RowFormat {
  int notes = 0;         // Numbers that the caller keeps with each row.
  bool precise = false;  // Whether the LPs run in double-double.
};

class Program {
 public:
  // Takes room for as many of `rows` rows as the arena has left, so it is laid out last.
  Program(Arena& arena, int max_width, std::int64_t rows, const RowFormat& format);

  // Drops all rows and starts from the artificial basis.
  void start(int width, int stride);

  [[nodiscard]] int capacity() const { return capacity_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int width() const { return simplex.rows.width; }

  // A row's first entry. The others follow, block_rows apart.
  [[nodiscard]] double* at(int id) const {
    const auto row = static_cast<std::size_t>(id);
    return simplex.rows.data + row / block_rows * (width() + 2) * block_rows + row % block_rows;
  }

  // Adds the row  lower <= row . x <= upper. It is not in force until simplex.rows.count says so.
  void append(const double* row, double upper, double lower) {
    if (size_ % block_rows == 0) std::fill_n(at(size_), (width() + 2) * block_rows, 0.0);
    if (precise != nullptr) std::fill_n(lows(size_), width(), 0.0);
    store(size_++, row, upper, lower);
  }

  // The same for a row in double-double. Only a precise program keeps the low parts.
  void append(const DoubleDouble* row, double upper, double lower);

  // For padded rows, in doubles only. Pricing reads whole blocks, so end_appending must follow.
  void append(const double* rows, int count, const double* upper, const double* lower) {
    kernels_->scatter(rows, count, simplex.stride, upper, lower, simplex.rows, size_);
    size_ += count;
  }
  void end_appending();

  // Takes on rows up to this count, which the caller then stores in any order.
  void resize(int count) { size_ = count; }
  void store(int id, const double* row, double upper, double lower) const {
    double* const entry = at(id);
    const std::ptrdiff_t columns = width();
    for (std::ptrdiff_t k = 0; k < columns; ++k) entry[k * block_rows] = row[k];
    entry[columns * block_rows] = upper;
    entry[(columns + 1) * block_rows] = lower;
  }

  // Gives `count` rows, `every` apart, one limit.
  void set_limits(int first, int every, int count, int side, double value) const {
    const std::size_t pitch = std::size_t{block_rows} * (width() + 2);
    double* const limits = &limit(0, side);
    for (std::size_t id = first; count > 0; --count, id += every)
      limits[id / block_rows * pitch + id % block_rows] = value;
  }

  // The same for rows that follow one another.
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

  // The limit of a row on one side, +1 or -1.
  [[nodiscard]] double& limit(int id, int side) const {
    return at(id)[std::ptrdiff_t{width() + (side > 0 ? 0 : 1)} * block_rows];
  }

  [[nodiscard]] double& note(int id, int which) const {
    return notes_[std::ptrdiff_t{id} * notes_each_ + which];
  }

  // out = sign * row, without its padding.
  void load(int id, double sign, double* out) const {
    const double* const entry = at(id);
    for (std::ptrdiff_t k = 0; k < width(); ++k) out[k] = sign * entry[k * block_rows];
  }

  // Sets the objective to a multiple of a row, or to a vector. The factor is a signed power of two.
  void aim_at_row(int id, double factor);
  void aim(const double* direction, double factor = 1);
  void aim(const DoubleDouble* direction);

  // Maximises the objective. See Kernels::maximise.
  Bracket maximise(double below, double above, Monitor& monitor);

  void use_artificial_basis();
  void use_basis(int* ids);  // Those that are not in force become -1, and are left out.
  void save_basis();
  void restore_basis();
  // Room for two padded square matrices, in place of the saved basis.
  [[nodiscard]] double* spare_matrices() const { return saved_.edges; }

  // Makes the row in force that is largest along edge k a member, if its cosine is above `least`.
  // It works in doubles, so in a precise program `keep_adopted` must follow the last call.
  bool adopt(int k, double least) { return kernels_->adopt(simplex, k, least); }
  void keep_adopted();

  // Lends the far end of the room for rows to a pool, and to `extra` numbers of the caller's, if it
  // is free. The loan ends when rows come near it.
  void open_annex(int pool_rows, std::int64_t extra);
  // Call this after a row has been overwritten, or the free room has been used.
  void forget_copies();
  [[nodiscard]] double* annex() const { return annex_; }  // The extra numbers come first. Or null.

  // Where the rows made so far end. What follows is free until more are made.
  [[nodiscard]] const void* end() const {
    return at((size_ + block_rows - 1) / block_rows * block_rows);
  }

  Simplex simplex{};
  PreciseSimplex* precise = nullptr;  // Set its `rounding` if the rows are not exact.

 private:
  [[nodiscard]] double* lows(int id) const {
    return precise->row_lows + std::ptrdiff_t{id} * width();
  }
  void copy_basis(const Basis& from, Basis& to) const;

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
