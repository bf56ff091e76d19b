// The main job, for every caller: search, write the set, check it, and try again if the check
// fails.
#pragma once

#include "core/certificate/write_set.hpp"
#include "core/ladder/ladder.hpp"
#include "core/search/search.hpp"

namespace oinf::detail {

// It lasts until the scratch space is next used.
struct ExactResult {
  Claim* claim = nullptr;
  SetArrays set{};
  Search* search = nullptr;                   // Set if its rows can serve another solve.
  Arithmetic arithmetic = Arithmetic::plain;  // That the set was written in.
  Precision rung = Precision::scaled;         // The last that was tried.
  bool exact = false;    // Whether the first search gave a set that needs none of `tol`.
  bool written = false;  // Whether the job's room was written to, even if the job then failed.
};

struct ExactJob {
  SearchOptions options;
  Chains* chains = nullptr;   // To start from and to keep. If null, scratch is used.
  SetArrays out{};            // Room for the set. If null, scratch is used.
  std::int64_t max_rows = 0;  // The rows that `out` can hold.
  // The last solve's result, if it has a search, the problem differs only in its limits, and the
  // model, the scratch space and the set are otherwise as that solve left them.
  const ExactResult* last = nullptr;
};

Diagnosis solve_exactly(Ladder& ladder, const ExactJob& job, ExactResult& result, Monitor& monitor);

// The scratch space for a job that has its own chains and room.
std::uint64_t exact_bytes(const Sizes& sizes, int max_steps, const RowFormat& format);

}  // namespace oinf::detail
