#include "analysis/base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <system_error>
#include <vector>

namespace oinf::detail {
namespace {

struct Loop {
  std::atomic<std::int64_t> next{0};
  std::atomic<bool> stopped{false};
  Monitor::Poll poll = nullptr;
};

bool is_stopped(void* context) { return static_cast<Loop*>(context)->stopped; }

bool poll_for_all(void* context) {
  Loop& loop = *static_cast<Loop*>(context);
  if (!loop.stopped && loop.poll != nullptr && loop.poll(nullptr)) loop.stopped = true;
  return loop.stopped;
}

}  // namespace

bool in_parallel(std::int64_t count, std::int64_t grain, Team team,
                 const std::function<void(Ranges&)>& work) {
  Loop loop;
  loop.poll = team.poll;
  const auto take = [&](std::int64_t& begin, std::int64_t& end) {
    begin = loop.next.fetch_add(grain);
    end = std::min(begin + grain, count);
    return begin < count && !loop.stopped;
  };
  const auto run = [&](Monitor::Poll poll) {
    Monitor monitor(poll, &loop);
    Ranges ranges(take, monitor);
    try {
      work(ranges);
    } catch (...) {
      loop.stopped = true;
      throw;
    }
  };

  // A future from std::async waits for its thread when it is destroyed.
  std::vector<std::future<void>> helpers;
  const std::int64_t threads = std::min<std::int64_t>(team.threads, (count + grain - 1) / grain);
  for (std::int64_t k = 1; k < threads; ++k) {
    try {
      helpers.push_back(std::async(std::launch::async, run, is_stopped));
    } catch (const std::system_error&) {
      break;  // The threads that did start do all the work.
    }
  }
  run(poll_for_all);
  for (std::future<void>& helper : helpers) {
    while (helper.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
      poll_for_all(&loop);
    helper.get();
  }
  return !loop.stopped;
}

}  // namespace oinf::detail
