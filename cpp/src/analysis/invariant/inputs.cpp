#include "analysis/invariant/inputs.hpp"

#include "core/base/matrix.hpp"

namespace oinf::detail::invariant {
namespace {

// One input serves many states, so this many of the latest are tried before an LP.
constexpr std::size_t remembered = 8;

bool satisfies(const Rows& rows, const double* input) {
  for (int i = 0; i < rows.size(); ++i) {
    if (dot(rows.row(i), input, rows.width) > rows.h[i]) return false;
  }
  return true;
}

}  // namespace

Status find_inputs(const Inequalities& set, int inputs, const double* points, std::int64_t count,
                   double* found, Monitor& monitor) {
  const int states = set.columns - inputs;
  Rows rows(inputs);
  for (int i = 0; i < set.rows; ++i) rows.append(set.row(i) + states, 0);

  std::vector<const double*> latest;
  for (std::int64_t k = 0; k < count; ++k) {
    if (!monitor.proceed(std::int64_t{4} * set.rows * set.columns)) return Status::interrupted;
    for (int i = 0; i < set.rows; ++i)
      rows.h[i] = set.h[i] - dot(set.row(i), points + k * states, states);
    double* const input = found + k * inputs;
    const auto known = std::find_if(latest.rbegin(), latest.rend(),
                                    [&](const double* tried) { return satisfies(rows, tried); });
    if (known != latest.rend()) {
      std::copy_n(*known, inputs, input);
      continue;
    }
    Centred allowed;
    if (const Status status = centre(rows.view(), allowed, monitor); status != Status::ok)
      return status;
    if (allowed.shape == Shape::empty) return Status::empty_set;
    std::copy_n(allowed.centre.begin(), inputs, input);
    if (latest.size() == remembered) latest.erase(latest.begin());
    latest.push_back(input);
  }
  return Status::ok;
}

}  // namespace oinf::detail::invariant
