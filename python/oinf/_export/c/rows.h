/* The rounding bound assumes IEEE arithmetic, and NaNs that compare as false. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "NAME needs IEEE arithmetic: compile this file without -ffast-math, -Ofast or /fp:fast"
#endif

/* The loops over a row's entries take most of the time, and GCC does not unroll them at -O2. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__) && defined(__OPTIMIZE__)
#define NAME_UNROLLED _Pragma("GCC unroll 16")
#else
#define NAME_UNROLLED
#endif

static inline NAME_real NAME_abs(NAME_real value) { return value < 0 ? -value : value; }

/* Whether no entry is larger in magnitude than `most`. A NaN is larger. */
static inline int NAME_within(const NAME_real* values, int count, NAME_real most) {
  for (int k = 0; k < count; ++k) {
    if (!(NAME_abs(values[k]) <= most)) return 0;
  }
  return 1;
}

static inline NAME_real NAME_dot(const NAME_real* a, const NAME_real* b, int count) {
  NAME_real sum = a[0] * b[0];
  NAME_UNROLLED
  for (int k = 1; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

/* A row's level is its product with a point's offset from the equilibrium: 0 at the equilibrium,
   and 1 at the row's limit. The point is a state, followed by the unknowns that a step chooses.
   `base` holds the state's part of each level. */
static inline NAME_real NAME_level(const NAME_real* base, int row, const NAME_real* offset) {
  return base[row] + NAME_dot(NAME_normals[row], offset, NAME_UNKNOWNS);
}

/* Writes `base`. Returns 0 if the state is so far away that a level could overflow. */
static inline int NAME_slice(const NAME_real* state, NAME_real* base) {
  NAME_real offset[NAME_STATES];
  for (int k = 0; k < NAME_STATES; ++k) offset[k] = state[k] - NAME_trim[k];
  if (!NAME_within(offset, NAME_STATES, NAME_REACH)) return 0;
  for (int i = 0; i < NAME_ROWS; ++i) base[i] = NAME_dot(NAME_table[i], offset, NAME_STATES);
  return 1;
}

/* The test on which the guarantee rests: whether no level is above `most`. If that is at most 1,
   the exact state and these unknowns are in the set, whatever the rounding. */
static inline int NAME_admits(const NAME_real* base, NAME_real* unknowns, NAME_real most) {
  NAME_real offset[NAME_UNKNOWNS];
  for (int k = 0; k < NAME_UNKNOWNS; ++k) {
    /* The store drops any excess precision, so the value tested is the value returned. */
    volatile NAME_real stored = unknowns[k];
    unknowns[k] = stored;
    offset[k] = unknowns[k] - NAME_centre[k];
  }
  if (!NAME_within(offset, NAME_UNKNOWNS, NAME_REACH)) return 0;
  for (int i = 0; i < NAME_ROWS; ++i) {
    if (!(NAME_level(base, i, offset) <= most)) return 0;
  }
  return 1;
}
