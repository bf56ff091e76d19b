#include "analysis/invariant/check.hpp"

#include <memory>

#include "analysis/invariant/row_program.hpp"
#include "analysis/invariant/tolerances.hpp"
#include "core/base/matrix.hpp"

namespace oinf::detail::invariant {
namespace {

// That  row . z <= limit  on the set. The sizes are those of the terms that made each number.
struct Claim {
  explicit Claim(int width) : row(width), row_sizes(width) {}

  Values row;
  Values row_sizes;
  double limit = 0;
  double limit_size = 0;
};

class Check {
 public:
  Check(const Rows& set, Monitor& monitor)
      : set_(set),
        monitor_(monitor),
        rounding_(rounding(set.width)),
        residual_(set.width),
        sizes_(set.width) {}

  bool holds(const Claim& claim, const Term* offered) {
    if (!monitor_.proceed(8 * set_.width * set_.width)) return false;
    if (proves(offered, claim)) return true;
    if (!program_) {
      program_ = std::make_unique<RowProgram>(set_, false, monitor_);
      program_->add_all();
    }
    std::vector<Term> found(set_.width + 1);
    return program_->best_proof(claim.row.data(), found.data()) && proves(found.data(), claim);
  }

 private:
  bool proves(const Term* terms, const Claim& claim) {
    const int width = set_.width;
    double* const residual = residual_.data();
    double* const sizes = sizes_.data();
    for (int k = 0; k < width; ++k) {
      residual[k] = claim.row[k];
      sizes[k] = claim.row_sizes[k];
    }
    double excess = -claim.limit - rounding_ * claim.limit_size;
    for (const Term* term = terms; term->row >= 0; ++term) {
      if (!(term->weight >= 0) || term->row >= set_.size()) return false;
      const double* const row = set_.row(term->row);
      const double weight = term->weight;
      for (int k = 0; k < width; ++k) {
        const double part = weight * row[k];
        residual[k] -= part;
        sizes[k] += std::abs(part);
      }
      const double limit = term->weight * set_.h[term->row];
      excess += limit - rounding_ * std::abs(limit);
    }
    bool exact = true;
    for (int k = 0; k < width; ++k)
      exact = exact && std::abs(residual_[k]) <= rounding_ * sizes_[k];
    return (exact && excess <= 0) || excess + residual_effect() <= 0;
  }

  // The most that the residual adds anywhere in the set, less what rounding accounts for.
  double residual_effect() {
    if (!measured_) measure();
    if (extents_.empty()) return HUGE_VAL;
    double largest = 0;
    for (int k = 0; k < set_.width; ++k) {
      if (columns_[k] > 0) largest = std::max(largest, sizes_[k] / columns_[k]);
    }
    double effect = 0;
    for (int k = 0; k < set_.width; ++k) {
      const double beyond = std::abs(residual_[k]) - rounding_ * sizes_[k];
      if (extents_[k] < HUGE_VAL) {
        effect += beyond * extents_[k];
      } else if (!(beyond <= endless_residual * largest * columns_[k])) {
        return HUGE_VAL;
      }
    }
    return effect;
  }

  void measure() {
    measured_ = true;
    const int width = set_.width;
    Values directions(2 * static_cast<std::size_t>(width) * width);
    for (int k = 0; k < width; ++k) {
      directions[k * width + k] = 1;
      directions[(width + k) * width + k] = -1;
    }
    Values values(2 * static_cast<std::size_t>(width));
    const auto count = static_cast<std::int64_t>(values.size());
    if (support(set_.view(), directions.data(), count, values.data(), nullptr, monitor_) !=
        Status::ok)
      return;
    columns_.assign(width, 0);
    for (int k = 0; k < width; ++k) {
      extents_.push_back(std::max({values[k], values[width + k], 0.0}));
      for (int i = 0; i < set_.size(); ++i)
        columns_[k] = std::max(columns_[k], std::abs(set_.row(i)[k]));
    }
  }

  const Rows& set_;
  Monitor& monitor_;
  double rounding_;
  Values residual_;
  Values sizes_;
  bool measured_ = false;
  Values extents_;  // The largest magnitude of each coordinate in the set,
  Values columns_;  // and of each column's entries.
  std::unique_ptr<RowProgram> program_;
};

void claim_image(const Plant& plant, const double* row, double limit, Claim& claim) {
  const double added = plant.step(row, claim.row.data());
  for (int k = 0; k < plant.width; ++k) {
    double size = 0;
    for (int i = 0; i < plant.width; ++i) size += std::abs(row[i] * plant.A[i * plant.width + k]);
    claim.row_sizes[k] = size;
  }
  claim.limit = limit - added;
  claim.limit_size = std::abs(limit) + std::abs(added);
}

void claim_limit(const double* row, double limit, Claim& claim) {
  for (std::size_t k = 0; k < claim.row.size(); ++k) {
    claim.row[k] = row[k];
    claim.row_sizes[k] = std::abs(row[k]);
  }
  claim.limit = limit;
  claim.limit_size = std::abs(limit);
}

}  // namespace

Doubts check_invariant(const Candidate& candidate, const std::vector<Plant>& plants,
                       Monitor& monitor) {
  const Rows& set = candidate.set;
  Check check(set, monitor);
  Claim claim(set.width);
  Doubts doubts;
  std::size_t at = 0;
  for (int i = 0; i < set.size(); ++i) {
    for (const Plant& plant : plants) {
      claim_image(plant, set.row(i), set.h[i] + candidate.allowed[i], claim);
      if (!check.holds(claim, candidate.images[at])) doubts.images.push_back(at);
      ++at;
    }
  }
  at = 0;
  for (const Plant& plant : plants) {
    for (int i = 0; i < plant.limits.size(); ++i, ++at) {
      claim_limit(plant.limits.row(i), plant.limits.h[i] + candidate.limits_allowed[at], claim);
      if (!check.holds(claim, candidate.limits[at])) doubts.limits.push_back(at);
    }
  }
  return doubts;
}

}  // namespace oinf::detail::invariant
