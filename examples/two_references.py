"""A gantry with two references, under the scalar governor and the command governor.

The wanted position lies beyond a wall. The scalar governor keeps to the straight line, and stalls
where that meets the wall. The command governor slides along the wall to the nearest point. It draws
both runs in two_references.png.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray

import oinf

DT, STEPS, MASS = 0.05, 200, 2.0

# The state is the position and then the speed on each axis, and the inputs are two forces.
A = np.eye(4) + DT * np.eye(4, k=2)
B = np.vstack([DT**2 / 2 * np.eye(2), DT * np.eye(2)]) / MASS
K = np.hstack([12 * np.eye(2), 6 * np.eye(2)])
x_limits = ([-0.2, -0.2, -0.6, -0.6], [1.0, 2.0, 0.6, 0.6])
problem = oinf.Problem.from_feedback(A, B, K, x_limits, (-3, 3), track=np.eye(2, 4))
mas = oinf.admissible_set(problem)
wanted = np.array([2.0, 1.6])


def run(method: str) -> NDArray[np.float64]:
    """The position at each step."""
    assert problem.B is not None
    x, path = np.zeros(4), []
    reference: ArrayLike = [0, 0]
    for _ in range(STEPS):
        step = oinf.govern(mas, x, reference, wanted, method=method)
        assert step.admissible
        reference = step.reference
        path.append(x[:2])
        x = problem.A @ x + problem.B @ step.reference
    return np.array(path)


figure, (plane, history) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
mas.plot(plane, (0, 1), color="0.6", label="admissible positions")
for method, colour in (("scalar", "C1"), ("command", "C0")):
    path = run(method)
    errors = np.linalg.norm(path - wanted, axis=1)
    print(f"{method}: ends at {path[-1].round(2)}, {errors[-1]:.2f} m from the wanted position")
    plane.plot(*path.T, colour, marker="o", markevery=[-1], label=method)
    history.plot(DT * np.arange(STEPS), errors, colour, label=method)
plane.plot(*wanted, "k*", markersize=10, label="wanted")
plane.set(xlabel="first axis (m)", ylabel="second axis (m)", aspect="equal")
plane.legend(loc="lower right", fontsize="small")
history.set(xlabel="time (s)", ylabel="distance from the wanted position (m)")
history.legend()
figure.savefig("two_references.png")
