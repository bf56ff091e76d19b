// The test of a model that has dropped modes: its rows against those of the user's own A and C. A
// dropped mode leaks if it shows in an output after all.
#pragma once

#include <optional>

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

// The first step at which the rows differ, if they do within twice as many steps as there are
// states. A `thorough` test goes on until the model's response has died away.
std::optional<int> first_leak(const Problem& problem, const Model& model, bool thorough,
                              Arena scratch, Monitor& monitor);

std::uint64_t leak_bytes(const Sizes& sizes);

}  // namespace oinf::detail
