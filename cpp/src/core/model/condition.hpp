// From a problem to its model.
#pragma once

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

struct Conditioning {
  bool whiten = false;    // Otherwise it whitens only where scaling is clearly not enough.
  bool truncate = true;   // Whether the rule for zero may leave things out.
  bool thorough = false;  // Whether to test dropped modes over the whole response.
  PreciseModel* precise = nullptr;  // Room to keep the unrounded model in. It needs `whiten`.
};

// Fills the model from a validated problem, or finds it unstable. Whatever the model leaves out has
// been tested against the problem's own matrices.
Status condition(const Problem& problem, const Conditioning& how, Model& model, Arena scratch,
                 Monitor& monitor);

// Gives the model of an undisturbed problem the limits of another, which has the same matrices.
// False, with the model spoilt, if they are too different for that.
bool change_limits(const Problem& problem, Model& model);

// The scratch space that `condition` needs.
std::uint64_t conditioning_bytes(const Sizes& sizes);

}  // namespace oinf::detail
