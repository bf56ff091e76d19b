#include "core/certificate/write_set.hpp"

#include <optional>

#include "core/base/decay.hpp"
#include "core/certificate/plant.hpp"
#include "core/certificate/tolerances.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail {
namespace {

constexpr std::int64_t run_cost = 1'000'000;  // The work between two looks at the monitor.

// It writes in runs of steps. Within a run the same limits, called open, have a row at each step.
class Writer {
 public:
  Writer(Arena& arena, const Sizes& sizes)
      : plant_(arena, sizes),
        rows_(arena, sizes.outputs + 1, 2 * plant_.stride),
        room_(arena.take<DoubleDouble>(2ULL * sizes.outputs)),
        outputs_(arena.take<int>(2ULL * sizes.outputs)),
        sides_(arena.take<int>(2ULL * sizes.outputs)),
        steps_(arena.take<int>(2ULL * sizes.outputs)) {}

  // With no arithmetic, H is left as it is.
  bool run(const Problem& problem, const Claim& claim, std::optional<Arithmetic> arithmetic,
           Coordinates coordinates, SetArrays out, Monitor& monitor) {
    plant_.load(problem, claim.left_out);
    origin_ = coordinates == Coordinates::absolute ? problem.equilibrium : nullptr;
    out_ = out;
    const int columns = plant_.columns;
    const double* const end =
        out.H + claim.set_rows * columns + (out.origins != nullptr ? quad : 0);
    if (out.origins != nullptr) std::fill_n(out.H + claim.set_rows * columns, quad, 0.0);
    if (problem.sizes.inputs > 0) write_steady_rows(claim);
    for (int entry = 0; entry < claim.limits; ++entry) open(claim.implied[entry]);

    const bool compensated = arithmetic == Arithmetic::compensated;
    const std::int64_t row_cost =
        (compensated ? 12LL : 2LL) * columns * plant_.stride +
        (problem.vertex_count + std::int64_t{columns}) * problem.sizes.disturbances;
    for (int step = 0; open_ > 0;) {
      const int left = *std::min_element(steps_, steps_ + open_) - step;
      const auto steps =
          small_build
              ? left
              : static_cast<int>(std::min<std::int64_t>(left, 1 + run_cost / (open_ * row_cost)));
      const PreciseRows rows{rows_.data,
                             outputs_,
                             open_,
                             plant_.matrix.data,
                             columns,
                             plant_.stride,
                             rows_[problem.sizes.outputs]};
      if (arithmetic) kernels().write_run({rows, sides_, steps, compensated, out_.H, end});
      write_limits(step, step + steps);
      if (!monitor.proceed(open_ * row_cost * steps)) return false;
      step += steps;
      close_at(step);
    }
    return true;
  }

 private:
  // The entry of h for a row that may rise by `room` from its value at the equilibrium.
  [[nodiscard]] double limit_of(const double* row, DoubleDouble room) const {
    if (origin_ == nullptr) return rounded(room);
    Sum sum = accurate_dot(row, origin_, plant_.columns);
    sum.add(room);
    const DoubleDouble limit = sum.precise();
    const bool rounded_up = limit.low < -precise_epsilon * sum.terms();
    return rounded_up ? limit.high - power_of_two(std::abs(limit.high)) * machine_epsilon
                      : limit.high;
  }

  void write_steady_rows(const Claim& claim) {
    const auto [n, q, m, p] = plant_.problem().sizes;
    for (int entry = 0; entry < claim.limits; ++entry) {
      if (claim.steady_limit[entry] >= unlimited) continue;
      const Origin limit = claim.implied[entry];
      std::fill_n(out_.H, n, 0.0);
      // Adding zero turns a negative zero into a positive one.
      for (int k = 0; k < m; ++k) out_.H[n + k] = limit.side * claim.gain[limit.output][k] + 0.0;
      *out_.h++ = limit_of(out_.H, claim.steady_limit[entry]);
      if (out_.origins != nullptr) *out_.origins++ = {limit.output, limit.side, -1};
      out_.H += n + m;
    }
  }

