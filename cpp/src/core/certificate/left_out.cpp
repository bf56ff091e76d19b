// The rule for zero, applied to states that a set ignores.
//
// Such a state acts on the rest of the plant as an input would. By superposition it adds to an
// output at most its own largest magnitude, times the sum of the magnitudes of its impulse
// response. That sum is found by following the output's row until it has settled.
#include "core/certificate/check.hpp"
#include "core/certificate/plant.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail {
namespace {

// A response that takes longer than this to settle gets no verdict, and its states are kept.
constexpr int max_steps = 1'000'000;

class LeftOut {
 public:
  LeftOut(Arena& arena, const Sizes& sizes) : plant_(arena, sizes), response_(arena, sizes) {}

  bool run(const Problem& problem, const StateSet& states, Monitor& monitor) {
    problem_ = &problem;
    states_ = states;
    const auto [n, q, m, p] = problem.sizes;
    coupled_ = false;
    for (int i = 0; i < n; ++i) {
      if (!states.contains(i) && !entries_are_rounding(problem.A + std::ptrdiff_t{i} * n))
        return false;
    }
    for (int j = 0; j < q; ++j) {
      if (is_limited(j) && !entries_are_rounding(problem.C + std::ptrdiff_t{j} * n)) return false;
    }
    if (!coupled_) return true;

    plant_.load(problem, states);
    for (int j = 0; j < q; ++j) {
      if (!is_limited(j)) continue;
      const double limit =
          std::min(rounded(limit_distance(problem, j, 1)), rounded(limit_distance(problem, j, -1)));
      if (!effect_is_out_of_range(j, limit, monitor)) return false;
    }
    return true;
  }

 private:
  [[nodiscard]] bool is_limited(int output) const {
    return has_limit(*problem_, output, 1) || has_limit(*problem_, output, -1);
  }

  // Whether a row's entries for the states left out are at rounding level beside the whole row.
  bool entries_are_rounding(const double* row) {
    const int n = problem_->sizes.states;
    double largest = 0;
    for (int k = 0; k < n; ++k)
      largest = std::max(largest, states_.contains(k) ? std::abs(row[k]) : 0);
    coupled_ = coupled_ || largest > 0;
    return zero::is_rounding(largest, norm_1(row, n));
  }

  // Whether all that a unit of each state left out can add to an output is out of range.
  bool effect_is_out_of_range(std::ptrdiff_t output, double limit, Monitor& monitor) {
    const std::ptrdiff_t n = problem_->sizes.states;
    double effect = 0;
    for (int k = 0; k < n; ++k)
      effect += states_.contains(k) ? std::abs(problem_->C[output * n + k]) : 0;
    for (response_.start(plant_, static_cast<int>(output));;) {
      for (int k = 0; k < n; ++k) {
        double pulse = 0;
        for (int i = 0; i < n && states_.contains(k); ++i) {
          pulse += response_.row()[i] * problem_->A[i * n + k];
        }
        effect += std::abs(pulse);
      }
      if (!zero::is_out_of_range(effect, limit)) return false;
      if (response_.has_settled()) return true;
      if (response_.step() == max_steps || !response_.advance(monitor)) return false;
    }
  }

  Plant plant_;
  Response response_;
  const Problem* problem_ = nullptr;
  StateSet states_;
  bool coupled_ = false;  // Whether any nonzero entry leads from a state that is left out.
};

}  // namespace

std::uint64_t leaving_out_bytes(const Sizes& sizes) { return bytes_for<LeftOut>(sizes); }

bool may_leave_out(const Problem& problem, const StateSet& states, Arena scratch,
                   Monitor& monitor) {
  return states.empty() || LeftOut(scratch, problem.sizes).run(problem, states, monitor);
}

}  // namespace oinf::detail
