// The tuples from which the Python layer makes a set or a bound, for a single call or a solver.
#pragma once

#include <array>

#include "errors.hpp"
#include "options.hpp"

namespace oinf::bindings {

// The fields of oinf.AdmissibleSet. Few callers read more than H and h, so the other arrays travel
// as bytes, which are cheap to make.
py::tuple set_parts(const Problem& problem, const Claim& claim, const SetArrays& set,
                    Precision rung);

// The fields of oinf.PowerSeriesBound, from job(max_steps, bound, monitor).
template <class Job>
py::tuple series_bound(const Problem& problem, py::handle last_step, Job job) {
  const int max_steps = count_of(last_step, "max_steps");
  std::array<double, max_states> coefficients;
  std::array<int, max_states> places;
  SeriesBound bound;
  bound.coefficients = coefficients.data();
  bound.places = places.data();
  check(released([&](Monitor& monitor) { return job(max_steps, bound, monitor); }), &problem,
        max_steps);
  Array all(py::ssize_t{bound.length});
  std::fill_n(all.mutable_data(), bound.length, 0.0);
  for (int i = 0; i < bound.terms; ++i) all.mutable_data()[places.at(i)] += coefficients.at(i);
  return py::make_tuple(bound.horizon, all, bound.stride);
}

}  // namespace oinf::bindings
