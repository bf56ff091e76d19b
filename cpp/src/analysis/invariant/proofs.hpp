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

// A list of such sums, each of up to `width` terms. Each ends with a term that has no row.
class Proofs {
 public:
  explicit Proofs(int width) : width_(width + 1) {}

  void resize(std::size_t count) { terms_.resize(count * width_); }
  Term* operator[](std::size_t i) { return terms_.data() + i * width_; }
  const Term* operator[](std::size_t i) const { return terms_.data() + i * width_; }

 private:
  std::size_t width_;
  std::vector<Term> terms_;
};

// A list of sums of any length. Each ends with a term that has no row.
class ProofList {
 public:
  void reserve(std::size_t count, std::size_t terms_each) {
    starts_.reserve(count);
    terms_.reserve(count * (terms_each + 1));
  }
  void clear() {
    starts_.clear();
    terms_.clear();
  }

  // Starts a sum, to which `add` then adds.
  void open() {
    starts_.push_back(terms_.size());
    terms_.emplace_back();
  }
  void add(Term term) {
    terms_.back() = term;
    terms_.emplace_back();
  }

  [[nodiscard]] std::size_t size() const { return starts_.size(); }
  const Term* operator[](std::size_t i) const { return &terms_[starts_[i]]; }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Term> terms_;
};

}  // namespace oinf::detail::invariant
