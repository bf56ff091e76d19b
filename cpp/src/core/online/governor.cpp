#include "oinf/governor.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/matrix.hpp"
#include "core/model/validate.hpp"

namespace oinf {
namespace {

using detail::dot;

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Interval {
  double low = -infinity;
  double high = infinity;

  [[nodiscard]] bool empty() const { return !(low <= high && low < infinity && high > -infinity); }
  [[nodiscard]] double nearest(double value) const { return std::clamp(value, low, high); }
};

class Governor {
 public:
  Governor(const SetView& set, const double* state, double* reference, double tol)
      : set_(set),
        states_(set.columns - set.inputs),
        state_(state),
        reference_(reference),
        tol_(tol) {}

  // The s for which the reference plus s times direction(k) is admissible. With `steady_only`, only
  // the rows that do not involve the state count.
  template <class Direction>
  [[nodiscard]] Interval along(Direction direction, bool steady_only = false) const {
    Interval found;
    for (std::ptrdiff_t i = 0; i < set_.rows; ++i) {
      const double* const row = set_.H + i * set_.columns;
      if (steady_only && detail::norm_max(row, states_) > 0) continue;
      double rate = 0;
      for (int k = 0; k < set_.inputs; ++k) rate += row[states_ + k] * direction(k);
      const double room = slack(row, set_.h[i]);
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
    for (int k = 0; k < set_.inputs; ++k) reference_[k] += distance * direction(k);
  }

  // Makes the least move along a line that reaches the set, if there is one.
  template <class Direction>
  [[nodiscard]] bool retreat(Direction direction) const {
    const Interval found = along(direction);
    if (!found.empty()) move(direction, found.nearest(0));
    return !found.empty();
  }

 private:
  [[nodiscard]] double slack(const double* row, double limit) const {
    const double room =
        limit - dot(row, state_, states_) - dot(row + states_, reference_, set_.inputs);
    if (room >= 0) return room;
    double terms = 0;
    for (int k = 0; k < set_.columns; ++k) {
      terms += std::abs(row[k] * (k < states_ ? state_[k] : reference_[k - states_]));
    }
    return -room <= tol_ * std::abs(limit) + 1e-15 * terms ? 0 : room;
  }

  const SetView& set_;
  int states_;
  const double* state_;
  double* reference_;
  double tol_;
};

bool usable(const double* values, int count) {
  return values != nullptr && detail::validate_entries("", values, count).ok();
}

}  // namespace

GovernorStep govern(const SetView& set, const double* state, const double* wanted,
                    double* reference, double tol) noexcept {
  const int inputs = set.inputs;
  if (set.index < 0 || inputs < 1 || inputs > set.columns || !(tol >= 0 && tol < 1) ||
      !usable(state, set.columns - inputs) || !usable(wanted, inputs) ||
      !usable(reference, inputs)) {
    return {};
  }
  const Governor governor(set, state, reference, tol);
  const auto forward = [&](int k) { return wanted[k] - reference[k]; };
  if (const Interval steps = governor.along(forward); !steps.empty()) {
    const double kappa = steps.nearest(1);
    for (int k = 0; k < inputs; ++k) {
      reference[k] = kappa == 1 ? wanted[k] : reference[k] + kappa * forward(k);
    }
    if (kappa >= 0 && kappa <= 1) return {GovernorMode::tracking, kappa};
    return {GovernorMode::retreating};
  }

  // For a single reference, these lines hold every choice.
  const auto inward = [&](int k) { return -reference[k]; };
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

}  // namespace oinf
