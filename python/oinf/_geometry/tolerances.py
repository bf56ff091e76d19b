"""The thresholds and size limits of this stage. The compiled part has its own."""

EPSILON = 2.0**-52

# Relative to a row's distance from the centre: a result's row is dropped if the others keep it
# this well, which errs toward a larger set.
REDUNDANT = 1e-9
# Relative to the terms of a sum: a smaller result is taken to be zero.
CANCELLATION = 16 * EPSILON
# Relative to the points' distance from the origin: a hull that is thinner than this is flat.
FLAT = 64 * EPSILON
# Relative to a facet's distance from the centre: the most that the edge walk moves it in. Vertices
# that are closer together than that may be listed as one. It is SHIFT_NOISES times the rounding
# error of the rows, within these bounds.
LEAST_SHIFT = 1e-9
MOST_SHIFT = 1e-4
SHIFT_NOISES = 100
# Relative to that shift: how far a listed vertex may be from its facets, to either side,
ON_FACET = 10
# and how near two must be to the same facets to count as one.
SAME_FACET = 0.1

MAX_VERTICES = 100_000  # For a volume, and the default for a list.
MAX_FACETS = 100_000  # Of a hull.
MAX_ROWS = 1_000_000  # In one step of an elimination,
MAX_ENTRIES = 32_000_000  # and that many times the number of columns.
MAX_ENTRY = 1e100  # Of a point or a matrix.
