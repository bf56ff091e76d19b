// What Method 1 is asked for, and what it gives.
#pragma once

#include "core/base/claim.hpp"
#include "oinf/solver.hpp"

namespace oinf::detail {

// A solver's own set arrays, lent to the optimal method's search. If `written` comes back true, the
// solver must write its set again.
struct Loan {
  SetArrays arrays;
  std::int64_t rows;
  bool written = false;
};

struct SeriesJob {
  SeriesMethod method;
  int max_steps;
  Loan* loan = nullptr;  // For the search of the optimal method. If null, scratch is used.
};

// A^(horizon + 1) is the sum over the terms of  coefficients[i] A^(places[i] stride).
struct SeriesBound {
  void reset(int new_horizon, int new_stride, int new_length) {
    horizon = new_horizon;
    stride = new_stride;
    length = new_length;
    terms = 0;
  }

  void add(int place, double coefficient) {
    if (coefficients == nullptr) return;
    places[terms] = place;
    coefficients[terms++] = coefficient;
  }

  int horizon = 0;
  int stride = 1;
  int length = 0;  // The length of the dense vector of coefficients, which the places index.
  int terms = 0;
  // The caller's arrays, each with one entry for each state. Null if only the horizon is wanted.
  double* coefficients = nullptr;
  int* places = nullptr;
};

}  // namespace oinf::detail
