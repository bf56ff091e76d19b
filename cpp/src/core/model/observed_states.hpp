// Which states lead to a limited output at all, from the pattern of A and C.
#pragma once

#include "core/model/model.hpp"

namespace oinf::detail {

// Sets the model's `kept`, `state`, `truncated` and a first `weight`, given its outputs. With
// `skip_noise`, entries that look like rounding noise make no state observed.
void select_states(const Problem& problem, bool skip_noise, Model& model, Arena scratch);

}  // namespace oinf::detail
