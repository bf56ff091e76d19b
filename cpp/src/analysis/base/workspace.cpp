#include "analysis/base/workspace.hpp"

#include <utility>

namespace oinf::detail {
namespace {

constexpr std::size_t standing_bytes = 2U << 20U;

// Empty while it is on loan, as when a signal handler calls back into the library.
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
  return condition(problem, Care::when_needed, model, monitor);
}

Status Workspace::condition(const Problem& problem, Care care, Model& model, Monitor& monitor) {
  const std::uint64_t bytes = conditioning_bytes(problem.sizes);
  return run([&](Arena arena) -> Diagnosis {
           if (arena.remaining() < bytes) return {Status::workspace_full};
           return {detail::condition(problem, care, model, arena, monitor)};
         })
      .status;
}

Status Workspace::condition_carefully(const Problem& problem, Monitor& monitor) {
  careful_memory_ = Buffer(bytes_for<Model>(problem.sizes));
  Arena arena = careful_memory_.arena();
  careful_ = std::make_unique<Model>(arena, problem.sizes);
  return condition(problem, Care::always, *careful_, monitor);
}

}  // namespace oinf::detail
