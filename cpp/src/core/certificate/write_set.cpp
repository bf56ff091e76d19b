#include "core/certificate/write_set.hpp"

#include "core/certificate/dynamics.hpp"

namespace oinf::detail {
namespace {

constexpr std::int64_t run_cost = 1'000'000;  // The work between two looks at the monitor.

class Writer {
 public:
  Writer(Arena& arena, const Sizes& sizes)
      : dynamics_(arena, sizes),
        rows_(arena, sizes.outputs + 1, 2 * dynamics_.stride),
        room_(arena.take<DoubleDouble>(2ULL * sizes.outputs)),
        outputs_(arena.take<int>(2ULL * sizes.outputs)),
        sides_(arena.take<int>(2ULL * sizes.outputs)),
        steps_(arena.take<int>(2ULL * sizes.outputs)) {}

  bool run(const Problem& problem, const Claim& claim, SetArrays out, bool only_limits,
           Monitor& monitor) {
    problem_ = &problem;
    out_ = out;
    const int columns = dynamics_.columns;
    const double* const end =
        out.H + claim.set_rows * columns + (out.origins != nullptr ? quad : 0);
    if (out.origins != nullptr) std::fill_n(out.H + claim.set_rows * columns, quad, 0.0);
    if (!only_limits) dynamics_.load(problem);
    if (problem.sizes.inputs > 0) write_steady_rows(claim);
    for (int entry = 0; entry < claim.limits; ++entry) open(claim.implied[entry]);

    const std::int64_t row_cost =
        (claim.compensated ? 12LL : 2LL) * columns * dynamics_.stride +
        (problem.vertex_count + std::int64_t{columns}) * problem.sizes.disturbances;
    for (int step = 0; open_ > 0;) {
      const int left = *std::min_element(steps_, steps_ + open_) - step;
      const auto steps =
          static_cast<int>(std::min<std::int64_t>(left, 1 + run_cost / (open_ * row_cost)));
      const PreciseRows rows{rows_.data,
                             outputs_,
                             open_,
                             dynamics_.matrix.data,
                             columns,
                             dynamics_.stride,
                             rows_[problem.sizes.outputs]};
      if (!only_limits) kernels().write_run({rows, sides_, steps, claim.compensated, out_.H, end});
      write_limits(step, step + steps);
      if (!monitor.proceed(open_ * row_cost * steps)) return false;
      step += steps;
      close_at(step);
    }
    return true;
  }

 private:
  void write_steady_rows(const Claim& claim) {
    const auto [n, q, m, p] = problem_->sizes;
    for (int entry = 0; entry < claim.limits; ++entry) {
      if (claim.steady_limit[entry] >= unlimited) continue;
      const Origin limit = claim.implied[entry];
      std::fill_n(out_.H, n, 0.0);
      for (int k = 0; k < m; ++k) out_.H[n + k] = limit.side * claim.gain[limit.output][k] + 0.0;
      *out_.h++ = rounded(claim.steady_limit[entry] + at_equilibrium(*problem_, out_.H));
      if (out_.origins != nullptr) *out_.origins++ = {limit.output, limit.side, -1};
      out_.H += n + m;
    }
  }

  void open(Origin limit) {
    const auto [output, side, steps] = limit;
    if (steps == 0) return;
    if (open_ == 0 || outputs_[open_ - 1] != output)
      dynamics_.first_row(*problem_, output, rows_[output]);
    room_[open_] = limit_distance(*problem_, output, side);
    if (problem_->sizes.disturbances > 0) {
      room_[open_] -= disturbance_support(*problem_, feedthrough_row(*problem_, output), side);
    }
    outputs_[open_] = output;
    sides_[open_] = side;
    steps_[open_++] = steps;
  }

  void close_at(int step) {
    int left = 0;
    for (int i = 0; i < open_; ++i) {
      room_[left] = room_[i];
      outputs_[left] = outputs_[i];
      sides_[left] = sides_[i];
      steps_[left] = steps_[i];
      left += steps_[i] > step ? 1 : 0;
    }
    open_ = left;
  }

  // For the rows of these steps, which are in place.
  void write_limits(int begin, int end) {
    const Problem& problem = *problem_;
    const bool constant = problem.sizes.disturbances == 0 && problem.equilibrium == nullptr;
    const std::ptrdiff_t open = open_;
    const SetArrays out = out_;
    for (int i = 0; i < open; ++i) {
      const std::ptrdiff_t last = (end - begin) * open;
      for (std::ptrdiff_t at = i; at < last && constant; at += open) out.h[at] = rounded(room_[i]);
      for (std::ptrdiff_t at = i; at < last && !constant; at += open) {
        const double* const row = out.H + at * dynamics_.columns;
        out.h[at] = rounded(room_[i] + at_equilibrium(problem, row));
        room_[i] -= dynamics_.drift(problem, row);
      }
      Origin origin{outputs_[i], sides_[i], begin};
      for (std::ptrdiff_t at = i; at < last && out.origins != nullptr; at += open, ++origin.step) {
        out.origins[at] = origin;
      }
    }
    const std::ptrdiff_t rows = (end - begin) * open;
    out_ = {out.H + rows * dynamics_.columns, out.h + rows,
            out.origins != nullptr ? out.origins + rows : nullptr};
  }

  Dynamics dynamics_;
  Matrix<double> rows_;  // Each output's row at the present step, and a spare one.
  // The limits that have more steps, and what the disturbance has left of each.
  DoubleDouble* room_;
  int* outputs_;
  int* sides_;
  int* steps_;
  int open_ = 0;
  const Problem* problem_ = nullptr;
  SetArrays out_{};
};

}  // namespace

std::uint64_t writing_bytes(const Sizes& sizes) { return bytes_for<Writer>(sizes); }

bool write_set(const Problem& problem, const Claim& claim, SetArrays out, Arena scratch,
               Monitor& monitor, bool only_limits) {
  return Writer(scratch, problem.sizes).run(problem, claim, out, only_limits, monitor);
}

}  // namespace oinf::detail
