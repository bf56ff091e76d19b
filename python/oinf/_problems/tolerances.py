"""The tolerances with which the forms of a problem are recognised."""

import numpy as np

_EPSILON = float(np.finfo(float).eps)

# Rows are parallel if, once scaled, each entry agrees to this share of itself. That is the rounding
# of the scaling. Rows that differ by more stay separate outputs, which costs only time.
PARALLEL = 4 * _EPSILON
# A state is constant if its row of A is within this of the identity's, as a matrix exponential
# leaves it. A state that moves by more is not, and the problem is refused as unstable.
CONSTANT_STATE = 8 * _EPSILON
# A reference cannot be tracked if its DC gain is under this share of the terms that it is the sum
# of. This errs toward refusal.
NO_GAIN = 1e-11
# Two sample times are the same if they agree to this share. The model's own is then used.
SAME_SAMPLE_TIME = 1e-9
