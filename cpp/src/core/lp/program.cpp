#include "core/lp/program.hpp"

namespace oinf::detail {

Program::Program(Arena& arena, int max_width, std::int64_t rows, bool with_notes) {
  const std::uint64_t stride = padded(max_width);
  for (Basis* basis : {&simplex.basis, &saved_}) {
    basis->edges = arena.take<double>(2 * stride * stride);
    basis->ids = arena.take<int>(stride);
  }
  simplex.objective = arena.take<double>(stride);
  simplex.weights = arena.take<double>(stride);
  simplex.point = arena.take<double>(stride);
  simplex.scratch = arena.take<double>(scratch_vectors * stride);

  const std::uint64_t block = std::uint64_t{block_rows} * (max_width + 2);
  std::uint64_t blocks =
      (std::min<std::int64_t>(rows, 2'000'000'000) + block_rows - 1) / block_rows;
  const std::uint64_t block_bytes = (block + (with_notes ? block_rows : 0)) * sizeof(double);
  if (arena.fits() && blocks * block_bytes > arena.remaining())
    blocks = arena.remaining() / block_bytes;
  simplex.rows.data = arena.take<double>(blocks * block);
  if (with_notes) notes_ = arena.take<double>(blocks * block_rows);
  capacity_ = static_cast<int>(blocks * block_rows);
}

void Program::start(int width, int stride) {
  size_ = simplex.rows.count = 0;
  simplex.rows.width = width;
  simplex.stride = stride;
  simplex.random = 1;
  simplex.forgiven = 1e-11;
  simplex.basis.members = simplex.basis.edges + std::ptrdiff_t{stride} * stride;
  std::fill_n(simplex.objective, stride, 0.0);
  use_artificial_basis();
}

void Program::use_artificial_basis() {
  Basis& basis = simplex.basis;
  const std::ptrdiff_t stride = simplex.stride;
  std::fill_n(basis.edges, 2 * stride * stride, 0.0);
  for (int k = 0; k < width(); ++k) {
    basis.edges[k * stride + k] = basis.members[k * stride + k] = 1;
    basis.ids[k] = -1;
  }
  basis.age = 0;
}

void Program::use_basis(int* ids) {
  for (int k = 0; k < width(); ++k) ids[k] = ids[k] < simplex.rows.count ? ids[k] : -1;
  kernels_->install(simplex, ids);
}

void Program::clear_last_block() {
  const int spare = (block_rows - size_ % block_rows) % block_rows;
  for (std::ptrdiff_t k = 0; k < width() + 2 && spare > 0; ++k)
    std::fill_n(at(size_) + k * block_rows, spare, 0.0);
}

void Program::copy_basis(const Basis& from, Basis& to) const {
  std::copy_n(from.edges, std::ptrdiff_t{simplex.stride + width()} * simplex.stride, to.edges);
  std::copy_n(from.ids, width(), to.ids);
  to.age = from.age;
}

void Program::save_basis() { copy_basis(simplex.basis, saved_); }
void Program::restore_basis() { copy_basis(saved_, simplex.basis); }

Bracket Program::maximise(double below, double above, Monitor& monitor) {
  const std::int64_t pivot_cost = std::int64_t{simplex.rows.count + 4 * width() + 50} * width();
  bool fresh = false;
  // The kernel runs in slices, between which the monitor can stop it. The basis carries over.
  for (std::int64_t spent = 0;;) {
    const std::int64_t slice =
        std::min<std::int64_t>(monitor.pivots_left, pivot_cost > 1'000'000 ? 64 : 1000);
    simplex.pivots_left = slice;
    const Bracket found = kernels_->maximise(simplex, below, above);
    const std::int64_t pivots = slice - simplex.pivots_left;
    monitor.pivots_left -= pivots;
    spent += pivots;
    if (!monitor.proceed((pivots + 1) * pivot_cost))
      return {Outcome::out_of_pivots, -unlimited, unlimited, 0};
    if (found.outcome == Outcome::bracketed || found.outcome == Outcome::unbounded) return found;
    if (found.outcome == Outcome::out_of_pivots) {
      if (monitor.pivots_left <= 0) return found;
      if (spent < 2000 + 200 * width()) continue;
    }
    use_artificial_basis();
    if (fresh) return {Outcome::failed, -unlimited, unlimited, 0};
    fresh = true;
    spent = 0;
  }
}

}  // namespace oinf::detail
