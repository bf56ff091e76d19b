// Double-double arithmetic and compensated sums, against answers that integers give exactly.
#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "check.hpp"
#include "kernels/kernels.hpp"
#include "numeric/sum.hpp"

namespace {

using namespace oinf::detail;  // NOLINT(google-build-using-namespace)

// An integer of either sign and up to this many bits.
std::int64_t integer(unsigned bits) {
  static std::mt19937_64 generator(1);  // NOLINT(bugprone-random-generator-seed)
  const auto size = static_cast<std::int64_t>(generator() >> (64 - bits));
  return generator() % 2 == 0 ? size : -size;
}

double real(std::int64_t value) { return static_cast<double>(value); }

std::int64_t whole(DoubleDouble value) {
  return static_cast<std::int64_t>(value.high) + static_cast<std::int64_t>(value.low);
}

DoubleDouble random_precise() { return DoubleDouble(real(integer(50))) / 3e14; }

bool same(DoubleDouble a, DoubleDouble b) { return a.high == b.high && a.low == b.low; }

void sums_and_products_lose_nothing() {
  int inexact = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const std::int64_t a = integer(31);
    const std::int64_t b = integer(31);
    const DoubleDouble product = exact_product(real(a), real(b));
    CHECK(product.high == real(a) * real(b) && whole(product) == a * b);
    const std::int64_t large = integer(52) * 1024;
    CHECK(whole(exact_sum(real(a), real(large))) == a + large);
    CHECK(whole(product + real(large)) == a * b + large);
    inexact += product.low != 0 ? 1 : 0;
  }
  CHECK(inexact > 900);
  CHECK(std::signbit(DoubleDouble(-0.0).high));
}

void quotients_and_roots_are_within_precise_epsilon() {
  for (int trial = 0; trial < 1000; ++trial) {
    const double a = real(integer(50));
    const double b = real(2 * integer(50) + 1);
    CHECK(std::abs(rounded(exact_product(a, b) / b - a)) <= precise_epsilon * std::abs(a));
    CHECK(std::abs(rounded(DoubleDouble(a) / b * b - a)) <= precise_epsilon * std::abs(a));
    const DoubleDouble root = square_root(std::abs(b));
    CHECK(std::abs(rounded(root * root - std::abs(b))) <= precise_epsilon * std::abs(b));
  }
}

// Products of up to `bits` bits cancel in pairs, and leave a planted 1/3.
void the_error_of_a_sum_is_bounded(int bits) {
  constexpr int pairs = 20;
  std::vector<double> left(2 * pairs + 1, 1);
  std::vector<double> right(2 * pairs + 1, 1.0 / 3);
  for (int i = 0; i < pairs; ++i) {
    left[i] = left[pairs + 1 + i] = std::ldexp(real(integer(52)), bits - 104 - i);
    right[i] = real(integer(52));
    right[pairs + 1 + i] = -right[i];
  }
  const Sum sum = accurate_dot(left.data(), right.data(), 2 * pairs + 1);
  CHECK(std::abs(sum.value() - 1.0 / 3) <= sum.error());
  CHECK(sum.error() <= machine_epsilon + std::ldexp(1.0, bits - 90));
  const Sum slack = accurate_slack(left.data(), 0.5, right.data(), 2 * pairs + 1);
  CHECK(std::abs(slack.value() - (0.5 - 1.0 / 3)) <= slack.error());
}

// Every length up to 19 covers whole quads, a remainder, and both.
void the_kernels_agree_with_the_scalar_type(int size) {
  std::vector<DoubleDouble> a(size);
  std::vector<DoubleDouble> b(size);
  DoubleDouble expected = 0.0;
  double terms = 0;
  for (int i = 0; i < size; ++i) {
    a[i] = random_precise();
    b[i] = random_precise();
    expected += a[i] * b[i];
    terms += std::abs(a[i].high * b[i].high);
  }
  DoubleDouble found = 0.0;
  kernels().dot_precise(a.data(), b.data(), size, found);
  CHECK(std::abs(rounded(found - expected)) <= precise_epsilon * terms);

  const DoubleDouble factor = random_precise();
  std::vector<DoubleDouble> sums = a;
  kernels().add_precise(sums.data(), factor, b.data(), size);
  for (int i = 0; i < size; ++i) CHECK(same(sums[i], a[i] + factor * b[i]));
}

// The Fibonacci numbers pass 2^53 at step 79, and the low parts then keep them exact.
void rows_advance_exactly() {
  const std::array<double, 2 * quad> matrix{1, 1, 0, 0, 1, 0, 0, 0};
  std::array<double, 2 * quad> row{1};
  std::array<std::int64_t, 2> exact{1, 0};
  const int first = 0;
  for (int step = 0; step < 90; ++step) {
    kernels().advance_precisely({row.data(), &first, 1, matrix.data(), 2, quad, nullptr});
    exact = {exact[0] + exact[1], exact[0]};
    CHECK(whole({row[0], row[quad]}) == exact[0]);
  }
}

}  // namespace

int main() {
  sums_and_products_lose_nothing();
  quotients_and_roots_are_within_precise_epsilon();
  for (int bits = 0; bits <= 160; bits += 4) the_error_of_a_sum_is_bounded(bits);
  for (int size = 1; size < 20; ++size) the_kernels_agree_with_the_scalar_type(size);
  rows_advance_exactly();
}
