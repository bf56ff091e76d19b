#include "core/lp/program.hpp"

#include "core/lp/tolerances.hpp"

namespace oinf::detail {
namespace {

constexpr std::int64_t max_rows = 2'000'000'000;
// The kernel prices at most 1024 copies at once: the whole pool, or an eighth or less of the
// sketch.
constexpr int max_pool_rows = 1024;
constexpr int max_sketch_rows = 8192;
constexpr std::int64_t precise_cost = 20;  // A pivot in double-double, in pivots in doubles.

}  // namespace

Program::Program(Arena& arena, int max_width, std::int64_t rows, const RowFormat& format)
    : max_width_(max_width), notes_each_(format.notes) {
  const std::uint64_t stride = padded(max_width);
  for (Basis* basis : {&simplex_.basis, &saved_}) {
    basis->edges = arena.take<double>(2 * stride * stride);
    basis->ids = arena.take<int>(stride);
  }
  simplex_.objective = arena.take<double>(stride);
  simplex_.weights = arena.take<double>(stride);
  simplex_.point = arena.take<double>(stride);
  simplex_.scratch = arena.take<double>(scratch_vectors * stride);
  if (!small_build && format.precise) precise_ = arena.make<PreciseSimplex>(max_width);

  const std::size_t lows = format.precise ? max_width : 0;
  const std::size_t block_bytes =
      (max_width + 2 + format.notes + lows) * block_rows * sizeof(double);
  std::uint64_t blocks = (std::min<std::int64_t>(rows, max_rows) + block_rows - 1) / block_rows;
  if (arena.fits()) blocks = std::min<std::uint64_t>(blocks, arena.room_for(block_bytes));
  const std::uint64_t count = blocks * block_rows;
  notes_ = arena.take<double>(count * format.notes);
  auto* const row_lows = arena.take<double>(count * lows);
  if (is_precise()) precise_->row_lows = row_lows;
  simplex_.rows.data = arena.take<double>(count * (max_width + 2));
  capacity_ = static_cast<int>(count);
}

void Program::start(int width, int stride) {
  size_ = simplex_.rows.count = 0;
  simplex_.rows.width = width;
  simplex_.stride = stride;
  simplex_.random = 1;
  simplex_.pool = simplex_.sketch = {};
  annex_ = nullptr;
  simplex_.basis.members = simplex_.basis.edges + std::ptrdiff_t{stride} * stride;
  std::fill_n(simplex_.objective, stride, 0.0);
  use_artificial_basis();
  if (!is_precise()) return;
  std::fill_n(precise_->objective_low, width, 0.0);
  precise_->rounding = precise_epsilon * (4 + width);
  precise_->objective_terms = 0;
}

void Program::append(const DoubleDouble* row, double upper, double lower) {
  for (int k = 0; k < width(); ++k) simplex_.scratch[k] = row[k].high;
  append(simplex_.scratch, upper, lower);
  for (int k = 0; k < width() && is_precise(); ++k) lows(size_ - 1)[k] = row[k].low;
}

void Program::replace(int id, const double* row, double upper, double lower) {
  store(id, row, upper, lower);
  if (is_precise()) std::fill_n(lows(id), width(), 0.0);
  const Copies& pool = simplex_.pool;
  if (std::count(pool.ids, pool.ids + pool.count, id) > 0) forget_copies();
}

void Program::aim_at_row(int id, double factor) {
  load(id, factor, simplex_.objective);
  if (!is_precise()) return;
  for (int k = 0; k < width(); ++k) precise_->objective_low[k] = factor * lows(id)[k];
}

void Program::aim(const double* direction, double factor) {
  for (int k = 0; k < width(); ++k) simplex_.objective[k] = factor * direction[k];
  if (is_precise()) std::fill_n(precise_->objective_low, width(), 0.0);
}

void Program::aim(const DoubleDouble* direction) {
  for (int k = 0; k < width(); ++k) {
    simplex_.objective[k] = direction[k].high;
    if (is_precise()) precise_->objective_low[k] = direction[k].low;
  }
}

void Program::use_artificial_basis() {
  Basis& basis = simplex_.basis;
  const std::ptrdiff_t stride = simplex_.stride;
  std::fill_n(basis.edges, 2 * stride * stride, 0.0);
  for (int k = 0; k < width(); ++k) {
    basis.edges[k * stride + k] = basis.members[k * stride + k] = 1;
    basis.ids[k] = -1;
  }
  basis.age = 0;
  if (is_precise()) precise_->use_artificial_basis(simplex_);
}

void Program::use_basis(int* ids) {
  for (int k = 0; k < width(); ++k) ids[k] = ids[k] < simplex_.rows.count ? ids[k] : -1;
  is_precise() ? precise_->install(simplex_, ids) : kernels_->install(simplex_, ids);
}

void Program::keep_adopted() {
  if (!is_precise()) return;
  save_basis();
  use_artificial_basis();
  restore_basis();
}

void Program::open_annex(int pool_rows, std::int64_t extra, Sketch sketch) {
  const std::int64_t group_size = (width() + 3) * group_rows / 2;  // In doubles, with the ids.
  const auto place = [&](double* at, std::int64_t groups) {
    const std::int64_t rows = groups * group_rows;
    return Copies{new (at) float[rows * (width() + 2)],
                  new (at + rows * (width() + 2) / 2) int[rows], static_cast<int>(rows), 0, 0};
  };
  const std::int64_t groups = std::min(pool_rows + group_rows / 2, max_pool_rows) / group_rows;
  const std::int64_t own = whole_blocks(extra + simplex_.stride / 2);
  double* const last = simplex_.rows.data + std::int64_t{capacity_} * (max_width_ + 2);
  const std::int64_t left = last - static_cast<const double*>(end()) - own - groups * group_size;
  if (is_precise() || left < 0) return;
  annex_ = last - groups * group_size - own;
  simplex_.single_point = new (annex_ + extra) float[simplex_.stride];
  simplex_.pool = place(annex_ + own, groups);
  if (sketch == Sketch::none) return;
  // A copy takes half the room of its row, so a third of what is free covers all rows that fit.
  const std::int64_t sketched =
      std::min<std::int64_t>(left / 3 / group_size, max_sketch_rows / group_rows);
  simplex_.sketch = place(annex_ - sketched * group_size, sketched);
}

void Program::forget_copies() {
  simplex_.pool.count = simplex_.pool.next = simplex_.sketch.count = simplex_.sketch.next = 0;
}

void Program::end_appending() {
  // The sketch lies below the annex, so the growing rows reach it first.
  if (annex() != nullptr && end() > simplex_.sketch.data) simplex_.sketch = {};
  if (annex() != nullptr && end() > annex_) {
    annex_ = nullptr;
    simplex_.pool = {};
  }
  const int spare = whole_blocks(size_) - size_;
  for (std::ptrdiff_t k = 0; k < width() + 2 && spare > 0; ++k)
    std::fill_n(at(size_) + k * block_rows, spare, 0.0);
}

void Program::copy_basis(const Basis& from, Basis& to) const {
  std::copy_n(from.edges, std::ptrdiff_t{simplex_.stride + width()} * simplex_.stride, to.edges);
  std::copy_n(from.ids, width(), to.ids);
  to.age = from.age;
}

void Program::save_basis() { copy_basis(simplex_.basis, saved_); }

void Program::restore_basis() {
  is_precise() ? precise_->install(simplex_, saved_.ids) : copy_basis(saved_, simplex_.basis);
}

Bracket Program::maximise(Stop stop, Monitor& monitor) {
  const std::int64_t pivot_cost = std::int64_t{simplex_.rows.count + 4 * width() + 50} * width() *
                                  (is_precise() ? precise_cost : 1);
  // The kernel runs in slices, between which the monitor can stop it. The basis carries over.
  std::int64_t slice = 0;
  const auto run_slice = [&] {
    slice = std::min<std::int64_t>(monitor.pivots_left, pivot_cost > 1'000'000 ? 64 : 1000);
    simplex_.pivots_left = slice;
    return is_precise() ? precise_->maximise(simplex_, stop.below)
                        : kernels_->maximise(simplex_, stop.below, stop.above);
  };
  bool fresh = false;  // Whether this solve has gone back to the artificial basis.
  Bracket found = run_slice();
  for (std::int64_t spent = 0;; found = run_slice()) {
    const std::int64_t pivots = slice - simplex_.pivots_left;
    monitor.pivots_left -= pivots;
    spent += pivots;
    if (!monitor.proceed((pivots + 1) * pivot_cost)) {
      found = {Outcome::out_of_pivots, -unlimited, unlimited, 0};
      break;
    }
    if (found.outcome != Outcome::out_of_pivots && found.outcome != Outcome::failed) break;
    if (found.outcome == Outcome::out_of_pivots) {
      if (monitor.pivots_left <= 0) break;
      // A solve that takes far more pivots than its width explains is taken to be cycling.
      if (spent < 2000 + 200 * width()) continue;
    }
    use_artificial_basis();
    if (fresh) {
      found = {Outcome::failed, -unlimited, unlimited, 0};
      break;
    }
    fresh = true;
    spent = 0;
  }
  return found;
}

}  // namespace oinf::detail
