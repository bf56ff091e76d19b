// Many systems at once. Each gets its own status, and the same answer as the single call gives it.
#pragma once

#include <array>
#include <vector>

#include "analysis/base/parallel.hpp"
#include "analysis/lyapunov/lyapunov.hpp"
#include "kernels/lanes.hpp"

namespace oinf::detail {

// Either arrays for systems of one size, or a list of problems of any sizes.
struct Batch {
  std::int64_t count = 0;
  Sizes sizes;
  std::array<Strided, 11> arrays{};  // In the order of ProblemStore::for_each_array.
  Strided epsilon{};
  std::vector<const Prepared*> listed;
  const double* vertices = nullptr;  // The vertices of a disturbance set that all systems share.
  int vertex_count = 0;

  [[nodiscard]] Problem problem(std::int64_t at) const;
};

// A value is -1, or NaN, unless its status is ok.
template <class Value>
struct Results {
  Value* values;
  Status* status;
};

// Each returns false if it was interrupted.
bool batch_index(const Batch& batch, const Settings& settings, Team team,
                 Results<std::int64_t> out);
bool batch_power_series(const Batch& batch, SeriesMethod method, int max_steps, Team team,
                        Results<std::int64_t> out);
bool batch_lyapunov_bound(const Batch& batch, const LyapunovOptions& options, Team team,
                          Results<std::int64_t> out);
bool batch_solve_lyapunov(std::int64_t count, int n, Strided A, Strided Q, Team team,
                          Results<double> out);

}  // namespace oinf::detail
