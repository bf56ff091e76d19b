#include "proof/bound.hpp"

#include <algorithm>

#include "numeric/sum.hpp"

namespace oinf::detail::proof {
namespace {

// Sets the level, and returns whether the weights are valid. Each comparison fails on a NaN.
bool sum_limits(const Rows& rows, const Term* weights, int count, const double* centre,
                Combination& out) {
  out.level = HUGE_VAL;
  double level = 0;
  double error = 0;
  double terms = 0;
  for (const Term* term = weights; term < weights + count; ++term) {
    if (!(term->weight >= 0) || term->row < 0 || term->row >= rows.count) return false;
    if (term->weight == 0) continue;
    const double limit = rows.h[term->row];
    const Sum slack = centre != nullptr
                          ? accurate_slack(rows.row(term->row), limit, centre, rows.width)
                          : Sum(limit);
    level += term->weight * slack.value();
    error += term->weight * (slack.error() + sum_rounding(count) * std::abs(slack.value()));
    terms += term->weight * slack.terms();
  }
  out.level_terms = terms;
  if (std::isfinite(level + error + terms)) out.level = level + error;
  return true;
}

}  // namespace

void combine(const Rows& rows, const double* target, const Term* weights, int count,
             const double* centre, Combination& out) {
  const int width = rows.width;
  double* OINF_RESTRICT const residual = out.residual;
  double* OINF_RESTRICT const terms = out.terms;
  for (int k = 0; k < width; ++k) {
    residual[k] = target[k];
    terms[k] = std::abs(target[k]);
  }
  if (!sum_limits(rows, weights, count, centre, out)) count = 0;
  for (const Term* term = weights; term < weights + count; ++term) {
    const double* const row = rows.row(term->row);
    const double weight = term->weight;
    for (int k = 0; k < width; ++k) {
      residual[k] -= weight * row[k];
      terms[k] += std::abs(weight * row[k]);
    }
  }
  for (int k = 0; k < width; ++k) out.error[k] = sum_rounding(count + 1) * terms[k];
}

void combine_accurately(const Rows& rows, const double* target, const Term* weights, int count,
                        const double* centre, Combination& out) {
  if (!sum_limits(rows, weights, count, centre, out)) count = 0;
  for (int k = 0; k < rows.width; ++k) {
    Sum sum(target[k]);
    for (const Term* term = weights; term < weights + count; ++term) {
      sum.add_product(-term->weight, rows.row(term->row)[k]);
    }
    out.residual[k] = sum.value();
    out.error[k] = sum.error();
    out.terms[k] = sum.terms();
  }
}

double upper_bound(const Combination& combination, const Allowance& allowance, const Box& box) {
  const int width = combination.width;
  const auto allowed = [&](int k) {
    return allowance.share * combination.terms[k] +
           (allowance.absolute != nullptr ? allowance.absolute[k] : 0);
  };
  const int axes = box.axes != nullptr ? box.count : width;
  double added = 0;
  for (int a = 0; a < axes; ++a) {
    // How fast the residual can grow along this axis, and how much of that is allowed.
    double growth = 0;
    double covered = 0;
    if (box.axes == nullptr) {
      growth = std::abs(combination.residual[a]) + combination.error[a];
      covered = allowed(a);
    } else {
      const double* const axis = box.axes + std::ptrdiff_t{a} * width;
      const Sum along = accurate_dot(combination.residual, axis, width);
      growth = std::abs(along.value()) + along.error();
      for (int k = 0; k < width; ++k) {
        growth += combination.error[k] * std::abs(axis[k]);
        covered += allowed(k) * std::abs(axis[k]);
      }
    }
    const double rate =
        growth * (1 + sum_rounding(width + 2)) - covered * (1 - sum_rounding(width + 2));
    if (!std::isfinite(rate)) return HUGE_VAL;
    if (rate <= 0) continue;
    if (box.extents == nullptr) return HUGE_VAL;
    added += rate * box.extents[a];
  }
  if (added == 0) return combination.level;
  const double bound = combination.level + added;
  const double rounding = sum_rounding(axes + width) * (std::abs(combination.level) + added);
  return std::isfinite(bound) ? bound + rounding : HUGE_VAL;
}

}  // namespace oinf::detail::proof
