// Algebra on the kernels' vectors.
// Everything has internal linkage, so that no copy is shared between instruction sets.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "kernels/tolerances.hpp"
#include "kernels/vector_types.hpp"

namespace oinf::detail {
namespace {

inline Quad* quads(double* values) { return reinterpret_cast<Quad*>(values); }
inline const Quad* quads(const double* values) { return reinterpret_cast<const Quad*>(values); }
inline Chunk* chunks(double* values) { return reinterpret_cast<Chunk*>(values); }
inline const Chunk* chunks(const double* values) { return reinterpret_cast<const Chunk*>(values); }
inline Pack* packs(double* values) { return reinterpret_cast<Pack*>(values); }
inline const Pack* packs(const double* values) { return reinterpret_cast<const Pack*>(values); }

template <class T>
T larger(T a, T b) {
  return select(a > b, a, b);
}

template <class T>
T smaller(T a, T b) {
  return select(a < b, a, b);
}

inline double total(Quad value) { return (value[0] + value[2]) + (value[1] + value[3]); }

inline double largest(double value) { return value; }

inline double largest(Quad value) {
  return larger(larger(value[0], value[2]), larger(value[1], value[3]));
}

// The largest lane, in every lane.
template <std::size_t Distance = lanes / 2>
Pack spread_largest(Pack pack) {
  if constexpr (Distance == 0) {
    return pack;
  } else {
    return spread_largest<Distance / 2>(
        larger(pack, swapped<Distance>(pack, std::make_index_sequence<lanes>())));
  }
}

// Algebra on padded rows of `Quads` quads. Zero stands for a length known only at run time.
template <int Quads>
struct Padded {
  static constexpr bool is_long = Quads == 0;

  int run_time_quads;

  [[nodiscard]] int size() const { return Quads != 0 ? Quads : run_time_quads; }
  [[nodiscard]] int chunk_count() const { return size() * (quad / chunk); }
  [[nodiscard]] std::ptrdiff_t stride() const { return std::ptrdiff_t{size()} * quad; }

  void copy(const double* from, double* to) const {
    for (int i = 0; i < chunk_count(); ++i) chunks(to)[i] = chunks(from)[i];
  }

  void clear(double* row) const {
    for (int i = 0; i < chunk_count(); ++i) chunks(row)[i] = Chunk{};
  }

  void scale(double* row, double factor) const {
    for (int i = 0; i < chunk_count(); ++i) chunks(row)[i] *= factor;
  }

  void subtract_scaled(double* target, double factor, const double* source) const {
    for (int i = 0; i < chunk_count(); ++i) chunks(target)[i] -= factor * chunks(source)[i];
  }

  Quad products(const double* a, const double* b) const {
    Quad sum = quads(a)[0] * quads(b)[0];
    for (int i = 1; i < size(); ++i) sum += quads(a)[i] * quads(b)[i];
    return sum;
  }

  double dot(const double* a, const double* b) const { return total(products(a, b)); }

  double norm_1(const double* row) const {
    Quad sum = magnitude(quads(row)[0]);
    for (int i = 1; i < size(); ++i) sum += magnitude(quads(row)[i]);
    return total(sum);
  }

  double norm_max(const double* row) const {
    Chunk best = magnitude(chunks(row)[0]);
    for (int i = 1; i < chunk_count(); ++i) best = larger(best, magnitude(chunks(row)[i]));
    return largest(best);
  }

  // The index of the first entry that equals `value`. There must be one.
  int find(const double* row, double value) const {
    if constexpr (compact) {
      int at = 0;
      while (at + 1 < stride() && row[at] != value) ++at;
      return at;
    }
    Quad places{0, -1, -2, -3};  // Negated, so that the first is the largest.
    const Quad none = Quad{} - unlimited;
    Quad found = none;
    for (int i = 0; i < size(); ++i, places -= quad) {
      found = larger(found, select(quads(row)[i] == value, places, none));
    }
    return static_cast<int>(-largest(found));
  }

