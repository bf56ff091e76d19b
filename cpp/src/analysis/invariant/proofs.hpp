// Farkas' lemma: a set implies a row if the row is a sum of the set's rows, with weights that are
// not negative, and the same sum of their limits is within its limit.
#pragma once

#include <cstddef>
#include <vector>

namespace oinf::detail::invariant {

struct Term {
  int row = -1;  // Negative for none.
  double weight = 0;
};

// A list of such sums, each of `width` terms.
class Proofs {
 public:
  explicit Proofs(int width, std::size_t count = 0) : width_(width), terms_(count * width) {}

  void resize(std::size_t count) { terms_.resize(count * width_); }
  Term* operator[](std::size_t i) { return terms_.data() + i * width_; }
  const Term* operator[](std::size_t i) const { return terms_.data() + i * width_; }

 private:
  std::size_t width_;
  std::vector<Term> terms_;
};

}  // namespace oinf::detail::invariant
