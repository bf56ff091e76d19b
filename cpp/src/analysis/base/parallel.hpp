// A parallel loop. Its threads end with it, so a process that forks later inherits no dead pool.
#pragma once

#include <cstdint>
#include <functional>

#include "core/base/monitor.hpp"

namespace oinf::detail {

// Hands out the ranges of a loop to one thread.
class Ranges {
 public:
  using Next = std::function<bool(std::int64_t& begin, std::int64_t& end)>;

  Ranges(Next next, Monitor& watcher) : monitor(watcher), next_(std::move(next)) {}

  bool next() { return next_(begin, end); }

  std::int64_t begin = 0;
  std::int64_t end = 0;
  Monitor& monitor;

 private:
  Next next_;
};

struct Team {
  int threads;
  Monitor::Poll
      poll;  // Asks whether to stop. It is called only on the caller's thread, and may be null.
};

// Runs work(ranges) once on each thread. The ranges are at most `grain` long, and cover `count`.
// Returns false if the poll stopped it.
bool in_parallel(std::int64_t count, std::int64_t grain, Team team,
                 const std::function<void(Ranges&)>& work);

}  // namespace oinf::detail
