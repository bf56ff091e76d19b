// Bump allocation in a buffer that someone else owns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>

namespace oinf::detail {

// Without a buffer an arena only counts, so one layout function both sizes and carves a
// workspace. Copying an arena borrows its free space for as long as the copy is in use.
class Arena {
 public:
  static constexpr std::size_t alignment = 64;

  Arena() = default;
  Arena(void* buffer, std::size_t bytes) {
    const std::size_t skip = -reinterpret_cast<std::uintptr_t>(buffer) % alignment;
    if (buffer != nullptr && bytes >= skip) {
      base_ = static_cast<std::byte*>(buffer) + skip;
      capacity_ = bytes - skip;
    }
  }

  // Uninitialised room for `count` values, or null once the buffer is overdrawn.
  template <class T>
  T* take(std::uint64_t count) {
    const std::uint64_t start = used_;
    used_ += (count * sizeof(T) + alignment - 1) / alignment * alignment;
    return fits() ? reinterpret_cast<T*>(base_ + start) : nullptr;
  }

  // An object laid out by T(arena, arguments...), or null once the buffer is overdrawn.
  template <class T, class... Arguments>
  T* make(const Arguments&... arguments) {
    void* const place = take<T>(1);
    if (place != nullptr) return new (place) T(*this, arguments...);
    [[maybe_unused]] const T counted(*this, arguments...);
    return nullptr;
  }

  // The part of the buffer from one address up to another, or to its end.
  [[nodiscard]] Arena part(const void* begin, const void* end = nullptr) const {
    const auto offset = [&](const void* address) {
      return static_cast<std::uint64_t>(static_cast<const std::byte*>(address) - base_);
    };
    const std::uint64_t last = end != nullptr ? offset(end) : capacity_;
    return {base_ + offset(begin), static_cast<std::size_t>(last - offset(begin))};
  }

  [[nodiscard]] bool fits() const { return base_ != nullptr && used_ <= capacity_; }
  [[nodiscard]] std::uint64_t remaining() const { return fits() ? capacity_ - used_ : 0; }

  // How many pieces of this size are left. It divides in size_t, which needs no library routine.
  [[nodiscard]] std::size_t room_for(std::size_t piece) const {
    return static_cast<std::size_t>(remaining()) / piece;
  }

  // The size of a buffer, of any alignment, that holds all that was taken.
  [[nodiscard]] std::uint64_t bytes() const { return used_ + alignment; }

 private:
  std::byte* base_ = nullptr;
  std::uint64_t capacity_ = 0;
  std::uint64_t used_ = 0;  // 64 bits, so that an oversized request cannot wrap on a 32-bit target.
};

// The bytes that `Layout(arena, arguments...)` takes.
template <class Layout, class... Arguments>
std::uint64_t bytes_for(const Arguments&... arguments) {
  Arena counter;
  const Layout layout(counter, arguments...);
  return counter.bytes();
}

}  // namespace oinf::detail
