"""The terminal set of a levitated ball, from its physical equations and its absolute limits.

An electromagnet holds a steel ball at a gap of 12 mm. The model is linearised at that trim point,
and the limits, the set and the picture in trim_point.png are all in metres, amperes and volts.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm, solve_discrete_are

import oinf

Floats = NDArray[np.float64]

MASS, GRAVITY, PULL, RESISTANCE, INDUCTANCE = 0.05, 9.81, 1e-4, 10.0, 0.1
DT, GAP = 0.002, 0.012


def rates(x: Floats, u: Floats) -> Floats:
    gap, speed, current = x
    falling = GRAVITY - PULL / MASS * (current / gap) ** 2
    return np.array([speed, falling, (u[0] - RESISTANCE * current) / INDUCTANCE])


# At the trim point the magnet carries the weight.
xs = np.array([GAP, 0, GAP * np.sqrt(MASS * GRAVITY / PULL)])
us = RESISTANCE * xs[2:]
slopes = [(rates(xs + d[:3], us + d[3:]) - rates(xs - d[:3], us - d[3:])) for d in 1e-7 * np.eye(4)]
sampled = expm(DT * np.vstack([np.transpose(slopes) / 2e-7, np.zeros(4)]))
A, B = sampled[:3, :3], sampled[:3, 3:]
R = np.array([[0.1]])
P = solve_discrete_are(A, B, np.diag([1e5, 10, 1]), R)
K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)

x_limits = ([0.0105, -0.05, 0.6], [0.014, 0.05, 1.1])
problem = oinf.Problem.from_feedback(A, B, K, x_limits, u_limits=(0, 12), equilibrium=(xs, us))
mas = oinf.admissible_set(problem)
print(mas)
print(f"gaps from {-1e3 * mas.support([-1, 0, 0]):.1f} to {1e3 * mas.support([1, 0, 0]):.1f} mm")

# The nonlinear plant under the same law, from a point of the set.
x = np.array([0.0128, -0.03, 0.95])
assert x in mas
path = [x]
for _ in range(200):
    u = us - K @ (x - xs)
    assert 0 <= u[0] <= 12
    for _ in range(20):
        x = x + DT / 20 * rates(x, u)
    path.append(x)

names = ["gap (m)", "speed (m/s)", "current (A)"]
figure = plt.figure(figsize=(10, 4.2), layout="constrained")
flat = mas.plot(figure.add_subplot(1, 2, 1), labels=names, label="terminal set, projected")
flat.plot(*np.transpose(path)[:2], "C1", label="nonlinear plant")
flat.plot(*xs[:2], "k+", markersize=10, label="trim point")
flat.legend(loc="upper left")
solid = mas.plot(figure.add_subplot(1, 2, 2, projection="3d"), labels=names)
for ax in (flat, solid):
    ax.locator_params(nbins=4)
figure.savefig("trim_point.png", bbox_inches="tight", pad_inches=0.3)
