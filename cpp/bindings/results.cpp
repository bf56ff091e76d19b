#include "results.hpp"

namespace oinf::bindings {

py::tuple set_parts(const Problem& problem, const Claim& claim, const SetArrays& set,
                    Precision rung) {
  const py::ssize_t rows = claim.set_rows;
  const py::ssize_t columns = problem.sizes.states + problem.sizes.inputs;
  const auto bytes = [](const auto* values, py::ssize_t count) {
    return py::bytes(reinterpret_cast<const char*>(values), count * sizeof(*values));
  };
  const py::ssize_t entries = py::ssize_t{claim.limits} * claim.terms;
  return py::make_tuple(copy_of(set.H, rows, columns), copy_of(set.h, rows), claim.index,
                        bytes(claim.witness, claim.index > 0 ? columns : 0),
                        bytes(set.origins, rows),
                        py::make_tuple(bytes(claim.implied, claim.limits),
                                       bytes(claim.rows, entries), bytes(claim.weights, entries)),
                        bytes(problem.equilibrium, problem.equilibrium != nullptr ? columns : 0),
                        problem.sizes.inputs, static_cast<int>(rung));
}

}  // namespace oinf::bindings
