// What every binding shares: arrays, options, the GIL, and the way from a status to an exception.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <array>
#include <vector>

#include "analysis/lyapunov/lyapunov.hpp"
#include "analysis/oneshot/oneshot.hpp"
#include "gil.hpp"

namespace oinf::bindings {

using namespace oinf::detail;  // NOLINT(google-build-using-namespace)

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

// An argument that was left out.
inline bool omitted(py::handle value) { return value.ptr() == Py_Ellipsis; }

// Reads float64 arrays of the right shape, and numbers for vectors, without leaving compiled code.
// Whatever it declines goes through oinf._base.arrays, which converts it or says what is wrong.
class Reader {
 public:
  static constexpr int any = -1;

  // Null if declined. A size of `any` is set from the array.
  const double* matrix(py::handle value, int& rows, int& columns);
  const double* vector(py::handle value, int size, double if_none);

  // The vertices of a Disturbance, which may be None. False if declined.
  static bool vertices(py::handle value, int size, const double*& values, int& count);

  // Fills in the arrays of a Disturbance, given the problem's other sizes. False if declined.
  bool disturbance(py::handle value, Problem& problem);

 private:
  double* room(std::size_t count) { return copies_.emplace_back(count).data(); }

  std::vector<std::vector<double>> copies_;
};

// Keeps what a Reader returned, and tells whether it was accepted.
inline bool got(const double*& array, const double* values) { return (array = values) != nullptr; }

Array copy_of(const double* values, py::ssize_t size);
Array copy_of(const double* values, py::ssize_t rows, py::ssize_t columns);

// The fields of oinf.AdmissibleSet. Few callers read more than H and h, so the other arrays travel
// as bytes, which are cheap to make.
py::tuple set_parts(const Problem& problem, const Claim& claim, const SetArrays& set,
                    Precision rung);

// Copies of a problem's arrays, by name.
py::dict arrays_of(const Problem& problem);

[[noreturn]] void raise(const Diagnosis& diagnosis, const py::dict& context);

// Raises unless the diagnosis is ok. The problem and the step limit go into the message.
void check(const Diagnosis& diagnosis, const Problem* problem = nullptr, int max_steps = 0);

const Prepared& prepared_of(py::handle problem);
int count_of(py::handle value, const char* name);
double number_of(py::handle value, const char* name);
Settings settings_of(py::handle tol, py::handle max_steps);

// An empty Q or array of points stands for none. oinf._bounds.lyapunov has checked both.
LyapunovOptions lyapunov_options(int rate, int enclosure, const Array& Q, const Array& points);

// Asks Python, from a thread that does not hold the GIL, whether a signal handler has raised.
bool signal_raised(void* context);

// Runs job(monitor) without the GIL, where Ctrl-C can stop it.
template <class Job>
auto released(Job job) {
  const WithoutGil release;
  Monitor monitor(signal_raised, nullptr);
  return job(monitor);
}

// Conditioning a small problem takes less time than handing the GIL over.
template <class Job>
auto released_if_large(const Sizes& sizes, Job job) {
  Monitor unwatched;
  return sizes.states <= 12 && sizes.outputs <= 64 ? job(unwatched) : released(job);
}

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

void bind_problem(py::module_& module);
void bind_sets(py::module_& module);
void bind_bounds(py::module_& module);
void bind_solver(py::module_& module);
void bind_governor(py::module_& module);
void bind_batch(py::module_& module);
void bind_polyhedra(py::module_& module);

}  // namespace oinf::bindings
