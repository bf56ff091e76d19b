static inline void NAME_copy(const NAME_real* from, NAME_real* to) {
  for (int k = 0; k < NAME_REFERENCES; ++k) to[k] = from[k];
}

/* Writes the reference `held` + s (`toward` - `held`), for the s in [low, high] that meets the rows
   and is nearest to `best`. Returns whether there is one, and it passes the test. */
static inline int NAME_along(const NAME_real* base, const NAME_real* held, const NAME_real* toward,
                             NAME_real low, NAME_real high, NAME_real best, NAME_real* next) {
  NAME_real offset[NAME_REFERENCES], direction[NAME_REFERENCES];
  for (int k = 0; k < NAME_REFERENCES; ++k) {
    offset[k] = held[k] - NAME_centre[k];
    direction[k] = toward[k] - held[k];
  }
  for (int i = 0; i < NAME_ROWS; ++i) {
    const NAME_real level = NAME_level(base, i, offset);
    const NAME_real rate = NAME_dot(NAME_normals[i], direction, NAME_REFERENCES);
    if (rate > 0) {
      if (!(level + rate * high > NAME_EDGE)) continue;
      high = (NAME_AIM - level) / rate;
    } else if (rate < 0) {
      if (!(level + rate * low > NAME_EDGE)) continue;
      low = (NAME_AIM - level) / rate;
    } else if (level > NAME_ACCEPT) {
      return 0;
    }
    if (!(low <= high)) return 0;
  }
  best = best < low ? low : best > high ? high : best;
  for (int k = 0; k < NAME_REFERENCES; ++k) {
    next[k] = best < 1 || best > 1 ? held[k] + best * direction[k] : toward[k];
  }
  return NAME_admits(base, next, NAME_ACCEPT);
}

#if NAME_COMMAND
/* Whether `next` is no further from `wanted` than `held` is. The difference of the two squared
   distances is taken as a product, which does not cancel. */
static inline int NAME_gains(const NAME_real* held, const NAME_real* next,
                             const NAME_real* wanted) {
  NAME_real rest[NAME_REFERENCES], gain = 0;
  for (int k = 0; k < NAME_REFERENCES; ++k) rest[k] = (wanted[k] - held[k]) + (wanted[k] - next[k]);
  for (int k = 0; k < NAME_REFERENCES; ++k) {
    gain += (next[k] - held[k]) * NAME_dot(NAME_weight[k], rest, NAME_REFERENCES);
  }
  return gain >= 0;
}

/* The nearest reference to `wanted` that passes the test. If the QP stops short, it is the furthest
   one on the line to the QP's last point. Returns whether there is one. */
static inline int NAME_command(const NAME_real* base, const NAME_real* held,
                               const NAME_real* wanted, NAME_real* next) {
  NAME_real start[NAME_REFERENCES], point[NAME_REFERENCES];
  for (int k = 0; k < NAME_REFERENCES; ++k) start[k] = point[k] = wanted[k] - NAME_centre[k];
  const int solved = NAME_nearest(base, point);
  for (int k = 0; k < NAME_REFERENCES; ++k) {
    const int moved = point[k] < start[k] || point[k] > start[k];
    next[k] = point[k] = moved ? NAME_centre[k] + point[k] : wanted[k];
  }
  return solved ? NAME_admits(base, next, NAME_ACCEPT)
                : NAME_along(base, held, point, 0, 1, 1, next);
}
#endif

/* Looks for any reference that passes the test, on the line through the equilibrium and then along
   each axis. With one reference, that tries every choice. */
static inline int NAME_retreat(const NAME_real* base, const NAME_real* held, NAME_real* next) {
  for (int axis = -1; axis < NAME_REFERENCES; ++axis) {
    NAME_real toward[NAME_REFERENCES];
    NAME_copy(axis < 0 ? NAME_centre : held, toward);
    if (axis >= 0) toward[axis] += NAME_abs(held[axis]) + 1;
    if (NAME_along(base, held, toward, -NAME_REACH, NAME_REACH, 0, next)) return 1;
  }
  return 0;
}

/* Scales a finite reference toward the equilibrium, until it is within reach of the arithmetic. */
static inline void NAME_shorten(NAME_real* reference) {
  NAME_real largest = 0;
  for (int k = 0; k < NAME_REFERENCES; ++k) {
    const NAME_real size = NAME_abs(reference[k] - NAME_centre[k]);
    if (size > largest) largest = size;
  }
  for (int k = 0; k < NAME_REFERENCES && largest > NAME_REACH; ++k) {
    reference[k] = NAME_centre[k] + (reference[k] - NAME_centre[k]) / largest * NAME_REACH;
  }
}

/* Draws a reference toward the equilibrium until its steady state is admissible. The first
   NAME_STEADY rows, which have no state in them, decide that. Returns whether it had to. */
static inline int NAME_settle(NAME_real* reference) {
  NAME_real offset[NAME_REFERENCES], highest = 0;
  if (!NAME_within(reference, NAME_REFERENCES, NAME_LARGEST)) {
    NAME_copy(NAME_centre, reference);
    return 1;
  }
  NAME_shorten(reference);
  for (int k = 0; k < NAME_REFERENCES; ++k) offset[k] = reference[k] - NAME_centre[k];
  for (int i = 0; i < NAME_STEADY; ++i) {
    const NAME_real level = NAME_dot(NAME_normals[i], offset, NAME_REFERENCES);
    if (level > highest) highest = level;
  }
  for (int k = 0; k < NAME_REFERENCES && highest > 1; ++k) {
    reference[k] = NAME_centre[k] + offset[k] * (NAME_AIM / highest);
  }
  return highest > 1;
}

static inline int NAME_same(const NAME_real* a, const NAME_real* b) {
  for (int k = 0; k < NAME_REFERENCES; ++k) {
    if (a[k] < b[k] || a[k] > b[k]) return 0;
  }
  return 1;
}

/* One step. A new reference must keep every level under NAME_ACCEPT, and a held one under 1. The
   gap between the two is room for the state to move while the reference is held. */
static inline int NAME_govern(const NAME_real* state, const NAME_real* wanted,
                              NAME_real* reference) {
  NAME_real base[NAME_ROWS], goal[NAME_REFERENCES], next[NAME_REFERENCES];
  const int valid = NAME_within(wanted, NAME_REFERENCES, NAME_LARGEST);
  NAME_copy(wanted, goal);
  NAME_copy(reference, next);
  int code = NAME_settle(reference) || !NAME_same(next, reference) ? NAME_RETREATED : NAME_HELD;
  if (!NAME_within(state, NAME_STATES, NAME_LARGEST)) return NAME_INVALID;
  if (!NAME_slice(state, base)) return NAME_OUTSIDE;
  if (!valid) NAME_copy(reference, goal);
  NAME_shorten(goal);
  NAME_copy(reference, next);

  const int can_hold = NAME_admits(base, reference, 1);
#if NAME_COMMAND
  int found =
      NAME_command(base, reference, goal, next) && (!can_hold || NAME_gains(reference, next, goal));
#else
  int found = 0;
#endif
  if (!found) found = NAME_along(base, reference, goal, 0, 1, 1, next);
  if (found && !NAME_same(next, reference)) {
    code = NAME_LIMITED;
  } else if (!can_hold) {
    found = NAME_retreat(base, reference, next);
    code = found ? NAME_RETREATED : NAME_OUTSIDE;
  }
  if (found) NAME_copy(next, reference);
  if (!valid) return NAME_INVALID;
  return code >= 0 && NAME_same(reference, wanted) ? NAME_REACHED : code;
}
