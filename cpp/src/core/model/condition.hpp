// From a problem to its model.
#pragma once

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

struct Conditioning {
  bool whiten = false;   // Otherwise it whitens only where scaling is clearly not enough.
  bool truncate = true;  // Whether modes that are seen only at rounding level may go.
  PreciseModel* precise = nullptr;  // Room to keep the unrounded model in. It needs `whiten`.
};

// Fills the model from a validated problem, or finds it unstable. Whatever the model leaves out has
// been tested against the problem's own A and C.
Status condition(const Problem& problem, const Conditioning& how, Model& model, Arena scratch,
                 Monitor& monitor);

// The scratch space that `condition` needs.
std::uint64_t conditioning_bytes(const Sizes& sizes);

}  // namespace oinf::detail
