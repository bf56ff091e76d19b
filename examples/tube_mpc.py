"""A whole tube MPC on DAQP, after Mayne, Seron and Rakovic (2005). It draws tube_mpc.png.

The MPC plans a nominal state z with no disturbance, and the input u = v - K (x - z) keeps the true
state x within a tube around it. The plan keeps a tube's width away from the limits.
"""

import daqp
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import block_diag, solve_discrete_are

import oinf

HORIZON, STEPS = 9, 15
A, B = np.array([[1.0, 1], [0, 1]]), np.array([[0.5], [1]])
Q, R = np.eye(2), 0.01 * np.eye(1)
P = np.asarray(solve_discrete_are(A, B, Q, R), float)
K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
x_lower, x_upper, u_max, w_max = np.array([-10, -3]), np.array([2, 2]), 1.0, 0.1

# The design. The problem's outputs are the states and then the input.
disturbance = oinf.Disturbance(np.eye(2), -w_max, w_max)
problem = oinf.Problem.from_feedback(
    A, B, K, (x_lower, x_upper), (-u_max, u_max), disturbance=disturbance
)
tube = oinf.tube(problem)
lower, upper = tube.nominal.lower, tube.nominal.upper
z_limits, v_limits = (lower[:2], upper[:2]), (lower[2:], upper[2:])
terminal = oinf.admissible_set(tube.nominal)
feasible = oinf.controllable_set(A, B, z_limits, v_limits, terminal, HORIZON) + tube.set

# The QP's unknowns are the first nominal state and the nominal inputs. These map them to each step.
inputs = np.eye(HORIZON, 2 + HORIZON, 2)
states = [np.eye(2, 2 + HORIZON)]
for t in range(HORIZON):
    states.append(A @ states[t] + B @ inputs[t : t + 1])
outputs = np.vstack([np.vstack([states[t], inputs[t]]) for t in range(HORIZON)])
planned = np.vstack([outputs, states[-1]])
hessian = planned.T @ block_diag(*[Q, R] * HORIZON, P) @ planned
rows = np.vstack([outputs, terminal.H @ states[-1], -tube.set.H @ states[0]])
at_least = np.concatenate([np.tile(lower, HORIZON), np.full(len(rows) - len(outputs), -1e30)])

random = np.random.default_rng(2)
x = np.array([-5.0, -2.0])
assert x in feasible
run, plan = [x], []
for step in range(STEPS):
    at_most = np.concatenate([np.tile(upper, HORIZON), terminal.h, tube.set.h - tube.set.H @ x])
    best, _, flag, _ = daqp.solve(hessian, np.zeros(len(hessian)), rows, at_most, at_least)
    assert flag == 1, f"the QP is infeasible at step {step}"
    z, v = best[:2], best[2:3]
    u = v - K @ (x - z)
    x = A @ x + B @ u + random.choice([-w_max, w_max], 2)
    assert np.abs(u).max() <= u_max + 1e-6
    assert (x_lower - 1e-6 <= x).all()
    assert (x <= x_upper + 1e-6).all()
    run.append(x)
    plan.append(z)
assert tube.set.contains(x, tol=1e-6)

figure, ax = plt.subplots(figsize=(8, 4.8), layout="constrained")
oinf.Polyhedron.box(x_lower, x_upper).plot(ax, fill=False, color="black", label="limits")
feasible.plot(ax, color="C0", alpha=0.15, label="where the MPC is feasible")
terminal.plot(ax, color="C2", alpha=0.4, label="terminal set")
for step, z in enumerate(plan[:10]):
    (tube.set + z).plot(ax, color="C1", alpha=0.5, label=None if step else "tube")
ax.plot(*np.transpose(plan), "--", color="C1", label="nominal state")
ax.plot(*np.transpose(run), ".-", color="black", linewidth=1, label="disturbed state")
ax.set(xlabel="position", ylabel="speed")
figure.legend(loc="outside upper center", ncols=3, frameon=False)
figure.savefig("tube_mpc.png", dpi=110)
print(f"The input's limit is tightened to {upper[2]:.3f}, and {STEPS} steps keep every limit")
