// The reference governors.
#include "oinf/governor.hpp"

#include <memory>
#include <optional>

#include "glue.hpp"

namespace oinf::bindings {
namespace {

// A step on a set with fewer entries takes less time than handing the GIL over.
constexpr py::ssize_t large_set = 50'000;

// The number of entries in an array or a list, and one for anything else. The Reader checks it.
py::ssize_t length_of(py::handle reference) {
  if (py::isinstance<py::array>(reference)) {
    return py::reinterpret_borrow<py::array>(reference).size();
  }
  return PyList_CheckExact(reference.ptr()) != 0 ? PyList_Size(reference.ptr()) : 1;
}

// A symmetric matrix as it is, or a diagonal spread out into `room`. Null if declined.
const double* read_weight(Reader& reader, py::handle weight, int m, std::vector<double>& room) {
  if (const double* const matrix = reader.matrix(weight, m, m)) {
    for (int i = 0; i < m * m; ++i) {
      if (matrix[i] != matrix[i % m * m + i / m]) return nullptr;
    }
    return matrix;
  }
  const double* const diagonal = reader.vector(weight, m, NAN);
  if (diagonal == nullptr) return nullptr;
  room.resize(static_cast<std::size_t>(m) * m);
  for (int k = 0; k < m; ++k) room[k * m + k] = diagonal[k];
  return room.data();
}

// None if an argument needs converting, or if the core refuses it.
py::object step(const Array& H, const Array& h, py::handle equilibrium, py::handle state,
                py::handle present, py::handle wanted, py::handle tol, bool command,
                py::handle weight) {
  if (H.ndim() != 2 || h.size() != H.shape(0)) check({Status::invalid_size, "H"});
  const py::ssize_t length = length_of(present);
  if (length < 1 || length >= H.shape(1) || !py::isinstance<py::array>(state) ||
      PyFloat_Check(tol.ptr()) == 0) {
    return py::none();
  }
  const auto m = static_cast<int>(length);
  SetView set{static_cast<int>(h.size()), static_cast<int>(H.shape(1)), m, H.data(), h.data()};
  set.index = 0;
  CommandSettings settings{nullptr, PyFloat_AsDouble(tol.ptr())};
  Reader reader;
  std::vector<double> room;
  const double* const x = reader.vector(state, set.columns - m, NAN);
  const double* const start = reader.vector(present, m, NAN);
  const double* const goal = reader.vector(wanted, m, NAN);
  if (start == nullptr ||
      !(equilibrium.is_none() ||
        got(set.equilibrium, reader.vector(equilibrium, set.columns, NAN))) ||
      !(weight.is_none() || got(settings.weight, read_weight(reader, weight, m, room)))) {
    return py::none();
  }

  Array reference = copy_of(start, m);
  double* const next = reference.mutable_data();
  const std::size_t bytes = command ? command_bytes_needed(set.rows, m) : 0;
  const std::unique_ptr<std::byte[]> buffer(command ? new std::byte[bytes] : nullptr);
  GovernorStep found;
  {
    std::optional<WithoutGil> release;
    if (H.size() > large_set) release.emplace();
    found = command ? govern_command(set, x, goal, next, buffer.get(), bytes, settings)
                    : govern(set, x, goal, next, settings.tol);
  }
  if (found.mode == GovernorMode::invalid) return py::none();
  return py::make_tuple(reference, found.kappa, static_cast<int>(found.mode));
}

}  // namespace

void bind_governor(py::module_& module) { module.def("govern", step); }

}  // namespace oinf::bindings
