// Remembers how each row of an elimination was summed from the given rows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "analysis/geometry/check.hpp"

namespace oinf::detail {

// The given rows have the first numbers, and each sum takes the next one.
class Lineage {
 public:
  struct Term {
    std::int64_t number;
    double weight;

    bool operator<(const Term& other) const { return number < other.number; }
  };

  explicit Lineage(int given) : given_(given) {}

  void reserve(std::size_t more) { sums_.reserve(sums_.size() + more); }

  std::int64_t add(Term first, Term second) {
    sums_.emplace_back(first, second);
    return given_ + static_cast<std::int64_t>(sums_.size()) - 1;
  }

  // The term as a sum of given rows. The latest sum is opened first, so each is opened only once.
  const std::vector<proof::Term>& weights(Term term) {
    weights_.clear();
    waiting_.assign(1, term);
    while (!waiting_.empty()) {
      Term latest{waiting_.front().number, 0};
      while (!waiting_.empty() && waiting_.front().number == latest.number) {
        latest.weight += waiting_.front().weight;
        std::pop_heap(waiting_.begin(), waiting_.end());
        waiting_.pop_back();
      }
      if (latest.number < given_) {
        weights_.push_back({static_cast<int>(latest.number), latest.weight});
        continue;
      }
      const auto& [first, second] = sums_[latest.number - given_];
      for (const Term& part : {first, second}) {
        waiting_.push_back({part.number, part.weight * latest.weight});
        std::push_heap(waiting_.begin(), waiting_.end());
      }
    }
    return weights_;
  }

 private:
  std::int64_t given_;
  std::vector<std::pair<Term, Term>> sums_;
  std::vector<Term> waiting_;  // A heap.
  std::vector<proof::Term> weights_;
};

}  // namespace oinf::detail
