// The main job, for every caller: search, write the set, check it, and climb if the check fails.
#pragma once

#include "core/ladder/ladder.hpp"
#include "core/search/search.hpp"

namespace oinf::detail {

struct ExactJob {
  SearchOptions options;
  Chains* chains = nullptr;   // To start from and to keep. If null, scratch is used.
  SetArrays out{};            // Room for the set. If null, scratch is used.
  std::int64_t max_rows = 0;  // Of that room.
  // The last solve's search and claim, if the problem differs only in its limits, and the model,
  // the scratch space and the set are otherwise as that solve left them.
  Search* last_search = nullptr;
  const Claim* last_claim = nullptr;
};

// It lasts until the scratch space is next used.
struct ExactResult {
  Claim* claim = nullptr;
  SetArrays set{};
  Search* search = nullptr;            // If it can serve another solve.
  Precision rung = Precision::scaled;  // The last that was tried.
  bool written = false;  // Whether the job's room was written to, even if it then failed.
};

Diagnosis solve_exactly(Ladder& ladder, const ExactJob& job, ExactResult& result, Monitor& monitor);

// The scratch space for a job that has its own chains and room.
std::uint64_t exact_bytes(const Sizes& sizes, int max_steps, const RowFormat& format);

}  // namespace oinf::detail
