#include "analysis/base/workspace.hpp"

#include <utility>

namespace oinf::detail {
namespace {

constexpr std::size_t standing_bytes = 16U << 20U;

// The buffer that a thread keeps between calls. It is empty while a Workspace has it, so a signal
// handler that calls back into the library gets a new one.
Buffer& thread_buffer() {
  thread_local Buffer buffer;
  return buffer;
}

}  // namespace

Workspace::Workspace() : standing_(std::exchange(thread_buffer(), Buffer())) {
  if (standing_.bytes() == 0) standing_ = Buffer(standing_bytes);
}

Workspace::~Workspace() { thread_buffer() = std::move(standing_); }

bool Workspace::grow() {
  const std::uint64_t bytes = std::max(standing_bytes, larger_.bytes());
  if (bytes >= max_bytes) return false;
  larger_ = Buffer();
  larger_ = Buffer(std::min(max_bytes, 16 * bytes));
  return true;
}

Status Workspace::condition(const Problem& problem, Model& model, Monitor& monitor) {
  const std::uint64_t bytes = conditioning_bytes(problem.sizes);
  return run([&](Arena arena) -> Diagnosis {
           if (arena.remaining() < bytes) return {Status::workspace_full};
           return {detail::condition(problem, {}, model, arena, monitor)};
         })
      .status;
}

}  // namespace oinf::detail
