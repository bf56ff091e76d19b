// Where the rows are stored. A row's id goes by step and then by output, and at first that is also
// its slot. A warm start knows how many steps each output needs, which is often a small share of
// the longest. So it packs the later steps of each output side by side, and makes no others.
#pragma once

#include <limits>

#include "kernels/kernels.hpp"

namespace oinf::detail {

struct Packing {
  static constexpr int never = std::numeric_limits<int>::max();

  [[nodiscard]] bool active() const { return !small_build && first_id != never; }

  // The steps of an output that have a slot.
  [[nodiscard]] int steps(int output) const {
    return first_step + starts[output + 1] - starts[output];
  }

  // Or -1 if the row has none.
  [[nodiscard]] int slot(int id) const {
    if (small_build || id < first_id) return id;
    const int output = (id - first_id) % outputs;
    const int found = starts[output] + (id - first_id) / outputs;
    return found < starts[output + 1] ? found : -1;
  }

  [[nodiscard]] int id(int slot) const {
    if (small_build || slot < first_id) return slot;
    const int output = owners[slot / block_rows];
    return first_id + (slot - starts[output]) * outputs + output;
  }

  int first_id = never;  // Of the packed rows,
  int first_step = never;
  int outputs = 0;
  int* starts = nullptr;  // The first slot of each output, which begins a block, and then the end.
  int* owners = nullptr;  // The output of each block.
  int* basis = nullptr;   // Room for the slots of a basis.
};

}  // namespace oinf::detail
