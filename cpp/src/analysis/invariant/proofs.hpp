// Storage for Farkas proofs. A proof that a set implies a row is a list of weights on the set's
// rows, which proof/bound.hpp turns into an upper bound.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "proof/bound.hpp"

namespace oinf::detail::invariant {

using proof::Term;
using Terms = std::vector<Term>;

// A view of one proof's terms.
class Proof {
 public:
  Proof(const Term* first, std::size_t count) : first_(first), count_(count) {}
  // NOLINTNEXTLINE(google-explicit-constructor)
  Proof(const Terms& terms) : Proof(terms.data(), terms.size()) {}

  [[nodiscard]] const Term* begin() const { return first_; }
  [[nodiscard]] const Term* end() const { return first_ + count_; }
  [[nodiscard]] int size() const { return static_cast<int>(count_); }

 private:
  const Term* first_;
  std::size_t count_;
};

// Numbered proofs in one buffer. A proof that was never assigned has no terms.
class Proofs {
 public:
  void reserve(std::size_t count, std::size_t terms_each) {
    spans_.reserve(count);
    terms_.reserve(count * terms_each);
  }

  // The view is valid until the next assignment.
  Proof operator[](std::size_t i) const {
    const Span span = i < spans_.size() ? spans_[i] : Span{};
    return {terms_.data() + span.start, span.count};
  }

  void assign(std::size_t i, const Terms& terms) {
    while (i >= spans_.size()) spans_.emplace_back();
    Span& span = spans_[i];
    if (terms.size() > span.count) {
      span.start = terms_.size();
      terms_.insert(terms_.end(), terms.begin(), terms.end());
    } else {
      std::copy(terms.begin(), terms.end(), terms_.data() + span.start);
    }
    span.count = terms.size();
  }

  // Starts a proof after the last one. Until the next assignment, `add` gives it its terms.
  void open() { spans_.push_back({terms_.size(), 0}); }
  void add(Term term) {
    terms_.push_back(term);
    ++spans_.back().count;
  }

 private:
  struct Span {
    std::size_t start = 0;
    std::size_t count = 0;
  };

  std::vector<Span> spans_;
  Terms terms_;
};

}  // namespace oinf::detail::invariant
