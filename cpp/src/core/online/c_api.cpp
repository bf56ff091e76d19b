#include <memory>
#include <new>

#include "oinf/governor.hpp"
#include "oinf/oinf.h"
#include "oinf/solver.hpp"

struct oinf_solver {
  oinf::Solver solver;
};

namespace {

using oinf::Status;

static_assert(OINF_BUDGET_EXHAUSTED == static_cast<int>(Status::budget_exhausted));
static_assert(OINF_GOVERNOR_FALLBACK == static_cast<int>(oinf::GovernorMode::fallback));

static_assert(sizeof(oinf_origin) == sizeof(oinf::Origin));

constexpr unsigned reserve_option = OINF_RESERVE_DOUBLE_DOUBLE;
constexpr std::size_t handle_bytes = sizeof(oinf_solver) + alignof(oinf_solver);

oinf::Sizes sizes_of(const oinf_config& config) {
  return {config.states, config.outputs, config.inputs, config.disturbances};
}

oinf::Settings settings_of(const oinf_config& config, unsigned options) {
  return {config.tol, config.max_steps, config.max_pivots, config.max_rows,
          (options & reserve_option) != 0};
}

oinf::SetView view_of(const oinf_set* set, const double* equilibrium) {
  if (set == nullptr) return {};
  oinf::SetView view{set->rows, set->columns, set->inputs, set->H, set->h, nullptr, set->index};
  view.equilibrium = equilibrium;
  return view;
}

int mode_of(const oinf::GovernorStep& step, double* kappa) {
  if (kappa != nullptr) *kappa = step.kappa;
  return static_cast<int>(step.mode);
}

}  // namespace

oinf_config oinf_default_config(int states, int outputs, int inputs) {
  const oinf::Settings settings;
  return {
      states,           outputs, inputs, 0, settings.tol, settings.max_steps, settings.max_pivots,
      settings.max_rows};
}

size_t oinf_bytes_needed(const oinf_config* config) { return oinf_bytes_needed_with(config, 0); }

size_t oinf_bytes_needed_with(const oinf_config* config, unsigned options) {
  if (config == nullptr || options > reserve_option) return 0;
  const std::size_t bytes =
      oinf::Solver::bytes_needed(sizes_of(*config), settings_of(*config, options));
  return bytes == 0 ? 0 : bytes + handle_bytes;
}

int oinf_setup(oinf_solver** solver, const oinf_config* config, void* buffer, size_t bytes) {
  return oinf_setup_with(solver, config, 0, buffer, bytes);
}

int oinf_setup_with(oinf_solver** solver, const oinf_config* config, unsigned options, void* buffer,
                    size_t bytes) {
  if (solver == nullptr) return OINF_INVALID_SIZE;
  *solver = nullptr;
  if (config == nullptr) return OINF_INVALID_SIZE;
  if (options > reserve_option) return OINF_INVALID_OPTION;
  if (buffer == nullptr || bytes < handle_bytes) return OINF_WORKSPACE_FULL;
  void* const rest = static_cast<std::byte*>(buffer) + handle_bytes;
  std::size_t room = handle_bytes;
  auto* const made = new (std::align(alignof(oinf_solver), sizeof(oinf_solver), buffer, room))
      oinf_solver{{sizes_of(*config), settings_of(*config, options), rest, bytes - handle_bytes}};
  if (made->solver.diagnosis().ok()) *solver = made;
  return static_cast<int>(made->solver.diagnosis().status);
}

int oinf_update(oinf_solver* solver, const oinf_data* change) {
  return oinf_update_about(solver, change, nullptr);
}

int oinf_update_about(oinf_solver* solver, const oinf_data* change, const double* equilibrium) {
  if (solver == nullptr || change == nullptr) return OINF_INVALID_SIZE;
  const auto& [A, C, lower, upper, B, D, epsilon, E, F, least, most] = *change;
  oinf::Update update{A, C, lower, upper, B, D, std::nullopt, E, F, least, most, equilibrium};
  if (epsilon != nullptr) update.epsilon = *epsilon;
  return static_cast<int>(solver->solver.update(update));
}

int oinf_solve(oinf_solver* solver) {
  return solver == nullptr ? OINF_INVALID_SIZE : static_cast<int>(solver->solver.solve());
}

int oinf_power_series_bound(oinf_solver* solver, int method, int max_horizon, int* horizon) {
  if (horizon != nullptr) *horizon = -1;
  if (solver == nullptr || horizon == nullptr) return OINF_INVALID_SIZE;
  if (method < OINF_CAYLEY_HAMILTON || method > OINF_OPTIMAL) return OINF_INVALID_OPTION;
  return static_cast<int>(solver->solver.power_series_bound(
      *horizon, static_cast<oinf::SeriesMethod>(method), max_horizon));
}

int oinf_set_max_pivots(oinf_solver* solver, int64_t max_pivots) {
  return solver == nullptr ? OINF_INVALID_SIZE
                           : static_cast<int>(solver->solver.set_max_pivots(max_pivots));
}

oinf_set oinf_get_set(const oinf_solver* solver) {
  const oinf::SetView set = solver != nullptr ? solver->solver.set() : oinf::SetView{};
  const int stale = solver == nullptr || solver->solver.stale() ? 1 : 0;
  return {set.rows, set.columns, set.inputs, set.H, set.h, set.index, set.witness, stale};
}

oinf_certificate oinf_get_certificate(const oinf_solver* solver) {
  if (solver == nullptr) return {};
  const oinf::CertificateView proof = solver->solver.certificate();
  const auto in_c = [](const oinf::Origin* origins) {
    return reinterpret_cast<const oinf_origin*>(origins);
  };
  return {proof.limits, proof.terms,   in_c(proof.implied),
          proof.rows,   proof.weights, in_c(solver->solver.set().origins)};
}

const double* oinf_get_equilibrium(const oinf_solver* solver) {
  return solver != nullptr ? solver->solver.set().equilibrium : nullptr;
}

int oinf_govern(const oinf_set* set, const double* state, const double* wanted, double* reference,
                double* kappa) {
  return oinf_govern_about(set, nullptr, state, wanted, reference, kappa);
}

int oinf_govern_about(const oinf_set* set, const double* equilibrium, const double* state,
                      const double* wanted, double* reference, double* kappa) {
  return mode_of(oinf::govern(view_of(set, equilibrium), state, wanted, reference), kappa);
}

size_t oinf_command_bytes_needed(int rows, int inputs) {
  return oinf::command_bytes_needed(rows, inputs);
}

int oinf_govern_command(const oinf_set* set, const oinf_command_settings* settings,
                        const double* state, const double* wanted, double* reference, double* kappa,
                        void* buffer, size_t bytes) {
  const oinf_command_settings given = settings != nullptr ? *settings : oinf_command_settings{};
  oinf::CommandSettings chosen;
  chosen.weight = given.weight;
  chosen.max_iterations = given.max_iterations;
  return mode_of(oinf::govern_command(view_of(set, given.equilibrium), state, wanted, reference,
                                      buffer, bytes, chosen),
                 kappa);
}

const char* oinf_describe(int status) {
  return status < 0 || status > OINF_BUDGET_EXHAUSTED ? "unknown status"
                                                      : oinf::describe(static_cast<Status>(status));
}

const char* oinf_refused_argument(const oinf_solver* solver) {
  return solver == nullptr ? "" : solver->solver.diagnosis().argument;
}