  // out[k] = matrix[k] . vector, for a square matrix.
  void dots(const double* matrix, const double* vector, double* out) const {
    if constexpr (compact) {
      for (int k = 0; k < stride(); ++k) {
        const Quad sum = products(matrix + k * stride(), vector);
        out[k] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
      }
      return;
    }
    for (int i = 0; i < size(); ++i, matrix += quad * stride()) {
      const auto term = [&](int row, int k) {
        return quads(matrix + row * stride())[k] * quads(vector)[k];
      };
      Quad a = term(0, 0);
      Quad b = term(1, 0);
      Quad c = term(2, 0);
      Quad d = term(3, 0);
      for (int k = 1; k < size(); ++k) {
        a += term(0, k);
        b += term(1, k);
        c += term(2, k);
        d += term(3, k);
      }
      const Quad ab = Quad{a[0], b[0], a[2], b[2]} + Quad{a[1], b[1], a[3], b[3]};
      const Quad cd = Quad{c[0], d[0], c[2], d[2]} + Quad{c[1], d[1], c[3], d[3]};
      quads(out)[i] = Quad{ab[0], ab[1], cd[0], cd[1]} + Quad{ab[2], ab[3], cd[2], cd[3]};
    }
  }

  // out = the sum of weights[k] * matrix[k] over `count` rows, or of their magnitudes.
  template <bool Magnitudes = false>
  void combine(const double* weights, const double* matrix, int count, double* out) const {
    if constexpr (Quads != 0) {
      combine_columns<Quads, Magnitudes>(weights, matrix, count, out);
    } else {
      in_groups([&](auto group, std::ptrdiff_t column) {
        combine_columns<decltype(group)::value, Magnitudes>(weights, matrix + column, count,
                                                            out + column);
      });
    }
  }

  // matrix[k] -= weights[k] * row, for `count` rows.
  void subtract_outer(double* matrix, const double* weights, int count, const double* row) const {
    if constexpr (Quads != 0) {
      subtract_columns<Quads>(matrix, weights, count, row);
    } else {
      in_groups([&](auto group, std::ptrdiff_t column) {
        subtract_columns<decltype(group)::value>(matrix + column, weights, count, row + column);
      });
    }
  }

 private:
  // Calls job(chunks, first column) for groups of columns that fit in the registers.
  template <class Job>
  void in_groups(Job job) const {
    std::ptrdiff_t column = 0;
    const auto take = [&](auto group) {
      for (; column + group * chunk <= stride(); column += group * chunk) job(group, column);
    };
    if constexpr (!compact) {
      take(std::integral_constant<int, 8>());
      take(std::integral_constant<int, 4>());
      take(std::integral_constant<int, 2>());
    }
    take(std::integral_constant<int, 1>());
  }

  template <int Count>
  void subtract_columns(double* matrix, const double* weights, int count, const double* row) const {
    Chunk part[Count];
    for (int i = 0; i < Count; ++i) part[i] = chunks(row)[i];
    for (int k = 0; k < count; ++k, matrix += stride()) {
      const double weight = weights[k];
      for (int i = 0; i < Count; ++i) chunks(matrix)[i] -= weight * part[i];
    }
  }

  template <int Count, bool Magnitudes>
  void combine_columns(const double* weights, const double* matrix, int count, double* out) const {
    Chunk sums[Count] = {};
    for (int k = 0; k < count; ++k, matrix += stride()) {
      for (int i = 0; i < Count; ++i) {
        const Chunk term = weights[k] * chunks(matrix)[i];
        sums[i] += Magnitudes ? magnitude(term) : term;
      }
    }
    for (int i = 0; i < Count; ++i) chunks(out)[i] = sums[i];
  }
};

// Calls `job` with the algebra that suits the stride.
template <class Job>
auto with_stride(int stride, Job job) {
  const int size = stride / quad;
#ifndef __OPTIMIZE_SIZE__
  if (size == 1) return job(Padded<1>{size});
  if (size == 2) return job(Padded<2>{size});
  if (size == 3) return job(Padded<3>{size});
  if (size == 4) return job(Padded<4>{size});
#endif
  return job(Padded<0>{size});
}

}  // namespace
}  // namespace oinf::detail
