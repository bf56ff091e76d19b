// What a search knows about each limit, which is also where the next search can start.
#pragma once

#include "core/lp/prober.hpp"

namespace oinf::detail {

// The rows of one limit, of which the first `length` are kept.
struct Chain {
  Limit limit;
  int length;
  bool steady;      // Whether its steady row is kept.
  bool raised;      // Whether it raised the index.
  bool tied;        // Whether its last row may only repeat others.
  bool fragile;     // Whether a verdict on it holds only if the set is within range.
  int* proof;       // The rows that imply its first dropped row,
  double* weights;  // and their weights, which last only as long as the search.
  int* need;        // A basis that shows its last row needed.
};

class Chains {
 public:
  Chains(Arena& arena, const Sizes& sizes)
      : all_(arena.take<Chain>(2ULL * sizes.outputs)),
        bases_(arena.take<int>(4ULL * sizes.outputs * max_width(sizes))) {}

  // One chain of unknown length for each limit.
  void start(const Model& model, bool forced) {
    count = 0;
    width_ = model.width();
    outputs_ = model.outputs;
    for_each_limit(model, [&](Limit limit) {
      const std::ptrdiff_t at = std::ptrdiff_t{count} * width_;
      int* const bases = bases_ + 2 * at;
      std::fill_n(bases, 2 * width_, -1);
      all_[count++] = {limit, -1, forced, false, false, false, bases, nullptr, bases + width_};
    });
  }

  // Whether these are the chains of a model of this shape.
  [[nodiscard]] bool suit(const Model& model) const {
    int seen = 0;
    bool same = width_ == model.width() && outputs_ == model.outputs;
    for_each_limit(model, [&](Limit limit) {
      same = same && seen < count && all_[seen].limit.output == limit.output &&
             all_[seen].limit.side == limit.side;
      ++seen;
    });
    return same && seen == count;
  }

  [[nodiscard]] int longest() const {
    int most = 0;
    for (const Chain& chain : *this) most = std::max(most, chain.length);
    return most;
  }

  [[nodiscard]] Chain* begin() const { return all_; }
  [[nodiscard]] Chain* end() const { return all_ + count; }

  int count = -1;  // Negative if there is nothing to start from.

 private:
  template <class Visit>
  static void for_each_limit(const Model& model, Visit visit) {
    for (int j = 0; j < model.outputs && model.width() > 0; ++j) {
      if (model.upper[j] < unlimited) visit({j, 1});
      if (model.lower[j] > -unlimited && !model.symmetric) visit({j, -1});
    }
  }

  Chain* all_;
  int* bases_;
  int width_ = 0;
  int outputs_ = 0;
};

}  // namespace oinf::detail
