// What a search knows about each limit. A warm start begins from the chains of the last search.
#pragma once

#include "core/search/prober.hpp"

namespace oinf::detail {

// The rows of one limit in order of time. The set keeps a prefix of them, and the first row after
// that prefix must be implied.
struct Chain {
  Limit limit;
  int length = -1;         // Of the prefix, or -1 while no row is known to be implied.
  bool steady = false;     // Whether the limit's steady row is kept.
  bool raised = false;     // Whether this limit raised the index during the search.
  bool tied = false;       // Whether the last kept row only touches the set, and so may be spare.
  bool fragile = false;    // Whether a verdict on it holds only if the set has no far-out points.
  bool has_point = false;  // Whether a point is stored that broke the last kept row, and no other.
  float slack = 0;  // The share of its limit that the first implied row is known to leave free.
  double lead = 0;  // That point's value of the last kept row, over its limit. Zero if unknown.
  int* proof = nullptr;       // The rows whose weighted sum is the first implied row,
  double* weights = nullptr;  // and their weights, which last only as long as the search.
  int* need = nullptr;        // The basis of the LP that showed the last kept row to be needed.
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

  // Whether these chains fit a model. A symmetric model has one chain for each output, and any
  // other has one for each limit. If only that has changed, the chains are merged or duplicated to
  // fit.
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

  const double* points = nullptr;  // Where the chains' points were last stored.
  int count = -1;                  // Negative if there is no earlier search to start from.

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
