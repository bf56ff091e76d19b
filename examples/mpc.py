"""Closed-loop MPC on DAQP, with the LQR's admissible set as its terminal constraint.

The set is invariant, so a first QP that is feasible makes every later one feasible.
"""

import daqp
import numpy as np
from scipy.linalg import block_diag, solve_discrete_are

import oinf

HORIZON = 5
A, B = np.array([[1, 0.5], [0, 1]]), np.array([[0.125], [0.5]])
Q, R = np.diag([10, 0.1]), np.eye(1)
P = np.asarray(solve_discrete_are(A, B, Q, R), float)
K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
x_lower, x_upper, u_max = np.array([-10, -4]), np.array([0.2, 4]), 1.0

problem = oinf.Problem.from_feedback(A, B, K, (x_lower, x_upper), (-u_max, u_max))
terminal = oinf.admissible_set(problem)

# The states at steps 1 to HORIZON are  free @ x + forced @ inputs.
powers = [np.linalg.matrix_power(A, t) for t in range(HORIZON + 1)]
free = np.vstack(powers[1:])
forced = np.block([[powers[t - k] @ B * (k <= t) for k in range(HORIZON)] for t in range(HORIZON)])
weight = block_diag(*[Q] * (HORIZON - 1), P)
hessian = forced.T @ weight @ forced + np.kron(np.eye(HORIZON), R)
rows = np.vstack([forced, terminal.H @ forced[-2:]])

x = np.array([-2.4, 0.5])
assert not terminal.contains(x)
for step in range(30):
    drift = free @ x
    room = terminal.h - terminal.H @ drift[-2:]
    # DAQP takes the limits on the inputs first, and then those on the rows.
    upper = np.concatenate([np.full(HORIZON, u_max), np.tile(x_upper, HORIZON) - drift, room])
    lower = np.concatenate(
        [np.full(HORIZON, -u_max), np.tile(x_lower, HORIZON) - drift, np.full(len(room), -1e30)]
    )
    inputs, _, flag, _ = daqp.solve(hessian, forced.T @ weight @ drift, rows, upper, lower)
    assert flag == 1, f"the QP is infeasible at step {step}"
    x = A @ x + B @ inputs[:1]
    assert (x_lower - 1e-6 <= x).all()
    assert (x <= x_upper + 1e-6).all()

assert np.abs(x).max() < 1e-6
print(f"{terminal}: 30 feasible steps, and the cart is at rest")
