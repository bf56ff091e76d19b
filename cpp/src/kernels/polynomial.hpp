// The characteristic polynomial, by Householder reduction to Hessenberg form and La Budde's
// recurrence. It has no branch on the data, so it serves doubles, double-doubles and SIMD lanes.
//
// `Ops` names the Number type and gives: size(x), its magnitude in plain precision; root(x);
// against(x, y), x with the sign opposite to y's; and reciprocal(x), which is zero for a tiny x.
#pragma once

#include <cstddef>
#include <type_traits>

#include "numeric/compiler.hpp"

namespace oinf::detail {
namespace {

// Calls body(k) for each k under `count`. If the compiler knows the count, it then knows each k,
// and so can unroll the triangular loops inside.
template <class Body>
OINF_INLINE void for_each_index(std::ptrdiff_t count, Body body) {
  for (std::ptrdiff_t k = 0; k < count; ++k) body(k);
}

template <std::ptrdiff_t Count, class Body>
OINF_INLINE void for_each_index(std::integral_constant<std::ptrdiff_t, Count> /*count*/,
                                Body body) {
  if constexpr (Count > 0) {
    constexpr std::integral_constant<std::ptrdiff_t, Count - 1> last;
    for_each_index(last, body);
    body(last);
  }
}

// Applies to both sides of A the Householder reflection that clears column k under its subdiagonal.
// The cleared entries are not written. `v` is room for the reflection's vector.
template <class Ops, class Number, class Count, class Index>
OINF_INLINE void reflect(Number* OINF_RESTRICT A, Count n, Index k, Number* OINF_RESTRICT v) {
  Number squares = A[(k + 1) * n + k] * A[(k + 1) * n + k];
  for (std::ptrdiff_t i = k + 2; i < n; ++i) {
    v[i] = A[i * n + k];
    squares += v[i] * v[i];
  }
  const Number head = A[(k + 1) * n + k];
  const Number image = Ops::against(Ops::root(squares), head);
  const Number scale = Ops::reciprocal(squares - head * image);
  v[k + 1] = head - image;
  A[(k + 1) * n + k] = image;
  for (std::ptrdiff_t j = k + 1; j < n; ++j) {
    Number sum = v[k + 1] * A[(k + 1) * n + j];
    for (std::ptrdiff_t i = k + 2; i < n; ++i) sum += v[i] * A[i * n + j];
    sum = sum * scale;
    for (std::ptrdiff_t i = k + 1; i < n; ++i) A[i * n + j] -= sum * v[i];
  }
  for (std::ptrdiff_t i = 0; i < n; ++i) {
    Number sum = A[i * n + k + 1] * v[k + 1];
    for (std::ptrdiff_t j = k + 2; j < n; ++j) sum += A[i * n + j] * v[j];
    sum = sum * scale;
    for (std::ptrdiff_t j = k + 1; j < n; ++j) A[i * n + j] -= sum * v[j];
  }
}

// La Budde's recurrence. Row i of `minors` gets the lower coefficients of the monic polynomial of
// the leading block of size i + 1, from the rows before it.
template <class Number, class Count, class Index>
OINF_INLINE void extend_minors(const Number* OINF_RESTRICT H, Count n, Index i,
                               Number* OINF_RESTRICT minors) {
  Number* const next = minors + i * n;
  const Number* const last = next - n;
  const Number diagonal = H[i * n + i];
  next[0] = -(diagonal * last[0]);
  for (std::ptrdiff_t k = 1; k < i; ++k) next[k] = last[k - 1] - diagonal * last[k];
  next[i] = last[i - 1] - diagonal;
  Number chain = H[i * n + i - 1];
  for_each_index(i, [&](auto back) {
    const std::ptrdiff_t j = i - 1 - back;
    const Number factor = H[j * n + i] * chain;
    for (std::ptrdiff_t k = 0; k < j; ++k) next[k] -= factor * minors[(j - 1) * n + k];
    next[j] -= factor;
    if (j > 0) chain = chain * H[j * n + j - 1];
  });
}

// Sets `power` so that A^n = sum of power[i] A^i, and destroys A. `work` holds n (n + 2) numbers.
// Returns an estimate of the 1-norm of the error in `power`, in units of the rounding error.
//
// A change dA moves the polynomial by trace(adj(zI - A) dA). Horner's rule on one vector samples
// the size of that adjugate's coefficients.
template <class Ops, class Number, class Count>
OINF_INLINE auto expand_power(Number* OINF_RESTRICT A, Count n, Number* OINF_RESTRICT power,
                              Number* OINF_RESTRICT work) {
  using Real = decltype(Ops::size(A[0]));
  for_each_index(n, [&](auto k) {
    if (k + 2 < n) reflect<Ops>(A, n, k, work);
  });
  work[0] = -A[0];
  for_each_index(n, [&](auto i) {
    if (i > 0) extend_minors(A, n, i, work);
  });
  Real squares{};
  Real coefficients = Real{} + 1;
  for_each_index(n, [&](auto i) {
    power[i] = -work[(n - 1) * n + i];
    coefficients += Ops::size(power[i]);
    Real row{};
    for (std::ptrdiff_t j = i > 0 ? i - 1 : 0; j < n; ++j) {
      row += Ops::size(A[i * n + j]) * Ops::size(A[i * n + j]);
    }
    squares += row;
  });

  const auto probe = [](std::ptrdiff_t i) { return i % 3 == 1 ? -0.8 : 1.0; };
  Number* sample = work;
  Number* next = work + n;
  for (std::ptrdiff_t i = 0; i < n; ++i) sample[i] = Number{} + probe(i);
  Real adjugate = Real{} + 1;
  for (std::ptrdiff_t k = n - 1; k > 0; --k) {
    for_each_index(n, [&](auto i) {
      Number sum = power[k] * -probe(i);
      for (std::ptrdiff_t j = i > 0 ? i - 1 : 0; j < n; ++j) sum += A[i * n + j] * sample[j];
      next[i] = sum;
      adjugate += Ops::size(sum);
    });
    Number* const used = sample;
    sample = next;
    next = used;
  }
  return Ops::root(squares) * adjugate + 4 * coefficients;
}

// Turns A^t = sum of beta[i] A^i into the same for A^(t+1), given the coefficients of A^n.
template <class Number>
OINF_INLINE void next_power(Number* OINF_RESTRICT beta, const Number* OINF_RESTRICT power,
                            std::ptrdiff_t n) {
  const Number lead = beta[n - 1];
  for (std::ptrdiff_t i = n - 1; i > 0; --i) beta[i] = beta[i - 1] + lead * power[i];
  beta[0] = lead * power[0];
}

}  // namespace
}  // namespace oinf::detail
