/* The C API: the solver of oinf/solver.hpp and the governors of oinf/governor.hpp, which document
 * each call. Arrays are row-major. No function allocates or does I/O. */
#ifndef OINF_H
#define OINF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The statuses. They are returned as int, since the size of an enum varies with the ABI. */
enum {
  OINF_OK = 0,
  OINF_UNSOLVED = 1,
  OINF_INVALID_SIZE = 2,
  OINF_NOT_FINITE = 3,
  OINF_INVALID_LIMIT = 4,
  OINF_INVALID_EPSILON = 5,
  OINF_INVALID_DISTURBANCE = 6,
  OINF_INVALID_OPTION = 7,
  OINF_UNSTABLE = 8,
  OINF_EMPTY_SET = 9,
  OINF_NOT_DETERMINED = 10,
  OINF_BOUND_UNAVAILABLE = 11,
  OINF_NUMERICAL = 12,
  OINF_STEP_LIMIT = 13,
  OINF_WORKSPACE_FULL = 14,
  OINF_BUDGET_EXHAUSTED = 15
};

enum { OINF_CAYLEY_HAMILTON = 0, OINF_STRIDED = 1, OINF_OPTIMAL = 2 };

enum {
  OINF_GOVERNOR_TRACKING = 0,
  OINF_GOVERNOR_RETREATING = 1,
  OINF_GOVERNOR_OUTSIDE = 2,
  OINF_GOVERNOR_INVALID = 3,
  OINF_GOVERNOR_FALLBACK = 4
};

typedef struct oinf_solver oinf_solver;

typedef struct {
  int states;
  int outputs;
  int inputs;
  int disturbances;
  double tol;
  int max_steps;
  int64_t max_pivots; /* Zero sets no budget. */
  int max_rows;       /* Zero makes room for any set within max_steps. */
} oinf_config;

/* A null member keeps its value. */
typedef struct {
  const double* A;
  const double* C;
  const double* lower;
  const double* upper;
  const double* B;
  const double* D;
  const double* epsilon;
  const double* E;
  const double* F;
  const double* disturbance_lower;
  const double* disturbance_upper;
} oinf_data;

/* {p : H p <= h}, where p is x followed by the inputs. Before the first solve, index is -1. */
typedef struct {
  int rows;
  int columns;
  int inputs;
  const double* H;
  const double* h;
  int index;
  const double* witness;
  int stale;
} oinf_set;

/* The limit and the time step that a row enforces. The step is -1 for the steady state. */
typedef struct {
  int32_t output;
  int32_t side;
  int32_t step;
} oinf_origin;

/* The proof of a set, as oinf::CertificateView has it, with the origin of each row of the set. */
typedef struct {
  int limits;
  int terms;
  const oinf_origin* implied;
  const int32_t* rows;
  const double* weights;
  const oinf_origin* origins;
} oinf_certificate;

/* Options, to be combined with |. */
enum { OINF_RESERVE_DOUBLE_DOUBLE = 1 };

/* These sizes, with no disturbance and the default settings. */
oinf_config oinf_default_config(int states, int outputs, int inputs);

/* Zero if the configuration is out of range. */
size_t oinf_bytes_needed(const oinf_config* config);

/* Places a solver in the buffer, or sets *solver to null. It needs no clean-up. */
int oinf_setup(oinf_solver** solver, const oinf_config* config, void* buffer, size_t bytes);

/* oinf_bytes_needed and oinf_setup, with options. */
size_t oinf_bytes_needed_with(const oinf_config* config, unsigned options);
int oinf_setup_with(oinf_solver** solver, const oinf_config* config, unsigned options, void* buffer,
                    size_t bytes);

int oinf_update(oinf_solver* solver, const oinf_data* change);

/* oinf_update, with a new equilibrium: the states, then the inputs. A null one keeps its value. */
int oinf_update_about(oinf_solver* solver, const oinf_data* change, const double* equilibrium);

int oinf_solve(oinf_solver* solver);
int oinf_power_series_bound(oinf_solver* solver, int method, int max_horizon, int* horizon);
int oinf_set_max_pivots(oinf_solver* solver, int64_t max_pivots);
oinf_set oinf_get_set(const oinf_solver* solver);
oinf_certificate oinf_get_certificate(const oinf_solver* solver);

/* The equilibrium of the set, or null for the origin. */
const double* oinf_get_equilibrium(const oinf_solver* solver);

/* Overwrites the reference, and returns an OINF_GOVERNOR_ mode. kappa may be null. */
int oinf_govern(const oinf_set* set, const double* state, const double* wanted, double* reference,
                double* kappa);

/* oinf_govern for a set about an equilibrium: x followed by the inputs, or null for the origin. */
int oinf_govern_about(const oinf_set* set, const double* equilibrium, const double* state,
                      const double* wanted, double* reference, double* kappa);

/* A member that is zero or null takes its default. */
typedef struct {
  const double* equilibrium; /* As for oinf_govern_about. */
  const double* weight;      /* inputs x inputs, positive definite. */
  int max_iterations;
} oinf_command_settings;

/* The bytes of scratch space that the command governor needs, for sets of at most `rows` rows. */
size_t oinf_command_bytes_needed(int rows, int inputs);

/* Overwrites the reference with the nearest admissible one. settings and kappa may be null. */
int oinf_govern_command(const oinf_set* set, const oinf_command_settings* settings,
                        const double* state, const double* wanted, double* reference, double* kappa,
                        void* buffer, size_t bytes);

/* One sentence on a status, and the name of the argument that the last call refused, or "". */
const char* oinf_describe(int status);
const char* oinf_refused_argument(const oinf_solver* solver);

#ifdef __cplusplus
}
#endif

#endif
