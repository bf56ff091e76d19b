// The maximal admissible set, recomputed inside a control loop.
//
// After set-up no call allocates, throws or does I/O. One solver serves one thread at a time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "oinf/problem.hpp"
#include "oinf/status.hpp"

namespace oinf {

namespace detail {
class Engine;
}

// Each bound is at most the one before. `optimal` runs the exact search, so it solves LPs. Where
// that search needs more room than the solver's max_steps gives it, the strided bound stands.
enum class SeriesMethod : std::uint8_t { cayley_hamilton, strided, optimal };

class Solver {
 public:
  // The size of a buffer, of any alignment, that the solver fits in. Zero if the sizes or settings
  // are out of range, or if it would exceed the address space.
  static std::size_t bytes_needed(const Sizes& sizes, const Settings& settings = {}) noexcept;

  // Runs in the caller's buffer, which must outlive it. `diagnosis` tells whether set-up worked;
  // if not, every call returns the same status.
  Solver(const Sizes& sizes, const Settings& settings, void* buffer, std::size_t bytes) noexcept;

  // Takes its buffer from the heap, once.
  explicit Solver(const Sizes& sizes, const Settings& settings = {}) noexcept;

  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  // Copies and checks the new data, stability included. It takes all of an update or none of it.
  [[nodiscard]] Status update(const Update& change) noexcept;

  // Finds the minimal set, starting from the last one, and checks its certificate. After a rejected
  // update it returns that update's status, until another is accepted.
  [[nodiscard]] Status solve() noexcept;

  // An upper bound on t* of at most `max_horizon`. It leaves the set alone. On failure, `horizon`
  // is -1.
  [[nodiscard]] Status power_series_bound(int& horizon,
                                          SeriesMethod method = SeriesMethod::cayley_hamilton,
                                          int max_horizon = 100'000) noexcept;

  // The set of the last solve that succeeded. Its arrays keep their values until the next such
  // solve,
  // though other calls may use them as scratch space while they run.
  [[nodiscard]] SetView set() const noexcept;
  [[nodiscard]] CertificateView certificate() const noexcept;

  // Whether `set` is missing, or belongs to earlier data than the last update offered.
  [[nodiscard]] bool stale() const noexcept;

  // How the last call ended, with the entry at fault.
  [[nodiscard]] Diagnosis diagnosis() const noexcept { return diagnosis_; }

  // The pivots that the last solve or bound took, and the budget for the next.
  [[nodiscard]] std::int64_t pivots() const noexcept;
  [[nodiscard]] Status set_max_pivots(std::int64_t max_pivots) noexcept;

  // Makes the next solve start from nothing, and not from the last set.
  void reset() noexcept;

 private:
  template <class Call>
  Status record(Call call) noexcept;

  detail::Engine* engine_ = nullptr;
  void* owned_ = nullptr;
  void (*release_)(void*) =
      nullptr;  // Indirect, so that a program with no heap need not link free().
  Diagnosis diagnosis_;
};

}  // namespace oinf
