// Decides whether a set is invariant and meets its limits, from the rows that its user gets.
#pragma once

#include "analysis/invariant/plant.hpp"
#include "analysis/invariant/proofs.hpp"

namespace oinf::detail::invariant {

// A set, and what a search offers as proof. ProofList may be wrong or blank.
struct Candidate {
  explicit Candidate(int width) : set(width) {}

  Rows set;
  Values allowed;    // How far each row's limit may be passed in a step.
  ProofList images;  // For each row, and for each plant in turn, that the row holds a step later.
  ProofList limits;  // For each plant, and for each of its limits in turn, that the limit holds.
  Values limits_allowed;
};

// The claims that have no proof that passes, by their places in a candidate's two lists.
struct Doubts {
  [[nodiscard]] bool none() const { return images.empty() && limits.empty(); }

  std::vector<std::size_t> images;
  std::vector<std::size_t> limits;
};

// Where the proof on offer fails, an LP of the check's own proposes another. A check that is
// interrupted doubts all that is left.
Doubts check_invariant(const Candidate& candidate, const std::vector<Plant>& plants,
                       Monitor& monitor);

}  // namespace oinf::detail::invariant
