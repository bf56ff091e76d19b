// A seeded stream of updates, with drift, jumps, a mode that turns unobservable, and bad data.
// It uses only exactly rounded operations, so every target sees the same numbers.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "oinf/problem.hpp"
#include "oinf/status.hpp"

class Scenario {
 public:
  static constexpr oinf::Sizes sizes{4, 2, 1, 1};
  static constexpr oinf::Settings settings{1e-9, 120};

  // The next update, whose arrays last until the one after. `expected` is how it should end.
  oinf::Update next() {
    const bool jump = count_ % 97 == 0;
    for (double& knob : knobs_) {
      knob = jump ? uniform() : knob + 0.004 * uniform() - 0.002 * knob;
    }
    const double real = 0.8 + 0.06 * knobs_[0];
    const double imaginary = 0.28 + 0.08 * knobs_[1];
    const double seen = count_ / 41 % 3 == 1 ? 0 : 0.5 + 0.2 * knobs_[2];
    const double third = 0.5 + 0.3 * knobs_[3];
    // The last state is hidden in turn by zeros and, with `mix`, by cancellation.
    const double mix = count_ / 123 % 2 == 1 ? 0.25 : 0;
    A_ = {real, -imaginary, 0.1, 0, imaginary, real, 0, 0, 0, 0, third, 0, 0, 0, 0, -0.7};
    C_ = {1, 0, 0.3, seen, 0.2, 1, -0.5, 0};
    for (int i = 0; i < 4; ++i) A_[4 * i + 3] += mix * A_[4 * i + 2];
    A_[11] += mix * 0.7;
    for (int j = 0; j < 2; ++j) C_[4 * j + 3] += mix * C_[4 * j + 2];
    upper_ = {1 + 0.3 * knobs_[4], 2};
    lower_ = {count_ / 500 % 2 == 0 ? -0.8 : -upper_[0], count_ / 700 % 3 == 2 ? -1e30 : -2};
    double epsilon = 0.05 + 0.02 * knobs_[5];

    expected = oinf::Status::ok;
    if (++count_ % 29 == 0) spoil(epsilon);
    return {A_.data(), C_.data(), lower_.data(), upper_.data(), B_.data(),      nullptr,
            epsilon,   E_.data(), nullptr,       box_.data(),   box_.data() + 1};
  }

  oinf::Status expected = oinf::Status::ok;

 private:
  double uniform() {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return static_cast<std::uint32_t>(state_ >> 32U) * 0x1p-31 +
           (static_cast<std::uint32_t>(state_) >> 11U) * 0x1p-52 - 1;
  }

  void spoil(double& epsilon) {
    using oinf::Status;
    constexpr std::array kinds{Status::not_finite, Status::unstable, Status::invalid_limit,
                               Status::invalid_epsilon};
    expected = kinds[count_ / 29 % kinds.size()];
    if (expected == Status::not_finite) A_[5] = std::numeric_limits<double>::quiet_NaN();
    if (expected == Status::unstable) A_[0] = 1.6;
    if (expected == Status::invalid_limit) lower_[1] = 0.5;
    if (expected == Status::invalid_epsilon) epsilon = 0;
  }

  std::uint64_t state_ = 1;
  unsigned count_ = 0;
  std::array<double, 6> knobs_{};
  std::array<double, 16> A_{};
  std::array<double, 8> C_{};
  std::array<double, 4> B_{0.1, 0.2, 0.3, 0.4};
  std::array<double, 4> E_{1, 0, 0.5, 0};
  std::array<double, 2> lower_{};
  std::array<double, 2> upper_{};
  std::array<double, 2> box_{-0.01, 0.01};
};
