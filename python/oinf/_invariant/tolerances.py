"""The tolerances of the invariant sets."""

# How far a tube may leave itself in a step, relative to each bound's distance from its centre.
# It errs toward accepting. The search gets a quarter of it.
TUBE = 4e-9

# The least margin around an output that the disturbance does not move, relative to the terms that
# cancel in it, or else to its nearer limit. It errs toward a wider tube, which has an interior.
THINNEST = 1e-7

# An eigenvalue is on the unit circle if its magnitude is within this of one.
UNIT_CIRCLE = 1e-9

# A row sees a mode if their product is above this, relative to its terms. It errs toward "unseen",
# which only costs an error its explanation.
SEEN = 1e-8

# The next three are relative to a row's distance from the centre of the set.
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

# Iterates have collapsed once a row is this near their centre, relative to the first iterate's
# nearest row.
COLLAPSED = 1e-40
