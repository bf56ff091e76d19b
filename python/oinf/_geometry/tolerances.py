"""The thresholds and size limits of this stage. The compiled part has its own."""

import sys

EPSILON = sys.float_info.epsilon

# A result's row is dropped if the others keep it within this share of its distance from the centre.
REDUNDANT = 1e-9
# The rounding errors that a computed number may have gathered. A sum that is under the share FLAT
# of its terms is taken to be zero.
ROUNDINGS = 64
FLAT = ROUNDINGS * EPSILON
# The edge walk moves each facet in by a share of its distance from the centre. That shift is
# ROUNDINGS times the relative error of the rows, but at least REDUNDANT and at most this.
MOST_SHIFT = 1e-4
# A listed vertex may be this many shifts from its facets. Two vertices count as one if they are
# within the reciprocal of this from the same facets.
ON_FACET = 10

MAX_VERTICES = 100_000  # For a volume, and the default for a list.
MAX_FACETS = MAX_VERTICES  # Of a hull.
MAX_ROWS = 1_000_000  # In one step of an elimination.
MAX_ENTRIES = 32_000_000  # Rows times columns, in one step of an elimination.
MAX_ENTRY = 1e100  # The largest magnitude in a point or a matrix.
