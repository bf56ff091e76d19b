"""Classic plants under LQR control, from their physical equations, as arguments for Problem."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, expm, solve_discrete_are

Floats = NDArray[np.floating[Any]]
Plant = dict[str, Any]
Sizes = float | Sequence[float]
FREE = np.inf
GRAVITY = 9.81


def rotation(radius: float, angle: float) -> Floats:
    cos, sin = radius * np.cos(angle), radius * np.sin(angle)
    return np.array([[cos, -sin], [sin, cos]])


def regulated(
    A: Any,
    B: Any,
    dt: float,
    x_max: Sizes,
    u_max: Sizes,
    weights: Sizes,
    tracked: tuple[int, ...] = (),
) -> Plant:
    """The sampled closed loop, with limits on states and inputs.

    The states in `tracked` are integrators, whose set points become the constant input.
    """
    n, m = np.shape(B)
    sampled = expm(dt * np.block([[np.array(A), np.array(B)], [np.zeros((m, n + m))]]))
    Ad, Bd = sampled[:n, :n], sampled[:n, n:]
    R = np.diag(1 / np.broadcast_to(np.asarray(u_max, float), m) ** 2)
    P = solve_discrete_are(Ad, Bd, np.diag(np.broadcast_to(np.asarray(weights, float), n)), R)
    K = np.linalg.solve(R + Bd.T @ P @ Bd, Bd.T @ P @ Ad)
    limits = np.concatenate([np.broadcast_to(x_max, n), np.broadcast_to(u_max, m)]).astype(float)
    limited = np.isfinite(limits)
    plant: Plant = {"A": Ad - Bd @ K, "C": np.vstack([np.eye(n), -K])[limited]}
    plant |= {"lower": -limits[limited], "upper": limits[limited]}
    if tracked:
        feed = K[:, tracked]
        plant |= {"B": Bd @ feed, "D": np.vstack([np.zeros((n, len(tracked))), feed])[limited]}
        plant["epsilon"] = 0.01
    return plant


def double_integrator(tracked: tuple[int, ...] = ()) -> Plant:
    return regulated([[0, 1], [0, 0]], [[0], [1]], 0.1, [5, 1], 1, [0.2, 0.1], tracked)


def pendulum() -> Plant:
    """Upright, half a metre long, with a torque at the pivot."""
    return regulated([[0, 1], [GRAVITY / 0.5, 0]], [[0], [4]], 0.02, [0.3, 1.5], 2, [10, 1])


def cart_pole(tracked: tuple[int, ...] = ()) -> Plant:
    cart, bob, length = 1.0, 0.2, 0.6
    A = np.diag([1.0, 1.0], 2)
    A[2:, 1] = -bob * GRAVITY / cart, (cart + bob) * GRAVITY / (cart * length)
    B = [[0], [0], [1 / cart], [-1 / (cart * length)]]
    return regulated(A, B, 0.02, [1, 0.2, 1, 1.5], 10, [1, 5, 0.1, 0.1], tracked)


def flexible_servo(tracked: tuple[int, ...] = ()) -> Plant:
    """A motor and a load on an elastic shaft: load angle, twist and both speeds."""
    stiffness, load, motor, friction = 8.0, 0.5, 0.1, 0.05
    A = np.zeros((4, 4))
    A[0, 2], A[1, 2], A[1, 3] = 1, -1, 1
    A[2, 1:3] = stiffness / load, -friction / load
    A[3, [1, 3]] = -stiffness / motor, -friction / motor
    B = [[0], [0], [0], [1 / motor]]
    return regulated(A, B, 0.05, [3, 0.1, FREE, 6], 2, [2, 1, 0.1, 0.01], tracked)


def buck_converter() -> Plant:
    """Inductor current and output voltage about their operating point, switched at 100 kHz."""
    inductance, capacitance, load, supply = 100e-6, 200e-6, 5.0, 12.0
    A = [[0, -1 / inductance], [1 / capacitance, -1 / (load * capacitance)]]
    plant = regulated(A, [[supply / inductance], [0]], 1e-5, [2, 0.5], 0.4, [0.01, 1])
    plant["lower"] = np.array([-1.0, -0.5, -0.4])  # The current cannot reverse.
    return plant


def four_tanks() -> Plant:
    """Two pumps, each feeding one lower tank and the upper tank over the other."""
    drain = 1 / np.array([60.0, 90.0, 25.0, 30.0])
    A = np.diag(-drain) + np.diag(drain[2:], 2)
    B = 0.1 * np.array([[0.7, 0], [0, 0.6], [0, 0.4], [0.3, 0]])
    return regulated(A, B, 2.0, [6, 6, 1.5, 1.5], 3, [0.1, 0.1, 0.01, 0.01])


def rendezvous() -> Plant:
    """The Clohessy-Wiltshire equations for a low orbit."""
    rate = 1.1e-3
    A = np.diag(np.ones(3), 3)
    A[3, 0], A[5, 2], A[3, 4], A[4, 3] = 3 * rate**2, -(rate**2), 2 * rate, -2 * rate
    limits = [500, 500, 500, 0.5, 0.5, 0.5]
    return regulated(A, np.eye(6, 3, -3), 10.0, limits, 0.005, [4e-6] * 3 + [1] * 3)


def masses(count: int, dt: float) -> Plant:
    """Unit masses between walls, joined by unit springs, with a force on every second one."""
    springs = np.eye(count, k=1) + np.eye(count, k=-1) - 2 * np.eye(count)
    A = np.block([[np.zeros((count, count)), np.eye(count)], [springs, np.zeros((count, count))]])
    B = np.eye(2 * count)[:, count::2]
    return regulated(A, B, dt, [1.0] * count + [FREE] * count, 0.5, 0.1)


def quadrotor(tracked: tuple[int, ...] = ()) -> Plant:
    """Position, attitude and their rates at hover, with thrust and three torques, at 50 Hz."""
    A = np.diag(np.ones(6), 6)
    A[6, 4], A[7, 3] = GRAVITY, -GRAVITY
    B = np.eye(12, 4, -8) / [0.5, 2.3e-3, 2.3e-3, 4e-3]
    limits = [2, 2, 2, 0.4, 0.4, 1, 1.5, 1.5, 1, 3, 3, 2]
    return regulated(A, B, 0.02, limits, [2, 0.05, 0.05, 0.02], [1] * 6 + [0.1] * 6, tracked)


def crazyflie(dt: float = 0.002) -> Plant:
    """A 27 g quadrotor at hover, driven by its four rotors' thrusts, tracking position and yaw.

    The state is the position, the velocity, the attitude and the body rates.
    """
    mass, inertia = 0.027, np.array([1.657e-5, 1.666e-5, 2.926e-5])
    arm, drag, most_thrust = 0.046 / np.sqrt(2), 0.005964, 0.15
    A, B = np.zeros((12, 12)), np.zeros((12, 4))
    A[:3, 3:6] = A[6:9, 9:] = np.eye(3)
    A[3, 7], A[4, 6] = GRAVITY, -GRAVITY
    B[5] = 1 / mass
    signs = np.array([[-1, -1, 1, 1], [-1, 1, 1, -1], [-1, 1, -1, 1]])
    B[9:] = signs * ([arm, arm, drag] / inertia)[:, None]
    limits = [2, 2, 1, 1.5, 1.5, 1, 0.35, 0.35, 1, 4, 4, 3]
    usual = np.array([0.2, 0.2, 0.2, 0.5, 0.5, 0.5, 0.2, 0.2, 0.3, 3, 3, 2])
    plant = regulated(A, B, dt, limits, 0.02, list(1 / usual**2), (0, 1, 2, 8))
    hover = mass * GRAVITY / 4
    plant["lower"][12:], plant["upper"][12:] = -hover, most_thrust - hover
    return plant


def mixed(states: int, outputs: int) -> tuple[Floats, Floats]:
    """Modes of one radius and many frequencies, seen through random outputs."""
    A = block_diag(*(rotation(0.9, angle) for angle in np.linspace(0.3, 2.8, states // 2)))
    C = np.random.default_rng(0).normal(size=(outputs, states))
    return np.asarray(A, float), C / np.linalg.norm(C, axis=1, keepdims=True)


def large() -> dict[str, Plant]:
    A, C = mixed(200, 10)
    modes: Plant = {"A": A, "C": C, "lower": -np.ones(10), "upper": np.ones(10)}
    return {"30 masses": masses(30, 0.5), "100 modes": modes}


def built_in() -> dict[str, Plant]:
    return {
        "double integrator": double_integrator(),
        "double integrator + input": double_integrator((0,)),
        "pendulum": pendulum(),
        "buck converter": buck_converter(),
        "four tanks": four_tanks(),
        "flexible servo": flexible_servo(),
        "flexible servo + input": flexible_servo((0,)),
        "cart-pole": cart_pole(),
        "cart-pole + input": cart_pole((0,)),
        "rendezvous": rendezvous(),
        "3 masses": masses(3, 0.05),
        "6 masses": masses(6, 0.25),
        "quadrotor": quadrotor(),
        "15 masses": masses(15, 0.5),
    }


def from_case_file(path: Path) -> dict[str, Plant]:
    """The undisturbed plants of a JSON list of ``{"name": ..., "problem": {...}}``."""
    plants = {}
    for case in json.loads(path.read_text()):
        plant = case["problem"]
        if "disturbance" in plant or "error" in case.get("expect", {}):
            continue
        for name, missing in (("lower", -np.inf), ("upper", np.inf)):
            plant[name] = [missing if value is None else value for value in plant[name]]
        plants[case["name"]] = {
            key: np.array(value, float) if isinstance(value, list) else value
            for key, value in plant.items()
        }
    return plants
