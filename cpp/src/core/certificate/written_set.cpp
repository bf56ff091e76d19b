#include "core/certificate/written_set.hpp"

#include "core/certificate/tolerances.hpp"

namespace oinf::detail {

WrittenSet::WrittenSet(Arena& arena, const Sizes& sizes)
    : plant(arena, sizes),
      response(arena, sizes),
      peak(arena, sizes.outputs + 1, plant.stride),
      work(arena, 2, plant.stride),
      next_limit(arena.take<double>(4ULL * sizes.outputs)),
      distances_(arena.fits() ? next_limit + 2LL * sizes.outputs : nullptr),
      last_rows_(arena.take<int>(2ULL * sizes.outputs)),
      extended_(arena.take<bool>(sizes.outputs)),
      zeroed_gain_(arena, sizes.outputs, sizes.inputs),
      weights_(arena.take<proof::Term>(max_width(sizes))),
      combination_(arena.take<double>(2ULL * plant.columns + plant.stride),
                   arena.fits() ? plant.columns : 0) {}

bool WrittenSet::read(const Problem& given, const Claim& claimed, const SetArrays& set,
                      Monitor& watcher) {
  problem = &given;
  claim = &claimed;
  monitor = &watcher;
  const int q = given.sizes.outputs;
  const int columns = plant.columns;
  rows = {set.H, set.h, static_cast<int>(claimed.set_rows), columns};
  origins = set.origins;
  plant.load(given, claimed.left_out);
  peak.clear(q);
  std::fill_n(last_rows_, 2 * q, -1);
  const auto steps_of = [&](int at) {
    return last_rows_[at] < 0 ? 0 : origins[last_rows_[at]].step + 1;
  };

  for (int i = 0; i < rows.count; ++i) {
    const auto [output, side, step] = origins[i];
    if (step < 0) continue;
    const int at = side_index(output, side);
    if (step != steps_of(at)) return false;
    last_rows_[at] = i;
    // Sampling the later steps can only make a peak smaller, and so the check stricter.
    if (step >= columns && step % 8 != 0) continue;
    if (side < 0 && steps_of(at - 1) > step) continue;
    const double* const row = rows.row(i);
    double* const largest = peak[output];
    for (int k = 0; k < columns; ++k) largest[k] = std::max(largest[k], std::abs(row[k]));
  }

  int entry = 0;
  for (int output = 0; output < q; ++output) {
    extended_[output] = false;
    for (const int side : {1, -1}) {
      const int at = side_index(output, side);
      distances_[at] = unlimited;
      if (!has_limit(given, output, side)) continue;
      distances_[at] = rounded(limit_distance(given, output, side));
      if (entry == claimed.limits) return false;
      const Origin named = claimed.implied[entry++];
      if (named.output != output || named.side != side) return false;
      if (named.step != steps_of(at) || named.step > claimed.index + 1) return false;
    }
    find_zeroed_gains(output);
  }
  return entry == claimed.limits && claimed.terms <= max_width(given.sizes);
}

// Any row of an output, applied to the steady state, gives its gain. The last does so most
// accurately, since its terms are the smallest. A gain that is not out of range is never taken as
// zero.
void WrittenSet::find_zeroed_gains(int output) const {
  const auto [n, q, m, p] = problem->sizes;
  const int last = std::max(last_rows_[side_index(output, 1)], last_rows_[side_index(output, -1)]);
  const double limit = nearer_distance(output);
  for (int k = 0; k < m; ++k) {
    zeroed_gain_[output][k] = 0;
    if (last < 0 || claim->gain[output][k] != 0) continue;
    double gain = rows.row(last)[n + k];
    for (int i = 0; i < n; ++i) gain += rows.row(last)[i] * claim->steady_state[i][k];
    if (zero::is_out_of_range(std::abs(gain), limit))
      zeroed_gain_[output][k] = static_cast<float>(origins[last].side * gain / limit);
  }
}

Excess WrittenSet::first_excess(int entry) {
  const auto [output, side, step] = claim->implied[entry];
  const int at = side_index(output, side);
  double* const target = work[0];
  double* const terms = combination_.terms;
  if (step == 0) {
    plant.first_row(output, target);
    for (int k = 0; k < plant.columns; ++k) terms[k] = std::abs(target[k] *= side);
    next_limit[at] = rounded(plant.first_limit(output, side));
  } else {
    const double* const last = rows.row(last_rows_[at]);
    kernels().accumulate(
        {last, nullptr, plant.columns, plant.matrix.data, plant.stride, plant.stride}, nullptr,
        target, terms);
    next_limit[at] = rows.h[last_rows_[at]] - plant.push(last);
  }
  for (int k = 0; k < plant.columns; ++k) peak[output][k] = std::max(peak[output][k], terms[k]);

  int count = 0;
  for (std::ptrdiff_t k = 0, first = std::ptrdiff_t{entry} * claim->terms; k < claim->terms; ++k) {
    const double weight = claim->weights[first + k];
    if (weight != 0) weights_[count++] = {claim->rows[first + k], weight};
  }
  return excess(output, side, target, next_limit[at], weights_, count);
}

Excess WrittenSet::excess(int output, int side, double* row, double limit,
                          const proof::Term* weights, int count) {
  if (problem->sizes.inputs > 0) take_out_zeroed_gains(output, side, row, weights, count);
  // Plain sums and the peaks seen so far are enough for nearly every proof.
  proof::combine(rows, row, weights, count, nullptr, combination_);
  Excess found = judge_combination(output, side, limit);
  const auto is_settled = [&] { return found.level < unlimited && found.stray == 0; };
  if (is_settled()) return found;
  proof::combine_accurately(rows, row, weights, count, nullptr, combination_);
  found = judge_combination(output, side, limit);
  return !is_settled() && extend_peaks(output) ? judge_combination(output, side, limit) : found;
}

// A gain that counts as zero is the same offset in every row of its output. So the proof is about
// the rows without those offsets, which then move the outputs once, and do not build up. Adding the
// weighted offsets to the target is the same as taking them out of the rows.
void WrittenSet::take_out_zeroed_gains(int output, int side, double* row,
                                       const proof::Term* weights, int count) const {
  const auto [n, q, m, p] = problem->sizes;
  for (int k = 0; k < m; ++k) {
    const auto zeroed = [&](int j) { return zeroed_gain_[j][k] * nearer_distance(j); };
    double offset = -side * zeroed(output);
    for (const proof::Term* term = weights; term < weights + count; ++term) {
      if (term->row < 0 || term->row >= rows.count || origins[term->row].step < 0) continue;
      offset += term->weight * origins[term->row].side * zeroed(origins[term->row].output);
    }
    row[n + k] += offset;
  }
}

// No extent of the set is known, so the residual in each column must be rounding error or count as
// zero. Anything more makes the bound infinite.
Excess WrittenSet::judge_combination(int output, int side, double limit) {
  const int columns = plant.columns;
  double* const allowed = work[1];
  const double largest = norm_max(peak[output], columns);
  const double whole_row = norm_1(peak[output], columns) + norm_1(combination_.terms, columns);
  double stray = 0;
  for (int k = 0; k < columns; ++k) {
    double of_terms = zero::rounding_level * combination_.terms[k];
    if (of_terms > tolerance::most_cancellation * largest) {
      const double scale = std::max(largest, distance(output, side) * column_scale(k, false));
      of_terms = std::min(of_terms, tolerance::most_cancellation * scale);
    }
    allowed[k] = tolerance::residual * peak[output][k] + of_terms;
    const double residual = (std::abs(combination_.residual[k]) + combination_.error[k]) *
                            (1 + 4 * sum_rounding(columns + 2));
    if (residual <= allowed[k] || !zero::is_rounding(residual, whole_row)) continue;
    // Where the row is tiny, what is left is the noise in the weights of other outputs' rows. It is
    // rounding error if it is no more of this limit than their rows are allowed of theirs.
    allowed[k] = residual;
    if (residual > tolerance::residual * distance(output, side) * two_sided_scales()[k])
      stray = std::max(stray, residual * zero::range);
  }
  const double bound = proof::upper_bound(combination_, {0, allowed});
  if (!(bound < unlimited && std::abs(limit) < unlimited && stray <= distance(output, side)))
    return {HUGE_VAL, 0};
  const double level = bound - limit - zero::rounding_level * combination_.level_terms;
  return level + stray <= 0 ? Excess{level + stray, 0} : Excess{level, stray};
}

// The largest share of its furthest limit by which a unit of one coordinate moves an output. It
// tells a coordinate in small units, whose entries are
// all large, from weights that cancel.
double WrittenSet::column_scale(int column, bool two_sided) const {
  double share = 0;
  for (int j = 0; j < problem->sizes.outputs; ++j) {
    const auto [nearer, further] = std::minmax({distance(j, 1), distance(j, -1)});
    if (two_sided && further >= unlimited) continue;
    share = std::max(share, peak[j][column] / (further < unlimited ? further : nearer));
  }
  return share;
}

const double* WrittenSet::two_sided_scales() {
  double* const scales = peak[problem->sizes.outputs];
  for (int k = 0; k < plant.columns && !has_scales_; ++k) scales[k] = column_scale(k, true);
  has_scales_ = true;
  return scales;
}

bool WrittenSet::extend_peaks(int output) {
  if (extended_[output]) return false;
  extended_[output] = true;
  response.start(plant, output);
  while (response.step() <= claim->index + plant.columns) {
    if (!response.advance(*monitor)) return false;
  }
  for (int k = 0; k < plant.columns; ++k) {
    peak[output][k] = std::max(peak[output][k], response.peak()[k]);
  }
  return true;
}

}  // namespace oinf::detail
