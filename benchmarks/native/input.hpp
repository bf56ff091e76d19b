// The plant that benchmarks/native_programs.py writes to a program's input, as doubles.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <vector>

#include "oinf/problem.hpp"

struct Input {
  static std::vector<double> read(int count) {
    std::vector<double> values(count);
    if (std::fread(values.data(), sizeof(double), values.size(), stdin) != values.size())
      std::abort();
    return values;
  }

  [[nodiscard]] int whole(int at) const { return static_cast<int>(head[at]); }
  [[nodiscard]] oinf::Sizes sizes() const { return {whole(0), whole(1), whole(2)}; }
  [[nodiscard]] int count() const { return whole(3); }
  [[nodiscard]] oinf::Settings settings() const { return {1e-9, whole(4)}; }
  [[nodiscard]] oinf::Update first_update() const {
    return {A.data(), C.data(), lower.data(), upper.data(), B.data(), D.data(), head[5]};
  }

  std::vector<double> head = read(6);  // n, q, m, the number of models, max_steps and epsilon.
  std::vector<double> C = read(whole(1) * whole(0));
  std::vector<double> lower = read(whole(1));
  std::vector<double> upper = read(whole(1));
  std::vector<double> B = read(whole(0) * whole(2));
  std::vector<double> D = read(whole(1) * whole(2));
  std::vector<double> A = read(count() * whole(0) * whole(0));  // One for each model.
};
