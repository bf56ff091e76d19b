// The core's only allocation, in a file of its own so that a program with no heap can leave it out.
#include <cstdlib>

#include "oinf/solver.hpp"

namespace oinf {

Solver::Solver(const Sizes& sizes, const Settings& settings) noexcept {
  const std::size_t bytes = bytes_needed(sizes, settings);
  void* const buffer = bytes > 0 ? std::malloc(bytes) : nullptr;
  *this = Solver(sizes, settings, buffer, bytes);
  owned_ = buffer;
  release_ = std::free;
}

}  // namespace oinf
