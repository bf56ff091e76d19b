// Method 2: an upper bound on t* from two level sets of a Lyapunov function.
#pragma once

#include <functional>
#include <vector>

#include "analysis/oneshot/oneshot.hpp"

namespace oinf::detail {

// The `method` and the `enclosure` of oinf.lyapunov_bound, which docs/methods.md explains.
enum class Rate : std::uint8_t { scaled, theorem, spectral };
enum class Enclosure : std::uint8_t { automatic, vertices, box, ellipsoid, given };

struct LyapunovOptions {
  Rate rate = Rate::scaled;
  Enclosure enclosure = Enclosure::automatic;
  const double* Q = nullptr;  // Symmetric and positive definite, or null.

  // For Enclosure::given: points (x, u) whose hull holds the admissible set.
  const double* points = nullptr;
  std::int64_t point_count = 0;

  // Returns the vertices of {p : H p <= h}, one after another. It is called only for
  // Enclosure::vertices, and only where they have no closed form.
  std::function<std::vector<double>(const std::vector<double>& H, const std::vector<double>& h)>
      enumerate;
};

struct LyapunovBound {
  double horizon = 0;  // A whole number, which can be too large for any integer type.
  double r1 = 0;
  double r2 = 0;
  double sigma = 0;
  Enclosure enclosure = Enclosure::ellipsoid;
  double* P = nullptr;  // The caller's array of states x states entries, or null.
};

Diagnosis lyapunov_bound(const Prepared& prepared, const LyapunovOptions& options,
                         LyapunovBound& bound, Workspace& workspace, Monitor& monitor);

}  // namespace oinf::detail
