// A vector in standard C++ that behaves as GCC's do, lane for lane and bit for bit.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>

namespace oinf::detail {
namespace {

template <int Lanes>
class PortableMask {
 public:
  bool& operator[](std::ptrdiff_t lane) { return lanes_[lane]; }
  bool operator[](std::ptrdiff_t lane) const { return lanes_[lane]; }

  PortableMask operator!() const {
    PortableMask out;
    for (int i = 0; i < Lanes; ++i) out[i] = !lanes_[i];
    return out;
  }

  PortableMask operator&&(PortableMask other) const {
    for (int i = 0; i < Lanes; ++i) other[i] = lanes_[i] && other[i];
    return other;
  }

  PortableMask operator||(PortableMask other) const { return !(!*this && !other); }

 private:
  bool lanes_[Lanes];
};

// It is laid over arrays of doubles, so it holds nothing else.
template <int Lanes>
class PortableVector {
  using Vector = PortableVector;
  using Mask = PortableMask<Lanes>;

 public:
  PortableVector() = default;
  PortableVector(double a, double b, double c, double d) : lanes_{a, b, c, d} {}

  // NOLINTNEXTLINE(google-explicit-constructor): a scalar operand stands for itself in every lane.
  PortableVector(double value) {
    for (double& lane : lanes_) lane = value;
  }

  double& operator[](std::ptrdiff_t lane) { return lanes_[lane]; }
  double operator[](std::ptrdiff_t lane) const { return lanes_[lane]; }

  friend Vector operator+(Vector a, Vector b) { return each<Vector>(a, b, std::plus<>()); }
  friend Vector operator-(Vector a, Vector b) { return each<Vector>(a, b, std::minus<>()); }
  friend Vector operator*(Vector a, Vector b) { return each<Vector>(a, b, std::multiplies<>()); }
  friend Vector operator/(Vector a, Vector b) { return each<Vector>(a, b, std::divides<>()); }

  friend Mask operator<(Vector a, Vector b) { return each<Mask>(a, b, std::less<>()); }
  friend Mask operator<=(Vector a, Vector b) { return each<Mask>(a, b, std::less_equal<>()); }
  friend Mask operator==(Vector a, Vector b) { return each<Mask>(a, b, std::equal_to<>()); }
  friend Mask operator>(Vector a, Vector b) { return b < a; }
  friend Mask operator>=(Vector a, Vector b) { return b <= a; }
  friend Mask operator!=(Vector a, Vector b) { return !(a == b); }

  Vector& operator+=(Vector other) { return *this = *this + other; }
  Vector& operator-=(Vector other) { return *this = *this - other; }
  Vector& operator*=(Vector other) { return *this = *this * other; }
  Vector& operator/=(Vector other) { return *this = *this / other; }

  friend Vector operator-(Vector a) {
    for (double& lane : a.lanes_) lane = -lane;
    return a;
  }

  friend Vector magnitude(Vector a) {
    for (double& lane : a.lanes_) lane = std::fabs(lane);
    return a;
  }

  friend Vector select(Mask mask, Vector chosen, Vector otherwise) {
    for (int i = 0; i < Lanes; ++i) chosen[i] = mask[i] ? chosen[i] : otherwise[i];
    return chosen;
  }

 private:
  template <class Result, class Operation>
  static Result each(Vector a, Vector b, Operation operation) {
    Result out;
    for (int i = 0; i < Lanes; ++i) out[i] = operation(a[i], b[i]);
    return out;
  }

  double lanes_[Lanes];
};

}  // namespace
}  // namespace oinf::detail
