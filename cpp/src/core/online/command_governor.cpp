// The nearest admissible reference, by a dual active-set method. Its unknown is the move from the
// present reference, so its accuracy does not depend on where the origin is.
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/online/governor_basis.hpp"
#include "core/online/governor_slice.hpp"
#include "oinf/governor.hpp"

namespace oinf {
namespace {

using detail::ActiveRows;
using detail::Arena;
using detail::dot;
using detail::Slice;

struct Workspace {
  Workspace(Arena& arena, int rows, int inputs)
      : active(arena, inputs),
        broken(arena.take<int>(rows)),
        limits(arena.take<double>(rows)),
        slacks(arena.take<double>(rows)),
        squares(arena.take<double>(rows)),
        scales(arena.take<double>(inputs)),
        move(arena.take<double>(inputs)),
        next(arena.take<double>(inputs)) {}

  ActiveRows active;
  int* broken;      // The rows that the last pass found broken.
  double* limits;   // Each row's limit on the reference, at this state.
  double* slacks;   // Each broken row's slack at the present reference.
  double* squares;  // Each broken row's squared normal, weighted by `scales`.
  double* scales;   // The reciprocals of the diagonal of W.
  double* move;     // The iterate, as a move from the present reference.
  double* next;     // The candidate reference.
};

// A positive `Inputs` is the number of references, which lets the passes over the rows unroll.
template <int Inputs>
class Nearest {
 public:
  Nearest(const Slice& slice, const double* reference, Workspace& work)
      : slice_(slice), reference_(reference), work_(work) {}

  // Puts the nearest admissible reference in `next`, or returns false. Each outer pass tests `next`
  // itself against all rows. The iterations between two passes use only the rows that it broke.
  [[nodiscard]] bool find(const double* wanted, int iterations) {
    slice_.write_limits(work_.limits);
    std::copy_n(wanted, m(), work_.next);
    for (;;) {
      gather_broken();
      Broken worst = most_broken();
      if (worst.row < 0) return all_tolerated();
      for (; worst.row >= 0; worst = most_broken()) {
        if (!activate(worst, iterations)) return false;
      }
      for (int k = 0; k < m(); ++k) work_.next[k] = reference_[k] + work_.move[k];
    }
  }

 private:
  struct Broken {
    int row = -1;
    double excess = 0;
  };

  [[nodiscard]] int m() const { return Inputs > 0 ? Inputs : slice_.inputs(); }

  [[nodiscard]] double slack(int i, const double* reference) const {
    return work_.limits[i] - dot(slice_.normal(i), reference, m());
  }

  void gather_broken() {
    int count = 0;
    for (int i = 0, rows = slice_.rows(); i < rows; ++i) {
      if (!(slack(i, work_.next) >= 0)) work_.broken[count++] = i;
    }
    count_ = count;
    for (int at = 0; at < count; ++at) {
      const int i = work_.broken[at];
      const double* const normal = slice_.normal(i);
      work_.slacks[i] = slice_.tolerated(i, slack(i, reference_), reference_);
      double square = 0;
      for (int k = 0; k < m(); ++k) square += normal[k] * normal[k] * work_.scales[k];
      work_.squares[i] = square;
    }
  }

  // The broken row that is furthest from the point.
  [[nodiscard]] Broken most_broken() const {
    Broken worst;
    double furthest = 0;  // Squared.
    for (int at = 0; at < count_; ++at) {
      const int i = work_.broken[at];
      const double excess = dot(slice_.normal(i), work_.move, m()) - work_.slacks[i];
      if (!(excess * std::abs(excess) > furthest * work_.squares[i])) continue;
      if (excess <= negligible(i)) continue;
      worst = {i, excess};
      furthest = excess * excess / work_.squares[i];
    }
    return worst;
  }

  [[nodiscard]] double negligible(int i) const {
    double terms = 0;
    for (int k = 0; k < m(); ++k) terms += std::abs(slice_.normal(i)[k] * work_.move[k]);
    return std::min(slice_.tol(), detail::negligible_excess) * slice_.distance(i) +
           slice_.rounding() * terms;
  }

