// Which states reach a limited output at all, from the pattern of A and C.
#pragma once

#include "core/model/model.hpp"

namespace oinf::detail {

// Sets the model's `kept`, `state` and a first `weight`, given its outputs.
void select_states(const Problem& problem, Model& model, Arena scratch);

}  // namespace oinf::detail
