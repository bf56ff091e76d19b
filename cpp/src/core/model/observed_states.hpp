// Which states lead to a limited output at all, from the pattern of A and C.
#pragma once

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

// What to do with states whose couplings to the outputs count as zero.
enum class FaintStates : std::uint8_t {
  keep,
  drop_if_quiet,  // Keep them if they grow, or are driven, until they show in the outputs.
  drop,
};

// Sets the model's `kept`, `state`, `left_out`, `truncated` and a first `weight`, given its
// outputs.
void select_states(const Problem& problem, FaintStates faint_states, Model& model, Arena scratch,
                   Monitor& monitor);

std::uint64_t selecting_bytes(const Sizes& sizes);

}  // namespace oinf::detail