  // Moves to the nearest point that meets this row too. False if there is none, or if the
  // iterations run out.
  [[nodiscard]] bool activate(const Broken& broken, int& iterations) {
    work_.active.propose(broken.row, slice_.normal(broken.row), broken.excess);
    auto step = ActiveRows::Step::dropped;
    while (step == ActiveRows::Step::dropped && iterations-- > 0) step = work_.active.step();
    if (step != ActiveRows::Step::added) return false;
    work_.active.locate(work_.slacks, work_.move);
    return true;
  }

  [[nodiscard]] bool all_tolerated() const {
    return Slice::finite(work_.next, m()) &&
           std::all_of(work_.broken, work_.broken + count_, [this](int i) {
             return slice_.tolerated(i, slack(i, work_.next), work_.next) >= 0;
           });
  }

  const Slice& slice_;
  const double* reference_;
  Workspace& work_;
  int count_ = 0;  // Of the broken rows.
};

bool find_nearest(const Slice& slice, const double* wanted, const double* reference, int iterations,
                  Workspace& work) {
  switch (slice.inputs()) {
    case 1: return Nearest<1>(slice, reference, work).find(wanted, iterations);
    case 2: return Nearest<2>(slice, reference, work).find(wanted, iterations);
    case 3: return Nearest<3>(slice, reference, work).find(wanted, iterations);
    default: return Nearest<0>(slice, reference, work).find(wanted, iterations);
  }
}

double distance(const double* from, const double* to, const double* weight, int m) {
  double square = 0;
  for (int i = 0; i < m; ++i) {
    double weighted = weight == nullptr ? to[i] - from[i] : 0;
    for (int k = 0; k < m && weight != nullptr; ++k) {
      weighted += weight[i * m + k] * (to[k] - from[k]);
    }
    square += (to[i] - from[i]) * weighted;
  }
  return std::sqrt(std::max(square, 0.0));
}

}  // namespace

std::size_t command_bytes_needed(int rows, int inputs) noexcept {
  if (rows < 0 || inputs < 1 || inputs > max_inputs) return 0;
  const std::uint64_t bytes = detail::bytes_for<Workspace>(rows, inputs);
  return bytes <= SIZE_MAX ? static_cast<std::size_t>(bytes) : 0;
}

GovernorStep govern_command(const SetView& set, const double* state, const double* wanted,
                            double* reference, void* buffer, std::size_t bytes,
                            const CommandSettings& settings) noexcept {
  const int m = set.inputs;
  const double* const weight = settings.weight;
  const Slice slice(set, state, settings.tol);
  if (!slice.usable(wanted, reference) || set.rows < 0 || m > max_inputs ||
      settings.max_iterations < 0 || (weight != nullptr && !Slice::finite(weight, m * m))) {
    return {};
  }
  Arena arena(buffer, bytes);
  Workspace work(arena, set.rows, m);
  if (!arena.fits()) return {};
  return detail::refined_step(reference, m, [&]() -> GovernorStep {
    for (int k = 0; k < m; ++k) work.move[k] = wanted[k] - reference[k];
    if (!work.active.start(weight, work.move)) return {};
    for (int k = 0; k < m; ++k) work.scales[k] = weight == nullptr ? 1 : 1 / weight[k * m + k];

    const int iterations = settings.max_iterations > 0 ? settings.max_iterations : 50 + 30 * m;
    if (!find_nearest(slice, wanted, reference, iterations, work)) {
      const GovernorStep scalar = govern(set, state, wanted, reference, settings.tol);
      return {scalar.admissible() ? GovernorMode::fallback : scalar.mode, scalar.kappa};
    }
    const double before = distance(reference, wanted, weight, m);
    const double after = distance(work.next, wanted, weight, m);
    GovernorStep step{GovernorMode::tracking, after == 0 ? 1 : std::max(1 - after / before, 0.0)};
    // Moving away from the wanted reference is a retreat only if the present one is inadmissible.
    // Otherwise it is just rounding.
    for (int i = 0; i < set.rows && after > before && step.mode == GovernorMode::tracking; ++i) {
      const double slack = work.limits[i] - dot(slice.normal(i), reference, m);
      if (slice.tolerated(i, slack, reference) < 0) step.mode = GovernorMode::retreating;
    }
    std::copy_n(work.next, m, reference);
    return step;
  });
}

}  // namespace oinf
