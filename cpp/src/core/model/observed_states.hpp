// Which states lead to a limited output at all, from the pattern of A and C.
#pragma once

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

// Sets the model's `kept`, `state`, `left_out`, `truncated` and a first `weight`, given its
// outputs. With `truncate`, it also leaves out states whose couplings count as zero.
void select_states(const Problem& problem, bool truncate, Model& model, Arena scratch,
                   Monitor& monitor);

}  // namespace oinf::detail
