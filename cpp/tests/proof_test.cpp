// proof/ against planted answers, and on input that is meant to mislead it.
#include <array>
#include <cmath>

#include "check.hpp"
#include "numeric/rounding.hpp"
#include "proof/bound.hpp"
#include "proof/excess.hpp"
#include "proof/inside.hpp"

namespace {

using namespace oinf::detail::proof;  // NOLINT(google-build-using-namespace)
using oinf::detail::machine_epsilon;

// The bound on a target over the rows x <= h[0] and y <= h[1].
double bound(std::array<double, 2> h, std::array<double, 2> target, std::array<Term, 2> weights,
             const Box& box = {}) {
  constexpr std::array identity{1.0, 0.0, 0.0, 1.0};
  std::array<double, 6> memory{};
  Combination combination(memory.data(), 2);
  combine_accurately({identity.data(), h.data(), 2, 2}, target.data(), weights.data(), 2, nullptr,
                     combination);
  return upper_bound(combination, {machine_epsilon}, box);
}

void bounds() {
  const double exact = bound({1, 2}, {3, 4}, {{{0, 3}, {1, 4}}});
  CHECK(exact >= 11 && exact < 11 + 1e-13);

  // A residual proves nothing, unless a box limits what it can add.
  constexpr std::array extents{10.0, 10.0};
  CHECK(bound({1, 2}, {3, 4}, {{{0, 3}, {1, 3.5}}}) == HUGE_VAL);
  CHECK(std::abs(bound({1, 2}, {3, 4}, {{{0, 3}, {1, 3.5}}}, {extents.data()}) - 15) < 1e-12);

  CHECK(bound({1, 2}, {-3, 4}, {{{0, -3}, {1, 4}}}) == HUGE_VAL);
  CHECK(bound({1, 2}, {3, 4}, {{{0, 3}, {2, 4}}}) == HUGE_VAL);
  CHECK(bound({1, 2}, {3, 4}, {{{0, 3}, {1, std::nan("")}}}) == HUGE_VAL);
  CHECK(bound({-1e308, -1e308}, {1, 1}, {{{0, 1}, {1, 1}}}) == HUGE_VAL);
}

void points() {
  constexpr std::array row{1.0, 1.0, 1.0};
  constexpr std::array point{1e20, 1.0, -1e20};  // Plain doubles sum this to zero.
  CHECK(!meets(row.data(), 0.5, point.data(), 3, 0) && meets(row.data(), 1.5, point.data(), 3, 0));
  CHECK(meets(row.data(), 0.5, point.data(), 3, 1e-15));
  CHECK(!meets(row.data(), std::nan(""), point.data(), 3, 1));
}

void excesses() {
  std::array<double, 4> M{0.5, 0.25, 0, 0.5};
  const auto weights = [&](int i, auto visit) {
    for (int j = 0; j < 2; ++j) visit(j, M[2 * i + j]);
  };
  std::array b{1.0, 1.0};  // The least solution is (3, 2).
  std::array<double, 2> s{};
  const auto within = [&](std::array<double, 2> most) {
    return bound_for_all_time(2, weights, b.data(), most.data(), s.data());
  };
  CHECK(within({3.2, 2.2}) && s[0] >= 3 && s[1] >= 2);
  CHECK(!within({2.99, 9}) && !within({-1, 9}));

  constexpr std::array scales{1.0, 1.0};
  const auto drift = [&] { return Drift(2, weights, b.data(), scales.data()).after(4); };
  CHECK(drift() >= 4 && drift() < 4 + 1e-13);
  M[3] = 1.1;  // Four steps from zero reach 1 + 1.1 + 1.21 + 1.331.
  CHECK(drift() >= 4.641 && drift() < 7);
  M[3] = 1;
  CHECK(!within({1e300, 1e300}));
  M[3] = -0.5;
  CHECK(!within({9, 9}) && drift() == HUGE_VAL);
  M[3] = 0.5;
  b[1] = std::nan("");
  CHECK(!within({9, 9}) && drift() == HUGE_VAL);
}

}  // namespace

int main() {
  bounds();
  points();
  excesses();
}
