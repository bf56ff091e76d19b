// Stops a long computation, when its pivots are spent or its caller asks.
#pragma once

#include <cstdint>
#include <limits>

#include "numeric/compiler.hpp"
#include "oinf/status.hpp"

namespace oinf::detail {

// Whether a monitor ended the work, which is then neither an answer nor a failure to find one.
inline bool was_cut_short(Status status) {
  return status == Status::interrupted || status == Status::budget_exhausted;
}

class Monitor {
 public:
  using Poll = bool (*)(void* context);  // True asks for a stop.

  Monitor() = default;
  Monitor(Poll poll, void* context) : poll_(poll), context_(context) {}

  // Accounts for about this many floating-point operations. False once the work must stop.
  bool proceed(std::int64_t operations) {
    if constexpr (small_build) return true;  // Only Python polls.
    until_poll_ -= operations;
    if (until_poll_ < 0) {
      until_poll_ = poll_interval;
      interrupted_ = interrupted_ || (poll_ != nullptr && poll_(context_));
    }
    return !interrupted_;
  }

  [[nodiscard]] bool interrupted() const { return !small_build && interrupted_; }

  std::int64_t pivots_left = std::numeric_limits<std::int64_t>::max();

 private:
  static constexpr std::int64_t poll_interval = 50'000'000;

  Poll poll_ = nullptr;
  void* context_ = nullptr;
  std::int64_t until_poll_ = poll_interval;
  bool interrupted_ = false;
};

}  // namespace oinf::detail
