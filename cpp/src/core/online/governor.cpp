#include "oinf/governor.hpp"

#include <algorithm>
#include <limits>

#include "core/online/governor_slice.hpp"

namespace oinf {
namespace {

using detail::dot;
using detail::Slice;

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Interval {
  double low = -infinity;
  double high = infinity;

  [[nodiscard]] bool empty() const { return !(low <= high && low < infinity && high > -infinity); }
  [[nodiscard]] double nearest(double value) const { return std::clamp(value, low, high); }
};

class Governor {
 public:
  Governor(const Slice& slice, double* reference)
      : slice_(slice), inputs_(slice.inputs()), reference_(reference) {}

  // The s for which the reference plus s times direction(k) is admissible. With `steady_only`, only
  // the rows that do not involve the state count.
  template <class Direction>
  [[nodiscard]] Interval along(Direction direction, bool steady_only = false) const {
    Interval found;
    for (std::ptrdiff_t i = 0; i < slice_.rows(); ++i) {
      if (steady_only && slice_.involves_state(i)) continue;
      const double* const normal = slice_.normal(i);
      double rate = 0;
      for (int k = 0; k < inputs_; ++k) rate += normal[k] * direction(k);
      const double room =
          slice_.tolerated(i, slice_.limit(i) - dot(normal, reference_, inputs_), reference_);
      if (rate > 0) {
        if (room < rate * found.high) found.high = room / rate;
      } else if (rate < 0) {
        if (room < rate * found.low) found.low = room / rate;
      } else if (!(room >= 0)) {
        return {infinity, -infinity};
      }
    }
    return found;
  }

  template <class Direction>
  void move(Direction direction, double distance) const {
    for (int k = 0; k < inputs_; ++k) reference_[k] += distance * direction(k);
  }

  // Makes the least move along a line that reaches the set, if there is one.
  template <class Direction>
  [[nodiscard]] bool retreat(Direction direction) const {
    const Interval found = along(direction);
    if (!found.empty()) move(direction, found.nearest(0));
    return !found.empty();
  }

 private:
  const Slice& slice_;
  int inputs_;
  double* reference_;
};

GovernorStep take_step(const Slice& slice, const double* wanted, double* reference) {
  const int inputs = slice.inputs();
  const Governor governor(slice, reference);
  const auto forward = [&](int k) { return wanted[k] - reference[k]; };
  if (const Interval steps = governor.along(forward); !steps.empty()) {
    const double kappa = steps.nearest(1);
    for (int k = 0; k < inputs; ++k) {
      reference[k] = kappa == 1 ? wanted[k] : reference[k] + kappa * forward(k);
    }
    if (kappa >= 0 && kappa <= 1) return {GovernorMode::tracking, kappa};
    return {GovernorMode::retreating};
  }

  // Try the line to the equilibrium, and then each axis. With one input, that covers every
  // reference.
  const auto inward = [&](int k) { return slice.centre(k) - reference[k]; };
  bool found = governor.retreat(inward);
  for (int axis = 0; axis < inputs && !found; ++axis) {
    found = governor.retreat([&](int k) { return k == axis ? 1.0 : 0.0; });
  }
  if (found) return {GovernorMode::retreating};
  if (const Interval steady = governor.along(inward, true); !steady.empty()) {
    governor.move(inward, steady.nearest(0));
  }
  return {GovernorMode::outside};
}

}  // namespace

GovernorStep govern(const SetView& set, const double* state, const double* wanted,
                    double* reference, double tol) noexcept {
  const Slice slice(set, state, tol);
  if (!slice.usable(wanted, reference)) return {};
  return detail::refined_step(reference, set.inputs,
                              [&] { return take_step(slice, wanted, reference); });
}

}  // namespace oinf
