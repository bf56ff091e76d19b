// Batches. oinf.batch has converted the arrays: each has a leading axis of the batch's length, or
// of length one if all systems share it.
#include "analysis/batch/batch.hpp"

#include "glue.hpp"

namespace oinf::bindings {
namespace {

using Integers = py::array_t<std::int64_t, py::array::c_style>;
using Statuses = py::array_t<std::uint8_t, py::array::c_style>;

Strided strided_of(py::handle value, py::ssize_t count, py::ssize_t size) {
  if (value.is_none()) return {nullptr, 0};
  if (!py::isinstance<Array>(value)) check({Status::invalid_size});
  const auto array = py::reinterpret_borrow<Array>(value);
  if (array.size() != size && array.size() != count * size) check({Status::invalid_size});
  return {array.data(), array.size() == size ? 0 : size};
}

// `given` is a list of problems, or a tuple of the sizes, epsilon, the arrays and the vertices. The
// caller keeps it alive, and does not change it, until the batch has run.
Batch batch_of(const py::sequence& given, py::ssize_t count) {
  Batch batch;
  batch.count = count;
  if (py::isinstance<py::list>(given)) {
    for (const auto problem : given) batch.listed.push_back(&prepared_of(problem));
    if (static_cast<py::ssize_t>(batch.listed.size()) != count) check({Status::invalid_size});
    return batch;
  }
  const auto size = [&](int at) { return given[0].cast<py::tuple>()[at].cast<int>(); };
  batch.sizes = {size(0), size(1), size(2), size(3)};
  batch.epsilon = strided_of(given[1], count, 1);
  std::size_t at = 0;
  ProblemStore::for_each_array(batch.sizes, [&](auto /*member*/, int entries) {
    batch.arrays.at(at) = strided_of(given[at + 2], count, entries);
    ++at;
  });
  if (!Reader::vertices(py::object(given[at + 2]), batch.sizes.disturbances, batch.vertices,
                        batch.vertex_count)) {
    check({Status::invalid_size});
  }
  return batch;
}

template <class Job>
void run(const py::sequence& given, int threads, Integers& values, Statuses& status, Job job) {
  const Batch batch = batch_of(given, values.size());
  const Results<std::int64_t> out{values.mutable_data(),
                                  reinterpret_cast<Status*>(status.mutable_data())};
  const bool finished =
      released([&](Monitor& /*monitor*/) { return job(batch, Team{threads, signal_raised}, out); });
  check({finished ? Status::ok : Status::interrupted});
}

void indices(const py::sequence& given, int threads, Integers values, Statuses status,
             py::handle tol, py::handle max_steps) {
  const Settings settings = settings_of(tol, max_steps);
  run(given, threads, values, status, [&](const Batch& batch, Team team, auto out) {
    return batch_index(batch, settings, team, out);
  });
}

void series_bounds(const py::sequence& given, int threads, Integers values, Statuses status,
                   int method, py::handle last_step) {
  const int max_steps = count_of(last_step, "max_steps");
  run(given, threads, values, status, [&](const Batch& batch, Team team, auto out) {
    return batch_power_series(batch, static_cast<SeriesMethod>(method), max_steps, team, out);
  });
}

void lyapunov_bounds(const py::sequence& given, int threads, Integers values, Statuses status,
                     int rate, int enclosure, const Array& Q, const Array& points) {
  const LyapunovOptions options = lyapunov_options(rate, enclosure, Q, points);
  run(given, threads, values, status, [&](const Batch& batch, Team team, auto out) {
    return batch_lyapunov_bound(batch, options, team, out);
  });
}

void lyapunov_solutions(const py::tuple& given, int threads, Array values, Statuses status) {
  const py::ssize_t count = status.size();
  const py::ssize_t n = values.shape(1);
  const Strided A = strided_of(given[0], count, n * n);
  const Strided Q = strided_of(given[1], count, n * n);
  const Results<double> out{values.mutable_data(),
                            reinterpret_cast<Status*>(status.mutable_data())};
  const bool finished = released([&](Monitor& /*monitor*/) {
    return batch_solve_lyapunov(count, static_cast<int>(n), A, Q, {threads, signal_raised}, out);
  });
  check({finished ? Status::ok : Status::interrupted});
}

}  // namespace

void bind_batch(py::module_& module) {
  module.def("batch_index", indices);
  module.def("batch_power_series", series_bounds);
  module.def("batch_lyapunov_bound", lyapunov_bounds);
  module.def("batch_solve_lyapunov", lyapunov_solutions);
}

}  // namespace oinf::bindings
