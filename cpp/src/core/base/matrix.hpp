// A row-major view of memory from an arena, and the few loops that the conditioning shares.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <type_traits>

#include "core/base/arena.hpp"
#include "kernels/kernels.hpp"
#include "numeric/double_double.hpp"

namespace oinf::detail {

inline int padded(int size) { return std::max(quad, (size + quad - 1) / quad * quad); }

template <class T>
struct Matrix {
  T* data = nullptr;
  std::ptrdiff_t stride = 0;

  Matrix() = default;
  Matrix(T* values, int row_stride) : data(values), stride(row_stride) {}
  Matrix(Arena& arena, int rows, int columns)
      : data(arena.take<T>(static_cast<std::uint64_t>(rows) * columns)), stride(columns) {}

  T* operator[](std::ptrdiff_t row) const { return data + row * stride; }

  void clear(int rows) const { std::fill_n(data, rows * stride, T(0.0)); }

  void set_identity(int size) const {
    clear(size);
    for (int i = 0; i < size; ++i) (*this)[i][i] = 1.0;
  }
};

template <class T>
T dot(const T* a, const T* b, int size) {
  T sum = 0.0;
  if constexpr (std::is_same_v<T, DoubleDouble>) {
    kernels().dot_precise(a, b, size, sum);
  } else {
    for (int i = 0; i < size; ++i) sum += a[i] * b[i];
  }
  return sum;
}

// target += factor * source
template <class T, class Source>
void add_scaled(T* target, T factor, const Source* source, int size) {
  if (rounded(factor) == 0) return;
  if constexpr (std::is_same_v<Source, DoubleDouble>) {
    kernels().add_precise(target, factor, source, size);
  } else {
    for (int i = 0; i < size; ++i) target[i] += factor * source[i];
  }
}

template <class T>
double norm_1(const T* values, int size) {
  double sum = 0;
  for (int i = 0; i < size; ++i) sum += std::abs(rounded(values[i]));
  return sum;
}

template <class T>
double norm_max(const T* values, int size) {
  double largest = 0;
  for (int i = 0; i < size; ++i) largest = std::max(largest, std::abs(rounded(values[i])));
  return largest;
}

// out = row * matrix, for a matrix of `inner` rows and `columns` columns.
template <class T, class Source>
void times_matrix(const T* row, Matrix<Source> matrix, int inner, int columns, T* out) {
  std::fill_n(out, columns, T(0.0));
  for (int k = 0; k < inner; ++k) add_scaled(out, row[k], matrix[k], columns);
}

// The power of two at or below a positive normal number. Scaling by it is exact.
inline double power_of_two(double value) {
  constexpr std::uint64_t exponent_bits = 0x7ffULL << 52U;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  bits &= exponent_bits;
  std::memcpy(&value, &bits, sizeof bits);
  return value;
}

}  // namespace oinf::detail
