"""The tolerances with which the forms of a problem are recognised."""

import numpy as np

# The error that a few operations leave in the caller's data, as a matrix exponential does.
# A state is constant if its row of A is within this of the identity's. Two rows are parallel if,
# once scaled, each term differs by at most this share of itself, or of the largest term that the
# row has in its polyhedron.
ROUNDING = 16 * float(np.finfo(float).eps)
# Only rows whose cosine is this near to one are tested for being parallel. Others stay separate,
# which costs only time.
NEARLY_PARALLEL = 1e-9
# A reference cannot be tracked if its DC gain is under this share of the terms that it is the sum
# of. This errs toward refusal.
NO_GAIN = 1e-11
