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
bool passes(const Problem& problem, const Claim& claim, Spoil spoil) {
  std::vector<double> H(claim.set_rows * problem.sizes.states + quad);
  std::vector<double> h(claim.set_rows);
  std::vector<Origin> origins(claim.set_rows);
  const SetArrays set{H.data(), h.data(), origins.data()};
  Monitor monitor;
  CHECK(write_set(problem, claim, set, for_check.arena(), monitor));
  spoil(set);
  return check_claim(problem, claim, set, {1e-9}, for_check.arena(), monitor) == Status::ok;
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

}  // namespace

int main() {
  a_dropped_row();
  a_changed_weight();
  a_changed_index_or_witness();
  a_changed_set();
  a_lost_state();
}
