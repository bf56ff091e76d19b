#include "core/lp/precise_simplex.hpp"

#include "core/lp/tolerances.hpp"

namespace oinf::detail {
namespace {

constexpr int max_refinements = 6;
constexpr int max_age = 30;  // Pivots between factorisations, beyond the width.

const double* entries(const RowBlocks& rows, int id) {
  const auto row = static_cast<std::size_t>(id);
  return rows.data + row / block_rows * (rows.width + 2) * block_rows + row % block_rows;
}

double magnitude(DoubleDouble value) { return std::abs(rounded(value)); }

}  // namespace

PreciseSimplex::PreciseSimplex(Arena& arena, int max_width)
    : objective_low(arena.take<double>(max_width)),
      edges_(arena, max_width, max_width),
      members_(arena, max_width, max_width),
      weights_(arena.take<Precise>(max_width)),
      point_(arena.take<Precise>(max_width)),
      row_(arena.take<Precise>(max_width)),
      residual_(arena.take<Precise>(max_width)),
      rates_(arena.take<Precise>(max_width)),
      levels_(arena.take<double>(max_width)),
      edge_norms_(arena.take<double>(max_width)),
      member_norms_(arena.take<double>(max_width)),
      sides_(arena.take<int>(max_width)) {}

void PreciseSimplex::use_artificial_basis(Simplex& simplex) {
  s_ = &simplex;
  width_ = simplex.rows.width;
  edges_.set_identity(width_);
  members_.set_identity(width_);
  std::fill_n(simplex.basis.ids, width_, -1);
  age_ = 0;
}

// The limit on  side * row . x. It is `unlimited` for a row that is not in force.
double PreciseSimplex::limit(int id, int side) const {
  if (id < 0 || id >= s_->rows.count) return unlimited;
  return side * entries(s_->rows, id)[std::ptrdiff_t{width_ + (side > 0 ? 0 : 1)} * block_rows];
}

void PreciseSimplex::load_row(int id, Precise* out) const {
  const double* const high = entries(s_->rows, id);
  const double* const low = row_lows + std::ptrdiff_t{id} * width_;
  for (std::ptrdiff_t k = 0; k < width_; ++k) out[k] = {high[k * block_rows], low[k]};
}

void PreciseSimplex::find_rates(const Precise* row, Precise* out) const {
  for (int k = 0; k < width_; ++k) out[k] = dot(edges_[k], row, width_);
}

// Makes row_, whose rates are in rates_, into member k.
void PreciseSimplex::exchange(int k, int id) {
  const Precise scale = 1.0 / rates_[k];
  for (int c = 0; c < width_; ++c) edges_[k][c] = edges_[k][c] * scale;
  for (int i = 0; i < width_; ++i) {
    if (i != k) add_scaled(edges_[i], -rates_[i], edges_[k], width_);
  }
  std::copy_n(row_, width_, members_[k]);
  s_->basis.ids[k] = id;
  ++age_;
}

// Inverts the basis afresh, by Gauss-Jordan elimination with partial pivoting.
bool PreciseSimplex::refactorise() {
  edges_.set_identity(width_);
  for (int k = 0; k < width_; ++k) {
    std::copy_n(members_[k], width_, row_);
    find_rates(row_, rates_);
    const auto by_size = [](Precise a, Precise b) { return magnitude(a) < magnitude(b); };
    const auto best = std::max_element(rates_ + k, rates_ + width_, by_size) - rates_;
    if (!(magnitude(rates_[best]) > 0)) return false;
    if (best != k) std::swap_ranges(edges_[k], edges_[k] + width_, edges_[best]);
    std::swap(rates_[k], rates_[best]);
    exchange(k, s_->basis.ids[k]);
  }
  age_ = 0;
  return true;
}

void PreciseSimplex::install(Simplex& simplex, const int* ids) {
  s_ = &simplex;
  const int* const members = simplex.basis.ids;
  const auto among = [&](const int* list, int id) {
    return id >= 0 && std::find(list, list + width_, id) != list + width_;
  };
  for (int i = 0; i < width_; ++i) {
    if (ids[i] < 0 || among(members, ids[i])) continue;
    load_row(ids[i], row_);
    find_rates(row_, rates_);
    int best = -1;
    double most = tolerance::unseen * norm_max(row_, width_);
    for (int k = 0; k < width_; ++k) {
      const double cosine = magnitude(rates_[k]) / norm_1(edges_[k], width_);
      if (cosine <= most || among(ids, members[k])) continue;
      best = k;
      most = cosine;
    }
    if (best >= 0) exchange(best, ids[i]);
  }
}

// Writes row_ as a combination of the members, refined until the residual is rounding error.
// Returns the size of the terms, or zero if the edges are too inexact for that.
double PreciseSimplex::express_row(Precise* out) {
  find_rates(row_, out);
  for (int pass = 0; pass <= max_refinements; ++pass) {
    std::copy_n(row_, width_, residual_);
    double terms = norm_max(row_, width_) + tolerance::flushed;
    for (int k = 0; k < width_; ++k) {
      add_scaled(residual_, -out[k], members_[k], width_);
      terms += magnitude(out[k]) * member_norms_[k];
    }
    if (norm_max(residual_, width_) <= precise_epsilon * terms) return terms;
    for (int k = 0; k < width_; ++k) out[k] += dot(edges_[k], residual_, width_);
  }
  return 0;
}

// Writes the objective as a combination of the members. False if the edges are too inexact.
bool PreciseSimplex::solve_weights() {
  for (int k = 0; k < width_; ++k) {
    row_[k] = {s_->objective[k], objective_low[k]};
    member_norms_[k] = norm_max(members_[k], width_);
    edge_norms_[k] = norm_1(edges_[k], width_);
  }
  if (norm_max(row_, width_) <= tolerance::noise_factor * rounding * objective_terms) {
    std::fill_n(row_, width_, 0.0);
  }
  scale_ = express_row(weights_);
  return scale_ > 0;
}

// Member k's weight is zero if it is under this: within its own rounding error, and also too small
// for its term to matter to the objective in doubles.
double PreciseSimplex::weight_noise(int k) const {
  const double negligible = tolerance::no_weight / (member_norms_[k] + tolerance::flushed);
  return scale_ * std::min(rounding * edge_norms_[k], negligible);
}

// Holds each member at the limit that its weight points to. Returns whether some such limit is
// missing. The vertex is then a ray, with the level +1 or -1 for those members and 0 for the rest.
bool PreciseSimplex::choose_levels() {
  bool ray = false;
  for (int k = 0; k < width_; ++k) {
    const int id = s_->basis.ids[k];
    if (magnitude(weights_[k]) > weight_noise(k)) {
      sides_[k] = rounded(weights_[k]) > 0 ? 1 : -1;
      ray |= limit(id, sides_[k]) >= unlimited;
      continue;
    }
    weights_[k] = 0.0;
    if (sides_[k] != 0 && limit(id, sides_[k]) < unlimited) continue;
    const int nearer = limit(id, 1) <= limit(id, -1) ? 1 : -1;
    sides_[k] = limit(id, nearer) < unlimited ? nearer : 0;
  }
  for (int k = 0; k < width_; ++k) {
    const double level = sides_[k] != 0 ? limit(s_->basis.ids[k], sides_[k]) : 0;
    levels_[k] = sides_[k] * (!ray ? level : level >= unlimited ? 1 : 0);
  }
  return ray;
}

// Solves for the point at which each member is at its level, with one step of refinement.
void PreciseSimplex::solve_point() {
  std::fill_n(point_, width_, Precise(0.0));
  for (int pass = 0; pass < 2; ++pass) {
    for (int k = 0; k < width_; ++k)
      rates_[k] = levels_[k] - (pass > 0 ? dot(members_[k], point_, width_) : 0.0);
    for (int k = 0; k < width_; ++k) add_scaled(point_, rates_[k], edges_[k], width_);
  }
  for (int c = 0; c < width_; ++c) s_->point[c] = rounded(point_[c]);
}

// By how much the point breaks a row, relative to the row's size, and on which side. It is zero for
// a member, and for an excess within the rows' rounding error.
double PreciseSimplex::excess(int id, bool ray, int& side) const {
  const double* const high = entries(s_->rows, id);
  double rough = 0;
  double size = 0;
  for (std::ptrdiff_t k = 0; k < width_; ++k) {
    rough += high[k * block_rows] * s_->point[k];
    size = std::max(size, std::abs(high[k * block_rows]));
  }
  const double terms = size * norm_1(s_->point, width_);
  const double doubt = (width_ + 2) * machine_epsilon * terms;
  for (const int tried : {1, -1}) {
    const double bound = limit(id, tried);
    const double level = ray ? 0 : bound;
    double beyond = tried * rough - level;
    if (bound >= unlimited || beyond < -doubt) continue;
    if (beyond <= doubt) {
      load_row(id, row_);
      const Precise value = dot(row_, point_, width_);
      beyond = rounded((tried > 0 ? value : -value) - level);
    }
    side = tried;
    const int* const members = s_->basis.ids;
    if (beyond > 4 * rounding * terms &&
        std::find(members, members + width_, id) == members + width_)
      return beyond / (size + tolerance::flushed);
  }
  return 0;
}

// A row that the point breaks, or -1. The worst row in doubles is tried first, and then all rows.
int PreciseSimplex::entering_row(bool ray, int& side) const {
  int worst = kernels().most_broken(s_->rows, s_->point, ray).row;
  if (worst >= 0 && excess(worst, ray, side) > 0) return worst;
  worst = -1;
  double most = 0;
  for (int id = 0; id < s_->rows.count; ++id) {
    int broken = 0;
    const double found = excess(id, ray, broken);
    if (found <= most) continue;
    most = found;
    worst = id;
    side = broken;
  }
  return worst;
}

// The member whose weight reaches zero first. Each weight gets a little slack, as in Harris's test,
// which favours a large pivot. After a long stall the slack is random, which breaks a cycle.
int PreciseSimplex::leaving_member(int side) {
  const double noise = rounding * norm_max(row_, width_);
  int chosen = -1;
  Precise most = 0.0;
  for (int k = 0; k < width_; ++k) {
    if (sides_[k] * side * rounded(rates_[k]) < 0) continue;
    if (magnitude(rates_[k]) <= noise * edge_norms_[k]) continue;
    s_->random = s_->random * 1664525U + 1013904223U;
    const double shuffle = stalls_ > 8 + width_ ? 1 + (s_->random >> 26U) : 1;
    const Precise weight = rounded(weights_[k]) < 0 ? -weights_[k] : weights_[k];
    Precise urgency = rates_[k] / (weight + (weight_noise(k) / (4 * shuffle) + tolerance::flushed));
    if (rounded(urgency) < 0) urgency = -urgency;
    if (!(rounded(urgency - most) > 0)) continue;
    most = urgency;
    chosen = k;
  }
  stalls_ = chosen >= 0 && rounded(weights_[chosen]) == 0 ? stalls_ + 1 : 0;
  return chosen;
}

Bracket PreciseSimplex::finish(Outcome outcome, double low, double high, double value) const {
  for (int k = 0; k < width_; ++k) s_->weights[k] = rounded(weights_[k]);
  return {outcome, low, high, value};
}

Bracket PreciseSimplex::maximise(Simplex& simplex, double below) {
  s_ = &simplex;
  stalls_ = 0;
  std::fill_n(sides_, width_, 0);
  for (;; --simplex.pivots_left) {
    if (age_ > max_age + width_ && !refactorise()) break;
    if (!solve_weights() && !(refactorise() && solve_weights())) break;
    const bool ray = choose_levels();
    Precise sum = 0.0;
    double error = 0;
    for (int k = 0; k < width_; ++k) {
      sum += weights_[k] * levels_[k];
      error += rounding * scale_ * edge_norms_[k] * std::abs(levels_[k]);
    }
    const double value = rounded(sum);
    if (!ray && value + error <= below) {
      return finish(Outcome::bracketed, -unlimited, value + error, value);
    }
    solve_point();
    int side = 0;
    const int entering = entering_row(ray, side);
    if (entering < 0 && !ray)
      return finish(Outcome::bracketed, value - error, value + error, value);
    if (entering < 0) {
      for (int c = 0; c < width_; ++c) simplex.point[c] /= value;
      return finish(Outcome::unbounded, unlimited, unlimited, unlimited);
    }
    if (simplex.pivots_left <= 0) return {Outcome::out_of_pivots, -unlimited, unlimited, 0};
    load_row(entering, row_);
    express_row(rates_);
    const int leaving = leaving_member(side);
    if (leaving < 0) break;
    exchange(leaving, entering);
    sides_[leaving] = side;
  }
  return {Outcome::failed, -unlimited, unlimited, 0};
}

}  // namespace oinf::detail
