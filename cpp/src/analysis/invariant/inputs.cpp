#include "analysis/invariant/inputs.hpp"

#include "core/base/matrix.hpp"
#include "numeric/rounding.hpp"
#include "proof/inside.hpp"

namespace oinf::detail::invariant {
namespace {

// One input serves many states, so this many of the latest are tried before an LP.
constexpr std::size_t remembered = 8;

// The point itself is rounded. Where that error is more than the cap, it must pass with room.
bool passes(const Inequalities& set, RowRounding rounding, const double* pair) {
  for (int i = 0; i < set.rows; ++i) {
    const double* const row = set.row(i);
    if (!proof::meets(row, set.h[i], pair, set.columns, rounding.share) ||
        !proof::meets(row, set.h[i] + rounding.caps[i], pair, set.columns, -2 * machine_epsilon))
      return false;
  }
  return true;
}

}  // namespace

bool have_inputs(const Inequalities& set, int inputs, RowRounding rounding, const double* points,
                 std::int64_t count, Monitor& monitor) {
  const int states = set.columns - inputs;
  Rows on_input(inputs);
  for (int i = 0; i < set.rows; ++i) on_input.append(set.row(i) + states, 0);

  Values pair(set.columns);
  const auto serves = [&](const Values& input) {
    std::copy_n(input.begin(), inputs, pair.begin() + states);
    return passes(set, rounding, pair.data());
  };
  std::vector<Values> latest;
  for (std::int64_t k = 0; k < count; ++k) {
    if (!monitor.proceed(std::int64_t{8} * set.rows * set.columns)) return false;
    std::copy_n(points + k * states, states, pair.begin());
    if (std::any_of(latest.rbegin(), latest.rend(), serves)) continue;
    for (int i = 0; i < set.rows; ++i)
      on_input.h[i] = set.h[i] - dot(set.row(i), pair.data(), states);
    Centred allowed;
    if (centre(on_input.view(), allowed, monitor) != Status::ok || allowed.shape == Shape::empty ||
        !serves(allowed.centre))
      return false;
    if (latest.size() == remembered) latest.erase(latest.begin());
    latest.push_back(allowed.centre);
  }
  return true;
}

}  // namespace oinf::detail::invariant
