"""The tolerances of the invariant sets."""

# How far a tube may leave itself in a step, relative to each bound's distance from its centre.
# It errs toward accepting. The search gets a quarter of it.
TUBE = 4e-9

# The least margin around an output that the disturbance does not move, relative to the terms that
# cancel in it, or else to its nearer limit. It errs toward a wider tube, which has an interior.
THINNEST = 1e-7

# An eigenvalue is on the unit circle if its magnitude is within this of one.
UNIT_CIRCLE = 1e-9

# Relative to a state: if less than this of it is left after a step, it is below the state's own
# rounding, and counts as zero. That errs toward leaving a very distant limit out.
DEAD = 2.0**-53

# A row sees a mode if their product is above this, relative to its terms. It errs toward "unseen",
# which only costs an error its explanation.
SEEN = 1e-8

# A row's length is its distance from the centre of the set, but at most this many times the range
# by which one step can move its value. It errs toward a shorter length, and so a stricter test.
HORIZON = 1000

# The next three are relative to a row's length.
# A row cuts a set if the set passes it by more than this. It errs toward leaving the row out.
CUT = 1e-9

# Iterates that move by less than this, and have not stopped, are taken never to stop. It errs
# toward an approximate answer, which says that it is one.
CREEP = 1e-7

# How far a control-invariant set may leave itself, X or U in a step. It errs toward accepting.
CONTROL = 1e-8

# The rounding error in a row's value at a computed vertex or mode, relative to the terms. It errs
# toward accepting, and is all that a flat set is allowed.
ROUNDING = 1e-12

# However large the terms are, no more rounding error than this is allowed for, relative to the
# range by which one step can move the row's value. It errs toward refusing.
LEAK = 1e-3

# How far outside a set the points at which it is checked may lie, relative to what its rows allow.
# It errs toward refusing.
CORNER = 1 / 32

# The least `tol` of a projection, relative to a row's distance from the centre. It errs toward a
# larger iterate, which the check then refuses.
FINEST = 1e-13

# Iterates have collapsed once a row is this near their centre, relative to the first iterate's
# nearest row.
COLLAPSED = 1e-40
