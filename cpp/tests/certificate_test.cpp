// Corrupts what a search found, and expects the check to refuse it.
#include <array>
#include <cmath>
#include <vector>

#include "check.hpp"
#include "core/certificate/check.hpp"
#include "core/certificate/write_set.hpp"
#include "core/sets/exact.hpp"

namespace {

using namespace oinf::detail;  // NOLINT(google-build-using-namespace)
using oinf::Origin;
using oinf::Status;

// A slow plant in companion form, followed by a filter. Its index is 44, with 90 facets.
constexpr std::array A{2.7, -2.4216, 0.72128, 0.0, 1.0, 0.0, 0.0, 0.0,
                       0.0, 1.0,     0.0,     0.0, 0.0, 0.0, 1.0, 0.5};
constexpr std::array C{0.0, 0.0, 1.0, 0.5};
constexpr double upper = 1;
constexpr double lower = -1;
constexpr Problem plant{{4, 1}, A.data(), C.data(), &lower, &upper};

struct Memory {
  alignas(Arena::alignment) std::array<std::byte, 400'000> bytes;
  Arena arena() { return {bytes.data(), bytes.size()}; }
};
Memory for_model;
Memory for_search;
Memory for_check;

// Searches a model of one problem, and makes and checks the set with the matrices of another.
ExactResult solve(const Problem& modelled, const Problem& real) {
  Monitor monitor;
  Arena arena = for_model.arena();
  Model model(arena, modelled.sizes);
  CHECK(condition(modelled, {}, model, arena, monitor) == Status::ok);
  Ladder ladder{real, model, nullptr, for_search.arena(), false};
  ExactResult result;
  CHECK(solve_exactly(ladder, {}, result, monitor).ok());
  return result;
}

// Makes the set from the claim as it now is, lets `spoil` at it, and checks it.
template <class Spoil>
Finding finding(const Problem& problem, const Claim& claim, double tol, Spoil spoil) {
  const auto rows = static_cast<std::size_t>(claim.set_rows);
  std::vector<double> H(rows * (problem.sizes.states + problem.sizes.inputs) + quad);
  std::vector<double> h(rows);
  std::vector<Origin> origins(rows);
  const SetArrays set{H.data(), h.data(), origins.data()};
  Monitor monitor;
  CHECK(write_set(problem, claim, Arithmetic::compensated, Coordinates::deviation, set,
                  for_check.arena(), monitor));
  spoil(set);
  return check_claim(problem, tol, claim, set, for_check.arena(), monitor).finding;
}

template <class Spoil>
bool passes(const Problem& problem, const Claim& claim, Spoil spoil) {
  return finding(problem, claim, 1e-9, spoil) >= Finding::faint_witness;
}

bool passes(const Problem& problem, const Claim& claim) {
  return passes(problem, claim, [](const SetArrays&) {});
}

template <class Corrupt>
void refuses(Corrupt corrupt) {
  Claim& claim = *solve(plant, plant).claim;
  CHECK(claim.index == 44 && claim.set_rows == 90 && passes(plant, claim));
  corrupt(claim);
  CHECK(!passes(plant, claim));
}

void a_dropped_row() {
  refuses([](Claim& claim) { --claim.implied[1].step, --claim.set_rows; });

  // The proof of one step earlier is still a true identity, and only its limits give it away.
  Claim& claim = *solve(plant, plant).claim;
  claim.index -= 1;
  claim.set_rows -= 2;
  for (int i = 0; i < 2; ++i) --claim.implied[i].step;
  for (int i = 0; i < 2 * claim.terms; ++i) claim.rows[i] = std::max(claim.rows[i] - 2, 0);
  CHECK(!passes(plant, claim));
}

void a_changed_weight() {
  for (int at = 0; at < 8; ++at) {
    for (const double factor : {1 - 1e-7, 1 + 1e-7, 0.0, -1.0, std::nan("")}) {
      refuses([&](Claim& claim) { claim.weights[at] *= factor; });
    }
    refuses([&](Claim& claim) { claim.rows[at] += claim.rows[at] % 2 == 0 ? 1 : -1; });
    refuses([&](Claim& claim) { claim.rows[at] = 90; });
  }
}

void a_changed_index_or_witness() {
  refuses([](Claim& claim) { ++claim.index; });
  refuses([](Claim& claim) { --claim.index; });
  refuses([](Claim& claim) { --claim.limits, claim.set_rows = 45; });
  for (const double factor : {0.5, 2.0}) {
    refuses([&](Claim& claim) {
      for (int k = 0; k < 4; ++k) claim.witness[k] *= factor;
    });
  }
}

void a_changed_set() {
  const Claim& claim = *solve(plant, plant).claim;
  const std::ptrdiff_t row = claim.rows[0];
  CHECK(!passes(plant, claim, [&](const SetArrays& set) { set.H[4 * row] += 1e-3; }));
  CHECK(!passes(plant, claim, [&](const SetArrays& set) { set.h[row] *= 10; }));
  CHECK(!passes(plant, claim, [](const SetArrays& set) { set.origins[10].step = 4; }));
}

// The search sees a model whose first two states do not reach the output.
void a_lost_state() {
  std::array cut = A;
  cut[9] = 0;
  Problem blind = plant;
  blind.A = cut.data();
  const Claim& claim = *solve(blind, blind).claim;
  CHECK(claim.index < 44 && passes(blind, claim) && !passes(plant, claim));

  const ExactResult mended = solve(blind, plant);
  CHECK(mended.rung > Precision::scaled);
  CHECK(mended.claim->index == 44 && mended.claim->set_rows == 90);
}

// A cart that tracks a position, with limits on its position, speed and thrust.
constexpr std::array cart_A{0.9955, 0.092, -0.09, 0.84};
constexpr std::array cart_B{0.0045, 0.09};
constexpr std::array cart_C{1.0, 0.0, 0.0, 1.0, -0.9, -1.6};
constexpr std::array cart_D{0.0, 0.0, 0.9};
constexpr std::array cart_upper{5.0, 1.0, 1.0};
constexpr std::array cart_lower{-5.0, -1.0, -1.0};
constexpr Problem cart{{2, 3, 1},         cart_A.data(), cart_C.data(), cart_lower.data(),
                       cart_upper.data(), cart_B.data(), cart_D.data()};

void a_changed_steady_row() {
  constexpr std::array E{0.0, 0.1};
  constexpr double least = -0.1;
  constexpr double most = 0.2;
  Problem windy = cart;
  windy.sizes.disturbances = 1;
  windy.E = E.data();
  windy.disturbance_lower = &least;
  windy.disturbance_upper = &most;
  for (const Problem& problem : {cart, windy}) {
    for (const double factor : {1 - 1e-6, 1 + 1e-6, std::nan("")}) {
      Claim* claim = solve(problem, problem).claim;
      CHECK(claim->steady_limit[0] < 5 && passes(problem, *claim));
      CHECK(!passes(problem, *claim, [&](const SetArrays& set) { set.H[2] *= factor; }));
      CHECK(!passes(problem, *claim, [&](const SetArrays& set) { set.h[0] *= factor; }));
      CHECK(!passes(problem, *claim, [&](const SetArrays& set) { set.H[0] = factor - 1; }));

      // The proofs that use this row are rescaled with it, so only its own check can object.
      claim->gain[0][0] *= factor;
      for (int k = 0; k < claim->limits * claim->terms; ++k) {
        if (claim->rows[k] < 2) claim->weights[k] /= factor;
      }
      CHECK(!passes(problem, *claim));
      // A false steady state that agrees with the false gain does not stay at rest.
      claim->steady_state[0][0] *= factor;
      CHECK(!passes(problem, *claim));
    }
  }
}

// A position that is driven by a pressure, through a coupling at rounding level.
void a_dropped_state() {
  constexpr std::array seen{1.0, 0.0};
  const auto may_drop = [&](double coupling, double limit) {
    const std::array uncoupled{0.99, 0.0, 0.0, 0.999};
    const double opposite = -limit;
    Problem problem{{2, 1}, uncoupled.data(), seen.data(), &opposite, &limit};
    const Claim& claim = *solve(problem, problem).claim;
    CHECK(claim.index == 0 && claim.left_out.contains(1));
    const std::array coupled{0.99, coupling, 0.0, 0.999};
    problem.A = coupled.data();
    return passes(problem, claim);
  };
  // A pressure of 1e12 moves the position by 1e14 times the coupling.
  CHECK(may_drop(1e-15, 0.11) && !may_drop(1e-15, 0.09) && !may_drop(1e-15, 1e-9));
  CHECK(!may_drop(1e-13, 1e6));  // Harmless, but it is no rounding error.
}

// The box |x| <= 1 under x1+ = a x1 + b x2 and x2+ = c x2. One step passes x1's limits by a + b
// - 1.
Finding finding_on_box(double a, double b, double c, double tol) {
  const std::array matrix{a, b, 0.0, c};
  constexpr std::array identity{1.0, 0.0, 0.0, 1.0};
  constexpr std::array uppers{1.0, 1.0};
  constexpr std::array lowers{-1.0, -1.0};
  const Problem problem{{2, 2}, matrix.data(), identity.data(), lowers.data(), uppers.data()};
  Arena arena = for_search.arena();
  Claim claim(arena, problem.sizes);
  claim.index = 0;
  claim.set_rows = claim.limits = 4;
  claim.terms = 2;
  const std::array<std::int32_t, 8> rows{0, 2, 1, 3, 2, 0, 3, 0};
  const std::array weights{a, b, a, b, c, 0.0, c, 0.0};
  std::copy(rows.begin(), rows.end(), claim.rows);
  std::copy(weights.begin(), weights.end(), claim.weights);
  for (int i = 0; i < 4; ++i) claim.implied[i] = {i / 2, i % 2 == 0 ? 1 : -1, 1};
  return finding(problem, claim, tol, [](const SetArrays&) {});
}

void a_compounding_excess() {
  // Each step adds under 1e-3, and from (1, 1) the first state reaches 37.
  CHECK(finding_on_box(0.99999, 0.001, 0.99999, 1e-3) == Finding::compounds);
  CHECK(finding_on_box(0.99999, 0.001, 0.99999, 1e-4) == Finding::unproved);

  // The verdict turns where the worst trajectory, from (1, 1), says that it must.
  for (const double c : {0.5, 0.9999, 0.999999}) {
    double worst = 0;
    std::array x{1.0, 1.0};
    for (int step = 0; step < 1000; ++step) {
      x = {0.9 * x[0] + 0.101 * x[1], c * x[1]};
      worst = std::max(worst, x[0] - 1);
    }
    // The slowest excess outlasts the steps that the check follows one by one. That leaves the
    // bound for all time, which is the sum of the geometric series and an overshoot of 1/64.
    const double provable = c < 0.99999 ? worst : 0.001 / (1 - 0.9) * (1 + 1.0 / 64);
    CHECK(finding_on_box(0.9, 0.101, c, 1.001 * provable) == Finding::proved);
    CHECK(finding_on_box(0.9, 0.101, c, 0.999 * worst) < Finding::faint_witness);
  }
}

}  // namespace

int main() {
  a_dropped_row();
  a_changed_weight();
  a_changed_index_or_witness();
  a_changed_set();
  a_lost_state();
  a_changed_steady_row();
  a_dropped_state();
  a_compounding_excess();
}