  void open(Origin limit) {
    const auto [output, side, steps] = limit;
    if (steps == 0) return;
    if (open_ == 0 || outputs_[open_ - 1] != output) plant_.first_row(output, rows_[output]);
    room_[open_] = plant_.first_limit(output, side);
    outputs_[open_] = output;
    sides_[open_] = side;
    steps_[open_++] = steps;
  }

  // Drops from the open limits those that have no row at this step.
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

  // Writes h and the origins for a run whose rows are in place, and moves past it.
  void write_limits(int begin, int end) {
    const bool constant = plant_.problem().sizes.disturbances == 0 && origin_ == nullptr;
    const std::ptrdiff_t open = open_;
    const std::ptrdiff_t rows = (end - begin) * open;
    const SetArrays out = out_;
    for (int i = 0; i < open; ++i) {
      for (std::ptrdiff_t at = i; at < rows && constant; at += open) out.h[at] = rounded(room_[i]);
      for (std::ptrdiff_t at = i; at < rows && !constant; at += open) {
        const double* const row = out.H + at * plant_.columns;
        out.h[at] = limit_of(row, room_[i]);
        room_[i] -= plant_.push(row);
      }
      Origin origin{outputs_[i], sides_[i], begin};
      for (std::ptrdiff_t at = i; at < rows && out.origins != nullptr; at += open, ++origin.step) {
        out.origins[at] = origin;
      }
    }
    out_ = {out.H + rows * plant_.columns, out.h + rows,
            out.origins != nullptr ? out.origins + rows : nullptr};
  }

  Plant plant_;
  Matrix<double> rows_;  // Each output's row at the present step, and room for one more.
  // For each open limit: what the disturbance has left of it, its output and side, and its steps.
  DoubleDouble* room_;
  int* outputs_;
  int* sides_;
  int* steps_;
  int open_ = 0;
  const double* origin_ = nullptr;  // The equilibrium, if h is to be absolute.
  SetArrays out_{};
};

}  // namespace

std::uint64_t writing_bytes(const Sizes& sizes) { return bytes_for<Writer>(sizes); }

Arithmetic choose_arithmetic(const Problem& problem, const Claim& claim, Arena scratch,
                             Monitor& monitor) {
  const int n = problem.sizes.states;
  // A few compensated rows cost less than the squarings below.
  if (claim.set_rows <= 8LL * n) return Arithmetic::compensated;
  Plant plant(scratch, problem.sizes);
  plant.load(problem, claim.left_out);
  auto* const weight = scratch.take<double>(n);
  if (scratch.remaining() < decay_bytes(n, plant.stride)) return Arithmetic::compensated;
  std::fill_n(weight, n, tolerance::tiny);
  int steps = 0;
  for (int entry = 0; entry < claim.limits; ++entry) {
    const double* const row = problem.C + std::ptrdiff_t{claim.implied[entry].output} * n;
    const double scale = 1 / (norm_max(row, n) + tolerance::tiny);
    for (int k = 0; k < n; ++k) weight[k] = std::max(weight[k], scale * std::abs(row[k]));
    steps = std::max<int>(steps, claim.implied[entry].step);
  }
  // The errors of the steps add up like a random walk, and a transient magnifies each twice.
  const Decay decay = measure_decay(plant.matrix, n, weight, nullptr, scratch, monitor, steps);
  const double error = machine_epsilon * std::sqrt(steps) * decay.peak_norm * decay.peak_norm;
  const bool accurate = (decay.stable || decay.horizon > steps) && error <= tolerance::residual;
  return accurate ? Arithmetic::plain : Arithmetic::compensated;
}

bool write_set(const Problem& problem, const Claim& claim, Arithmetic arithmetic,
               Coordinates coordinates, SetArrays out, Arena scratch, Monitor& monitor) {
  return Writer(scratch, problem.sizes).run(problem, claim, arithmetic, coordinates, out, monitor);
}

bool write_limits(const Problem& problem, const Claim& claim, Coordinates coordinates,
                  SetArrays out, Arena scratch, Monitor& monitor) {
  return Writer(scratch, problem.sizes).run(problem, claim, {}, coordinates, out, monitor);
}

}  // namespace oinf::detail
