"""The tolerances with which the forms of a problem are recognised."""

import numpy as np

_EPSILON = float(np.finfo(float).eps)

# Rows are parallel if, once scaled, each term differs by at most this share of itself, or of the
# largest term that the row has in its polyhedron. Others stay separate, which costs only time.
PARALLEL = 16 * _EPSILON
# Only rows whose cosine is this near to one are put to that test.
NEARLY_PARALLEL = 1e-9
# A state is constant if its row of A is within this of the identity's, as a matrix exponential
# leaves it. A state that moves by more is not, and the problem is refused as unstable.
CONSTANT_STATE = 8 * _EPSILON
# A reference cannot be tracked if its DC gain is under this share of the terms that it is the sum
# of. This errs toward refusal.
NO_GAIN = 1e-11
# Two sample times are the same if they agree to this share. The model's own is then used.
SAME_SAMPLE_TIME = 1e-9
