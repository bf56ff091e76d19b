"""A reference governor on a mass that grows heavier, and whose speed limit drops, in mid-run.

It draws the governed run beside the ungoverned one, in governor.png.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import oinf

Floats = NDArray[np.float64]

DT, KP, KD, STEPS = 0.05, 6.0, 1.5, 480
C = np.array([[1, 0], [0, 1], [-KP, -KD]])  # Position, speed and the force of a PD controller.
D = np.array([0, 0, KP])


def plant(step: int) -> tuple[Floats, Floats, Floats]:
    """A, B and the limits at a step."""
    gain = DT / (1 + 0.6 * np.clip((step - 100) / 200, 0, 1))
    A = np.array([[1, DT], [-KP * gain, 1 - KD * gain]])
    return A, np.array([0, KP * gain]), np.array([1.1, 0.8 if step < 230 else 0.5, 2.5])


def wanted(step: int) -> float:
    return 1.0 if step // 120 % 2 == 0 else -1.0


def run(governed: bool) -> Floats:
    """The outputs and the reference at each step."""
    A, B, limits = plant(0)
    solver = oinf.Solver(oinf.Problem(A, C, -limits, limits, B=B, D=D), max_steps=300)
    x, reference, history = np.zeros(2), 0.0, []
    for step in range(STEPS):
        A, B, limits = plant(step)
        if governed:
            solver.update(A=A, B=B, lower=-limits, upper=limits)
            move = oinf.govern(solver.solve(), x, reference, wanted(step))
            assert move.admissible
            reference = move.reference[0]
        else:
            reference = wanted(step)
        history.append([*(C @ x + D * reference), reference])
        x = A @ x + B * reference
    return np.array(history)


governed, ungoverned = run(True), run(False)
limits = np.array([plant(step)[2] for step in range(STEPS)])
worst = [np.abs(history[:, :3] / limits).max() for history in (governed, ungoverned)]
print("largest output over its limit: {:.3f} governed, {:.3f} ungoverned".format(*worst))
assert worst[0] <= 1 + 1e-6 < worst[1]

time = DT * np.arange(STEPS)
figure, axes = plt.subplots(3, 1, sharex=True, figsize=(7.5, 6), layout="constrained")
for j, (ax, name) in enumerate(zip(axes, ["position", "speed", "force"], strict=True)):
    ax.plot(time, ungoverned[:, j], "C3", linewidth=1, label="ungoverned")
    ax.plot(time, governed[:, j], "C0", label="governed")
    ax.plot(time, limits[:, j], "k--", linewidth=0.8, label="limits")
    ax.plot(time, -limits[:, j], "k--", linewidth=0.8)
    ax.set_ylabel(name)
axes[0].plot(time, governed[:, 3], "C2:", label="governed reference")
axes[0].legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
axes[2].set_xlabel("time (s)")
figure.savefig("governor.png")
