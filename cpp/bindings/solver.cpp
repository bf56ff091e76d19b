// The online solver.
#include "core/online/engine.hpp"
#include "glue.hpp"

namespace oinf::bindings {
namespace {

class Online {
 public:
  Online(const Problem& problem, const Settings& settings)
      : memory_(bytes_for<Engine>(problem.sizes, settings)),
        arena_(memory_.arena()),
        engine_(arena_, problem.sizes, settings) {}

  // The engine, for as long as the loan lasts. Loans are made and ended under the GIL.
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
  if (bytes_for<Engine>(problem.sizes, settings) > max_bytes) check({Status::workspace_full});
  auto solver = std::make_unique<Online>(problem, settings);
  const Online::Loan loan(*solver);
  accept(loan.engine, problem);
  return solver;
}

// False if an argument needs converting. Until a later call succeeds, that is a rejection.
bool update(Online& solver, py::handle A, py::handle C, py::handle lower, py::handle upper,
            py::handle B, py::handle D, py::handle epsilon, py::handle disturbance) {
  const Online::Loan loan(solver);
  loan.engine.reject({Status::invalid_size});
  Problem next = loan.engine.problem();
  auto& [n, q, m, p] = next.sizes;
  if (m == 0 && !(B.is_none() && D.is_none()))
    check({Status::invalid_size, B.is_none() ? "D" : "B"});
  if (p == 0 && !disturbance.is_none()) check({Status::invalid_size, "disturbance"});
  Reader reader;
  const bool fits = (A.is_none() || got(next.A, reader.matrix(A, n, n))) &&
                    (C.is_none() || got(next.C, reader.matrix(C, q, n))) &&
                    (omitted(lower) || got(next.lower, reader.vector(lower, q, -HUGE_VAL))) &&
                    (omitted(upper) || got(next.upper, reader.vector(upper, q, HUGE_VAL))) &&
                    (B.is_none() || got(next.B, reader.matrix(B, n, m))) &&
                    (D.is_none() || got(next.D, reader.matrix(D, q, m))) &&
                    (disturbance.is_none() || reader.disturbance(disturbance, next));
  if (!fits) return false;
  if (!epsilon.is_none()) next.epsilon = number_of(epsilon, "epsilon");
  accept(loan.engine, next);
  return true;
}

py::object parts_of(const SetView& set) {
  if (set.index < 0) return py::none();
  const SetParts parts(set.rows, set.columns, set.index);
  std::copy_n(set.H, std::ptrdiff_t{set.rows} * set.columns, parts.out.H);
  std::copy_n(set.h, set.rows, parts.out.h);
  std::copy_n(set.origins, set.rows, parts.out.origins);
  if (set.index > 0) std::copy_n(set.witness, set.columns, parts.witness);
  return parts.tuple;
}

py::object solve(Online& solver, std::int64_t max_pivots) {
  const Online::Loan loan(solver);
  Engine& engine = loan.engine;
  engine.settings.max_pivots = max_pivots;
  check(released([&](Monitor& monitor) { return engine.solve(monitor); }), &engine.problem(),
        engine.settings.max_steps);
  return parts_of(engine.set());
}

py::tuple bound(Online& solver, std::int64_t max_pivots, bool strided, py::handle last_step) {
  const Online::Loan loan(solver);
  Engine& engine = loan.engine;
  engine.settings.max_pivots = max_pivots;
  return series_bound(engine.problem(), last_step,
                      [&](int max_steps, SeriesBound& found, Monitor& monitor) {
                        return engine.bound(strided, max_steps, found, monitor);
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
      .def("last", [](Online& self) { return parts_of(Loan(self).engine.set()); })
      .def("stale", [](Online& self) { return Loan(self).engine.stale(); })
      .def("pivots", [](Online& self) { return Loan(self).engine.pivots(); })
      .def("reset", [](Online& self) { Loan(self).engine.reset(); })
      .def("arrays", [](Online& self) { return arrays_of(Loan(self).engine.problem()); })
      .def("epsilon", [](Online& self) { return Loan(self).engine.problem().epsilon; });
}

}  // namespace oinf::bindings
