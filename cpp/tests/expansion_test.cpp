// The check of an optimal expansion accepts a true claim, and refuses each kind of false one.
#include <array>
#include <cmath>
#include <vector>

#include "check.hpp"
#include "core/series/expansion_check.hpp"

namespace {

using namespace oinf;          // NOLINT(google-build-using-namespace)
using namespace oinf::detail;  // NOLINT(google-build-using-namespace)

// The claim  A^power = first I + second A,  for the output x[0] and the first `states` states. As
// it stands it is the Cayley-Hamilton theorem.
struct Case {
  std::array<double, 4> A{0.5, 1, 0, 0.25};
  double limit = 1;
  int power = 2;
  std::array<int, 2> places{0, 1};
  std::array<double, 2> coefficients{-0.125, 0.75};
  double gamma = 2;
  int states = 2;

  [[nodiscard]] bool accepted() const {
    const std::array<double, 2> C{1, 0};
    const std::array<int, 2> listed{0, 1};
    const double lower = -limit;
    const Problem problem{{2, 1}, A.data(), C.data(), &lower, &limit};
    const SparseExpansion claim{power,         2,      places.data(), coefficients.data(),
                                listed.data(), states, true};
    std::vector<char> memory(1U << 12U);
    Monitor monitor;
    const Status status =
        check_expansion(problem, claim, gamma, Arena(memory.data(), memory.size()), monitor);
    CHECK(status == Status::ok || status == Status::numerical);
    return status == Status::ok;
  }
};

template <class Change>
bool accepted_after(Change change) {
  Case claim;
  change(claim);
  return claim.accepted();
}

// The claim A^2 = A / 2, which leaves out the second state.
bool may_leave_out(double coupling, double limit, int listed = 0) {
  return Case{{0.5, coupling, 0, 0.25}, limit, 2, {0, 1}, {0, 0.5}, 1, listed}.accepted();
}

}  // namespace

int main() {
  CHECK(Case().accepted());  // With gamma = 2 its test is an exact tie.
  CHECK(!accepted_after([](Case& claim) { claim.gamma = 2 + 1e-10; }));
  CHECK(!accepted_after([](Case& claim) { claim.coefficients[1] -= 1e-11; }));
  CHECK(!accepted_after([](Case& claim) { claim.coefficients[0] = NAN; }));
  CHECK(!accepted_after([](Case& claim) { claim.power = 3; }));
  CHECK(!accepted_after([](Case& claim) { claim.places = {0, 2}; }));

  // A coupling is left out only if it is at rounding level, and cannot matter within the range.
  CHECK(may_leave_out(1e-15, 1));
  CHECK(!may_leave_out(1e-15, 1e-9));
  CHECK(!may_leave_out(1e-12, 1e6));
  CHECK(!may_leave_out(1e-15, 1, 2));  // The claim says that the second state counts.
}
