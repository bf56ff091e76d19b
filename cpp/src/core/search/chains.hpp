// What a search knows about each limit, which is also where the next search can start.
#pragma once

#include "core/search/prober.hpp"

namespace oinf::detail {

// The rows of one limit, of which the first `length` are kept.
struct Chain {
  Limit limit;
  int length = -1;
  bool steady = false;     // Whether its steady row is kept.
  bool raised = false;     // Whether it raised the index.
  bool tied = false;       // Whether its last row may only repeat others.
  bool fragile = false;    // Whether a verdict on it holds only if the set is within range.
  bool has_point = false;  // Whether the prober's annex has a point that broke only its last row.
  float slack = 0;         // The share of the limit that its first dropped row is known to leave.
  double lead = 0;         // The factor by which that point is known to break it, or zero.
  int* proof = nullptr;    // The rows that imply its first dropped row,
  double* weights = nullptr;  // and their weights, which last only as long as the search.
  int* need = nullptr;        // A basis that shows its last row needed.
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
    symmetric_ = model.symmetric;
    for_each_limit(model, [&](Limit limit) {
      const std::ptrdiff_t at = std::ptrdiff_t{count} * width_;
      int* const bases = bases_ + 2 * at;
      std::fill_n(bases, 2 * width_, -1);
      Chain& chain = all_[count++] = Chain{limit};
      chain.steady = forced;
      chain.proof = bases;
      chain.need = bases + width_;
    });
  }

  // Whether these are the chains of a model of this shape. If only its symmetry has changed, they
  // are made to be: the two sides of an output start alike.
  bool adapt(const Model& model) {
    if (count < 0 || width_ != model.width() || outputs_ != model.outputs) return false;
    if (width_ > 0 && !model.one_sided && symmetric_ != model.symmetric &&
        count == (symmetric_ ? 1 : 2) * outputs_) {
      symmetric_ = model.symmetric;
      points = nullptr;
      count = (symmetric_ ? 1 : 2) * outputs_;
      for (int j = 0; j < outputs_ && symmetric_; ++j) move(2 * j, j, {j, 1});
      for (int at = count - 1; at >= 0 && !symmetric_; --at)
        move(at / 2, at, {at / 2, at % 2 == 0 ? 1 : -1});
    }
    int seen = 0;
    bool same = true;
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

  [[nodiscard]] bool are_symmetric() const { return symmetric_; }
  [[nodiscard]] Chain* begin() const { return all_; }
  [[nodiscard]] Chain* end() const { return all_ + count; }

  const double* points = nullptr;  // Where their points were last kept.
  int count = -1;                  // Negative if there is nothing to start from.

 private:
  template <class Visit>
  static void for_each_limit(const Model& model, Visit visit) {
    for (int j = 0; j < model.outputs && model.width() > 0; ++j) {
      if (model.upper[j] < unlimited) visit({j, 1});
      if (model.lower[j] > -unlimited && !model.symmetric) visit({j, -1});
    }
  }

  void move(int from, int to, Limit limit) const {
    if (from == to) return;
    int* const bases = bases_ + std::ptrdiff_t{2} * to * width_;
    std::copy_n(all_[from].proof, 2 * width_, bases);
    all_[to] = all_[from];
    all_[to].limit = limit;
    all_[to].proof = bases;
    all_[to].need = bases + width_;
  }

  Chain* all_;
  int* bases_;
  int width_ = 0;
  int outputs_ = 0;
  bool symmetric_ = false;
};

}  // namespace oinf::detail
