// Memory for the one-shot and batch calls, which take it from the heap as they need it.
#pragma once

#include <cstddef>
#include <memory>

#include "core/ladder/ladder.hpp"

namespace oinf::detail {

// No call takes more working memory than this, or returns a larger set.
inline constexpr std::uint64_t max_bytes = 4ULL << 30U;

// Heap memory. It is left uninitialised, so that pages that are never written cost nothing.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t bytes) : data_(new std::byte[bytes]), bytes_(bytes) {}

  [[nodiscard]] Arena arena() const { return {data_.get(), bytes_}; }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  std::unique_ptr<std::byte[]> data_;
  std::size_t bytes_ = 0;
};

// Borrows the buffer that its thread keeps, and allocates a larger one if a job outgrows that.
class Workspace {
 public:
  Workspace();
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace(Workspace&&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  Workspace& operator=(Workspace&&) = delete;

  // Runs job(arena), and again with more memory for as long as it returns workspace_full. What it
  // leaves in the arena lasts until the next run.
  template <class Job>
  Diagnosis run(Job job) {
    for (;;) {
      const Diagnosis diagnosis = job(larger_.bytes() > 0 ? larger_.arena() : standing_.arena());
      if (diagnosis.status != Status::workspace_full || !grow()) return diagnosis;
    }
  }

  // The same for job(ladder), on a problem and its model.
  template <class Job>
  Diagnosis climb(const Problem& problem, const Model& model, Job job) {
    return run([&](Arena arena) {
      Ladder ladder{problem, model, nullptr, arena, true};
      return job(ladder);
    });
  }

  Status condition(const Problem& problem, Model& model, Monitor& monitor);

 private:
  bool grow();

  Buffer standing_;
  Buffer larger_;
};

}  // namespace oinf::detail
