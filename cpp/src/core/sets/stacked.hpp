// O_horizon, with every row and no LP.
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

std::int64_t stacked_rows(const Problem& problem, const Model& model, int horizon);

Diagnosis write_stacked(const Problem& problem, const Model& model, int horizon, SetArrays out,
                        Arena scratch, Monitor& monitor);

}  // namespace oinf::detail
