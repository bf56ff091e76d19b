// The online solver.
#include "core/online/engine.hpp"
#include "glue.hpp"
#include "results.hpp"

namespace oinf::bindings {
namespace {

// A solver that starts with a disturbance has room for a polytope of at least this many vertices.
constexpr int least_vertex_room = 1024;

int vertex_room(const Problem& problem) {
  return problem.sizes.disturbances > 0 ? std::max(problem.vertex_count, least_vertex_room) : 0;
}

std::uint64_t engine_bytes(const Problem& problem, const Settings& settings) {
  return bytes_for<Engine>(problem.sizes, settings, vertex_room(problem));
}

class Online {
 public:
  Online(const Problem& problem, const Settings& settings)
      : memory_(engine_bytes(problem, settings)),
        arena_(memory_.arena()),
        engine_(arena_, problem.sizes, settings, vertex_room(problem)) {}

  // Exclusive use of the engine. A loan is made and ended under the GIL, so `busy_` needs no lock.
  class Loan {
   public:
    explicit Loan(Online& owner) : engine(owner.engine_), owner_(owner) {
      if (owner.busy_) throw std::runtime_error("the solver is in use; give each thread its own");
      owner.busy_ = true;
    }
    ~Loan() { owner_.busy_ = false; }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

    Engine& engine;

   private:
    Online& owner_;
  };

  [[nodiscard]] std::size_t bytes() const { return memory_.bytes(); }

 private:
  Buffer memory_;
  Arena arena_;
  Engine engine_;
  bool busy_ = false;
};

void accept(Engine& engine, const Problem& next) {
  check(
      released_if_large(next.sizes, [&](Monitor& monitor) { return engine.update(next, monitor); }),
      &next);
}

std::unique_ptr<Online> make_solver(py::handle given, py::handle tol, py::handle max_steps,
                                    py::handle max_rows) {
  const Problem& problem = prepared_of(given).problem();
  Settings settings = settings_of(tol, max_steps);
  settings.max_rows = count_of(max_rows, "max_rows");
  settings.reserve_double_double = true;
  if (engine_bytes(problem, settings) > max_bytes) settings.reserve_double_double = false;
  if (engine_bytes(problem, settings) > max_bytes) check({Status::workspace_full});
  auto solver = std::make_unique<Online>(problem, settings);
  const Online::Loan loan(*solver);
  accept(loan.engine, problem);
  return solver;
}

// False if an argument needs converting. The update then counts as rejected until one succeeds.
bool update(Online& solver, py::handle A, py::handle C, py::handle lower, py::handle upper,
            py::handle B, py::handle D, py::handle epsilon, py::handle disturbance,
            py::handle equilibrium) {
  const Online::Loan loan(solver);
  loan.engine.reject({Status::invalid_size});
  Problem next = loan.engine.problem();
  auto& [n, q, m, p] = next.sizes;
  if (m == 0 && !(B.is_none() && D.is_none()))
    check({Status::invalid_size, B.is_none() ? "D" : "B"});
  if (p == 0 && !disturbance.is_none()) check({Status::invalid_size, "disturbance"});
  Reader reader;
  const bool fits =
      (A.is_none() || got(next.A, reader.matrix(A, n, n))) &&
      (C.is_none() || got(next.C, reader.matrix(C, q, n))) &&
      (omitted(lower) || got(next.lower, reader.vector(lower, q, -HUGE_VAL))) &&
      (omitted(upper) || got(next.upper, reader.vector(upper, q, HUGE_VAL))) &&
      (B.is_none() || got(next.B, reader.matrix(B, n, m))) &&
      (D.is_none() || got(next.D, reader.matrix(D, q, m))) &&
      (disturbance.is_none() || reader.disturbance(disturbance, next)) &&
      (equilibrium.is_none() || got(next.equilibrium, reader.vector(equilibrium, n + m, NAN)));
  if (!fits) return false;
  if (!epsilon.is_none()) next.epsilon = number_of(epsilon, "epsilon");
  accept(loan.engine, next);
  return true;
}

py::object parts_of(const Engine& engine) {
  if (engine.set().index < 0) return py::none();
  return set_parts(engine.solved_problem(), engine.claim(), engine.arrays(), engine.rung());
}

py::object solve(Online& solver, std::int64_t max_pivots) {
  const Online::Loan loan(solver);
  Engine& engine = loan.engine;
  engine.settings.max_pivots = max_pivots;
  check(released([&](Monitor& monitor) { return engine.solve(monitor); }), &engine.problem(),
        engine.settings.max_steps);
  return parts_of(engine);
}

py::tuple bound(Online& solver, std::int64_t max_pivots, int method, py::handle last_step) {
  const Online::Loan loan(solver);
  Engine& engine = loan.engine;
  engine.settings.max_pivots = max_pivots;
  return series_bound(
      engine.problem(), last_step, [&](int max_steps, SeriesBound& found, Monitor& monitor) {
        return engine.bound(static_cast<SeriesMethod>(method), max_steps, found, monitor);
      });
}

}  // namespace

void bind_solver(py::module_& module) {
  using Loan = Online::Loan;
  py::class_<Online>(module, "Solver")
      .def(py::init(&make_solver))
      .def("update", update)
      .def("solve", solve)
      .def("bound", bound)
      .def("bytes", &Online::bytes)
      .def("last", [](Online& self) { return parts_of(Loan(self).engine); })
      .def("stale", [](Online& self) { return Loan(self).engine.stale(); })
      .def("pivots", [](Online& self) { return Loan(self).engine.pivots(); })
      .def("reset", [](Online& self) { Loan(self).engine.reset(); })
      .def("arrays", [](Online& self) { return arrays_of(Loan(self).engine.problem()); })
      .def("epsilon", [](Online& self) { return Loan(self).engine.problem().epsilon; });
}

}  // namespace oinf::bindings
