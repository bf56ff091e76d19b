"""From a small quadrotor's equations to a governor in C, and a picture of a governed flight.

The craft is of the Crazyflie class, and its loop runs at 500 Hz. This writes the governor to
quadrotor.h, compiles it with `cc`, flies it, and draws the flight in quadrotor.png.
"""

import ctypes
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm, solve_discrete_are

import oinf

Floats = NDArray[np.float64]
Governor = Callable[[Floats, Floats, Floats], Floats]

DT, GRAVITY, MASS = 0.002, 9.81, 0.027  # s, m/s², kg
INERTIA = np.array([1.4e-5, 1.4e-5, 2.2e-5])  # kg m²
ARM, DRAG, THRUST = 0.0325, 0.006, 0.15  # m from each axis, yaw torque per thrust, N for a motor
HOVER = MASS * GRAVITY / 4

# The state is the position, the speed, the attitude and its rate, three entries each.
LIMITS = np.array([2, 2, 1, 1.5, 1.5, 1, 0.35, 0.35, 1, 4, 4, 3])
TRACKED = [0, 1, 2, 8]  # The reference is the position and the yaw.


def closed_loop() -> oinf.Problem:
    """The loop about hover. Its inputs are the four thrusts, less their share of the weight."""
    A, B = np.zeros((12, 12)), np.zeros((12, 4))
    A[0:3, 3:6] = A[6:9, 9:12] = np.eye(3)
    A[3, 7], A[4, 6] = GRAVITY, -GRAVITY  # Tilting turns the thrust sideways.
    B[5] = 1 / MASS
    signs = np.array([[-1, -1, 1, 1], [-1, 1, 1, -1], [-1, 1, -1, 1]])
    B[9:12] = signs * (np.array([ARM, ARM, DRAG]) / INERTIA)[:, None]
    sampled = expm(DT * np.block([[A, B], [np.zeros((4, 16))]]))
    A, B = sampled[:12, :12], sampled[:12, 12:]

    Q, R = np.diag(1 / LIMITS**2), np.eye(4) / HOVER**2
    Q[TRACKED, TRACKED] *= 10
    P = solve_discrete_are(A, B, Q, R)
    K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
    thrusts = (-HOVER, THRUST - HOVER)
    return oinf.Problem.from_feedback(
        A, B, K, (-LIMITS, LIMITS), thrusts, track=np.eye(12)[TRACKED]
    )


def compiled() -> Governor:
    """The governor in quadrotor.h, called as the firmware would call it."""
    Path("step.c").write_text(
        '#include "quadrotor.h"\n'
        "int step(const float* x, const float* w, float* v) { return quadrotor_govern(x, w, v); }\n"
    )
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", "step.c", "-o", "step.so"], check=True)
    step = ctypes.CDLL(str(Path("step.so").resolve())).step

    def govern(state: Floats, wanted: Floats, reference: Floats) -> Floats:
        arguments = [array.astype(np.float32) for array in (state, wanted, reference)]
        code = step(*(array.ctypes for array in arguments))
        assert code >= 0
        return arguments[2].astype(np.float64)

    return govern


def fly(problem: oinf.Problem, govern: Governor, wishes: Floats) -> tuple[Floats, Floats]:
    """The reference at each step, and the outputs, which are the state and then the thrusts."""
    assert problem.B is not None
    assert problem.D is not None
    x: Floats = np.zeros(12)
    reference: Floats = np.zeros(4)
    references, outputs = [], []
    for wanted in wishes:
        reference = govern(x, wanted, reference)
        references.append(reference)
        outputs.append(problem.C @ x + problem.D @ reference)
        x = problem.A @ x + problem.B @ reference
    return np.array(references), np.array(outputs)


def draw(problem: oinf.Problem, govern: Governor) -> None:
    import matplotlib.pyplot as plt

    # The second point is behind a wall.
    wishes = np.repeat([[1.8, 1, 0.5, 0], [-2.6, -1, -0.5, 0.5]], [1500, 2500], axis=0)
    time = DT * np.arange(len(wishes))
    references, governed = fly(problem, govern, wishes)
    _, free = fly(problem, lambda state, wanted, reference: wanted, wishes)
    figure, axes = plt.subplots(2, 2, figsize=(9, 5.5), sharex=True, layout="constrained")
    panels = {
        0: "position x (m)",
        3: "speed x (m/s)",
        7: "pitch (rad)",
        12: "motor 1 less hover (N)",
    }
    for ax, (k, label) in zip(axes.flat, panels.items(), strict=True):
        ax.axhspan(problem.lower[k], problem.upper[k], color="0.92", label="limits")
        ax.plot(time, free[:, k], "C1", linewidth=1, label="no governor")
        ax.plot(time, governed[:, k], "C0", label="governed")
        ax.set(ylabel=label, xlabel="time (s)" if k > 3 else "")
    axes[0, 0].plot(time, wishes[:, 0], "k:", label="wanted")
    axes[0, 0].plot(time, references[:, 0], "C0--", linewidth=1, label="reference")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig("quadrotor.png")
    for name, outputs in (("no governor", free), ("governed", governed)):
        used = np.maximum(outputs / problem.upper, outputs / problem.lower).max()
        print(f"{name}: the flight uses {used:.1%} of its tightest limit")


if __name__ == "__main__":
    problem = closed_loop()
    mas = oinf.admissible_set(problem)
    oinf.export_governor("quadrotor.h", mas, name="quadrotor", method="command")
    print(f"{mas} is now quadrotor.h")
    if shutil.which("cc"):
        draw(problem, compiled())
    else:
        print("The flight needs a C compiler named cc.")
