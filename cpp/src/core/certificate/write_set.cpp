#include "core/certificate/write_set.hpp"

#include "core/certificate/dynamics.hpp"

namespace oinf::detail {
namespace {

class Writer {
 public:
  Writer(Arena& arena, const Sizes& sizes)
      : dynamics_(arena, sizes),
        rows_(arena, sizes.outputs + 1, 2 * dynamics_.stride),
        room_(arena.take<DoubleDouble>(2ULL * sizes.outputs)),
        open_(arena.take<int>(2ULL * sizes.outputs)),
        outputs_(arena.take<int>(sizes.outputs)) {}

  bool run(const Problem& problem, const Claim& claim, SetArrays out, Monitor& monitor) {
    problem_ = &problem;
    out_ = out;
    dynamics_.load(problem);
    if (problem.sizes.inputs > 0) write_steady_rows(claim);
    int open = 0;
    for (int entry = 0; entry < claim.limits; ++entry) {
      const auto [output, side, steps] = claim.implied[entry];
      if (steps == 0) continue;
      open_[open++] = entry;
      dynamics_.first_row(problem, output, rows_[output]);
      room_[entry] = limit_distance(problem, output, side) -
                     disturbance_support(problem, feedthrough_row(problem, output), side);
    }
    const bool disturbed = problem.sizes.disturbances > 0;
    for (int step = 0; open > 0; ++step) {
      int left = 0;
      int outputs = 0;
      for (int i = 0; i < open; ++i) {
        const int entry = open_[i];
        const auto [output, side, steps] = claim.implied[entry];
        const double* const row = rows_[output];
        write(row, room_[entry], {output, side, step});
        if (step + 1 == steps) continue;
        if (disturbed) room_[entry] -= dynamics_.drift(problem, row, side);
        open_[left++] = entry;
        if (outputs == 0 || outputs_[outputs - 1] != output) outputs_[outputs++] = output;
      }
      open = left;
      kernels().advance_precisely({rows_.data, outputs_, outputs, dynamics_.matrix.data,
                                   dynamics_.columns, dynamics_.stride,
                                   rows_[problem.sizes.outputs]});
      const std::int64_t each =
          12LL * dynamics_.columns * dynamics_.stride +
          2LL * (problem.vertex_count + dynamics_.columns) * problem.sizes.disturbances;
      if (!monitor.proceed(outputs * each)) return false;
    }
    return true;
  }

 private:
  void write_steady_rows(const Claim& claim) {
    double* const row = rows_[0];
    std::fill_n(row, problem_->sizes.states, 0.0);
    for (int entry = 0; entry < claim.limits; ++entry) {
      if (claim.steady_limit[entry] >= unlimited) continue;
      const Origin limit = claim.implied[entry];
      std::copy_n(claim.gain[limit.output], problem_->sizes.inputs, row + problem_->sizes.states);
      write(row, claim.steady_limit[entry], {limit.output, limit.side, -1});
    }
  }

  void write(const double* row, DoubleDouble room, Origin origin) {
    const int columns = dynamics_.columns;
    // Adding zero leaves no negative zeros.
    for (int k = 0; k < columns; ++k) out_.H[k] = origin.side * row[k] + 0.0;
    if (problem_->equilibrium != nullptr) room += at_equilibrium(*problem_, out_.H);
    out_.H += columns;
    *out_.h++ = rounded(room);
    if (out_.origins != nullptr) *out_.origins++ = origin;
  }

  Dynamics dynamics_;
  Matrix<double> rows_;  // Each output's row at the present step, and a spare one.
  DoubleDouble* room_;   // What the disturbance has left of each limit.
  int* open_;            // The limits that have more steps,
  int* outputs_;         // and their outputs.
  const Problem* problem_ = nullptr;
  SetArrays out_{};
};

}  // namespace

std::uint64_t writing_bytes(const Sizes& sizes) { return bytes_for<Writer>(sizes); }

bool write_set(const Problem& problem, const Claim& claim, SetArrays out, Arena scratch,
               Monitor& monitor) {
  return Writer(scratch, problem.sizes).run(problem, claim, out, monitor);
}

}  // namespace oinf::detail
