// Makes the packed rows of a RowStore.
#include <new>

#include "core/search/row_store.hpp"

namespace oinf::detail {
namespace {

constexpr int least_packed_steps = 2 * block_rows;

}  // namespace

std::int64_t RowStore::table_size() const {
  return model_->outputs + 1 + model_->width() + program_.capacity() / block_rows;
}

void RowStore::open_annex(int pool_rows) {
  if constexpr (small_build) return;
  const std::int64_t points = 2LL * model_->outputs * model_->stride();
  program_.open_annex(pool_rows, points + (table_size() + 1) / 2, Sketch::kept);
}

// Each block is made from the one before it by a power of A, which must keep the rows' digits.
bool RowStore::can_pack(int longest) const {
  return annex() != nullptr && longest >= steps_ + least_packed_steps && model_->can_leap(longest);
}

int* RowStore::plan_packing() {
  const int outputs = model_->outputs;
  packing_.outputs = outputs;
  packing_.starts = new (annex() + 2LL * outputs * model_->stride()) int[table_size()];
  packing_.basis = packing_.starts + outputs + 1;
  packing_.owners = packing_.basis + model_->width();
  std::fill_n(packing_.starts, outputs + 1, 0);
  return packing_.starts + 1;
}

bool RowStore::pack() {
  const Model& model = *model_;
  int* const starts = packing_.starts;
  starts[0] = whole_blocks(program_.size());
  int longest = 0;
  for (int j = 0; j < model.outputs; ++j) {
    const int rows = whole_blocks(std::max(starts[j + 1] - steps_, 1));
    if (rows > program_.capacity() - starts[j]) return false;
    starts[j + 1] = starts[j] + rows;
    std::fill_n(packing_.owners + starts[j] / block_rows, rows / block_rows, j);
    longest = std::max(longest, rows);
  }
  if (program_.at(starts[model.outputs]) > annex()) return false;

  packing_.first_id = program_.size();
  packing_.first_step = steps_;
  for (const int side : {1, -1}) {
    program_.set_limits(packing_.first_id, starts[0] - packing_.first_id, side, side * unlimited);
  }
  program_.resize(starts[model.outputs]);
  program_.end_appending();
  make_packed_rows();
  steps_ += longest;
  for (int j = 0; j < model.outputs && disturbed_; ++j) follow_disturbance(j);
  update_rounding();
  if (!monitor_->proceed(std::int64_t{program_.size()} * model.width() * model.width()))
    fail({Status::interrupted});
  return true;
}

void RowStore::make_packed_rows() {
  const Model& model = *model_;
  const int* const starts = packing_.starts;
  double& row_norm = program_.scale().row_norm;
  for (int lane = 0; lane < block_rows; ++lane) {
    stepper_.advance();
    for (int j = 0; j < model.outputs; ++j) {
      program_.store(starts[j] + lane, stepper_.row(j), unlimited, -unlimited);
      if (disturbed_ && lane == 0) note_room(j, starts[j]);
    }
    if (lane % 2 == 0) continue;
    row_norm =
        std::max(row_norm, kernels().largest(stepper_.row(0), model.outputs * model.stride()));
  }

  static_assert(block_rows == 8);
  const int width = model.width();
  const int stride = model.stride();
  double* const power = program_.spare_matrices();
  double* const fourth = power + std::ptrdiff_t{width} * stride;
  kernels().multiply(model.A.data, model.A.data, nullptr, width, width, stride, power);
  kernels().multiply(power, power, nullptr, width, width, stride, fourth);
  kernels().multiply(fourth, fourth, nullptr, width, width, stride, power);
  for (int j = 0; j < model.outputs; ++j) {
    const RowBlocks blocks{program_.at(starts[j]), width, starts[j + 1] - starts[j]};
    if (blocks.count == block_rows) continue;
    row_norm = std::max(row_norm, kernels().leap_blocks(blocks, power, stride));
  }
}

// Sets the limits of an output's packed rows. Each is the last one's, less the most that one step
// of the disturbance can add along that row.
void RowStore::follow_disturbance(int output) {
  const int notes = problem_->has_vertices() ? 2 : 1;
  double* const row = program_.spare_matrices();
  for (int at = packing_.starts[output] + 1; at < packing_.starts[output + 1]; ++at) {
    program_.load(at - 1, 1, row);
    const std::array<double, 2> added = stepper_.added_along(row);
    for (int i = 0; i < notes; ++i) program_.note(at, i) = program_.note(at - 1, i) - added[i];
  }
  const int last = packing_.steps(output) - 1;
  const double room = std::min(bound({output, 1}, last), bound({output, -1}, last));
  program_.scale().clearance = std::min(program_.scale().clearance, room);
  if (!(room > 0)) fail_with_no_room();
}

}  // namespace oinf::detail
