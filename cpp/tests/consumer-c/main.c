#include <oinf/oinf.h>
#include <stdio.h>
#include <string.h>

static char memory[200000];
static int failures;

static void expect(int passed, const char* what) {
  if (!passed) printf("failed: %s\n", what);
  failures += !passed;
}

int main(void) {
  const double A[] = {0.9, -0.25, 1, 0.25, 0.9, 0, 0, 0, -0.98};
  const double B[] = {0, 1, 1};
  const double C[] = {-1, 1, 0.5};
  const double lower = -1, upper = 1, epsilon = 1, wider = 0.01;
  const oinf_config config = oinf_default_config(3, 1, 1);
  const size_t bytes = oinf_bytes_needed(&config);
  oinf_solver* solver = NULL;
  expect(bytes > 0 && bytes < sizeof memory, "the size");
  expect(oinf_setup(&solver, &config, memory, bytes - 1) == OINF_WORKSPACE_FULL && !solver,
         "a short buffer");
  expect(oinf_solve(solver) == OINF_INVALID_SIZE && oinf_get_set(solver).stale, "a null solver");
  expect(oinf_setup(&solver, &config, memory + 1, bytes) == OINF_OK, "set-up");

  /* With epsilon = 1 the answers are those of the paper's unforced example. */
  const oinf_data data = {
      .A = A, .B = B, .C = C, .lower = &lower, .upper = &upper, .epsilon = &epsilon};
  int horizon = 0;
  expect(oinf_update(solver, &data) == OINF_OK && oinf_solve(solver) == OINF_OK, "the solve");
  expect(oinf_get_set(solver).index == 8 && !oinf_get_set(solver).stale, "the index");
  expect(oinf_power_series_bound(solver, OINF_CAYLEY_HAMILTON, 1000, &horizon) == OINF_OK &&
             horizon == 10,
         "the bound");

  expect(oinf_update(solver, &(oinf_data){.lower = &upper}) == OINF_INVALID_LIMIT, "a bad limit");
  expect(strcmp(oinf_refused_argument(solver), "lower") == 0, "its name");
  expect(strstr(oinf_describe(OINF_INVALID_LIMIT), "lower < 0") != NULL, "its description");
  expect(oinf_get_set(solver).index == 8 && oinf_get_set(solver).stale, "the stale set");

  expect(oinf_update(solver, &(oinf_data){.epsilon = &wider}) == OINF_OK, "recovery");
  expect(oinf_set_max_pivots(solver, 1) == OINF_OK && oinf_solve(solver) == OINF_BUDGET_EXHAUSTED,
         "the budget");
  expect(oinf_set_max_pivots(solver, 0) == OINF_OK && oinf_solve(solver) == OINF_OK, "no budget");
  const oinf_set set = oinf_get_set(solver);
  const double state[] = {0, 0, 0}, wanted = 5;
  double reference = 0, kappa = 0;
  expect(oinf_govern(&set, state, &wanted, &reference, &kappa) == OINF_GOVERNOR_TRACKING,
         "the governor");
  expect(kappa > 0 && kappa < 1 && reference == kappa * wanted, "its step");

  const oinf_certificate proof = oinf_get_certificate(solver);
  expect(proof.limits == 2 && proof.origins[set.rows - 1].step == set.index, "the certificate");
  for (int i = 0; i < proof.limits; ++i) {
    double level = 0;
    for (int at = i * proof.terms; at < (i + 1) * proof.terms; ++at) {
      level += proof.weights[at] * set.h[proof.rows[at]];
    }
    expect(level > 0.5 && level <= 1 + 1e-9, "its weights");
  }

  const unsigned reserve = OINF_RESERVE_DOUBLE_DOUBLE;
  const size_t more = oinf_bytes_needed_with(&config, reserve);
  expect(more > bytes && more < sizeof memory, "the size with an option");
  expect(oinf_setup_with(&solver, &config, reserve, memory, more) == OINF_OK, "that set-up");
  const double trim[] = {0, 0.25, 0, 0};
  expect(oinf_update_about(solver, &data, trim) == OINF_OK && oinf_solve(solver) == OINF_OK,
         "an equilibrium");
  expect(oinf_get_equilibrium(solver)[1] == 0.25 && oinf_get_set(solver).index > 8, "its set");
  return failures != 0;
}
