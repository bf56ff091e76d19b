"""Stable discrete-time models, made with the tools and in the coordinates that engineers use."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import control
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import linalg, signal

Array = NDArray[Any]


class Model(NamedTuple):
    """``x+ = A x + B u`` and ``y = C x + D u``.

    `minimal` is an observable model, written down directly, that has the same outputs. `sizes`
    are those of the outputs' ordinary limits.
    """

    A: Array
    B: Array
    C: Array
    D: Array
    minimal: Model | None = None
    sizes: Array | float = 1.0


def _poles(random: Generator, count: int, slowest: float = 0.95) -> Array:
    """Lags and resonances. They have two digits, as typed ones do, so some repeat."""
    poles: list[complex] = []
    while len(poles) < count:
        radius = round(random.uniform(0.2, slowest), 2)
        if count - len(poles) > 1 and random.random() < 0.35:
            pole = radius * np.exp(1j * random.uniform(0.1, 1.5))
            poles += [pole, pole.conjugate()]
        else:
            poles.append(poles[-1].real if poles and random.random() < 0.15 else radius)
    return np.array(poles)


def _fraction(random: Generator, poles: Array) -> tuple[Array, Array]:
    """A strictly proper numerator and the denominator."""
    zeros = random.uniform(-0.9, 1.2, random.integers(len(poles))).round(2)
    return np.atleast_1d(np.poly(zeros)) * random.uniform(0.2, 2), np.poly(poles).real


def _block(random: Generator, poles: Array, as_fraction: bool) -> Any:
    block = control.tf(*_fraction(random, poles), True)
    return block if as_fraction else control.ss(block)


def _model(system: Any) -> Model:
    system = control.ss(system)
    return Model(system.A, system.B, system.C, system.D)


def _transposed(model: Model) -> Model:
    """The observable canonical form, from the controllable one."""
    return Model(model.A.T, model.C.T, model.B.T, model.D.T)


def _with_a_state(random: Generator, model: Model) -> Model:
    """Adds one of the states as an output."""
    state = np.eye(len(model.A))[random.integers(len(model.A))]
    return Model(model.A, model.B, np.vstack([model.C, state]), np.vstack([model.D, [0]]))


def canonical(random: Generator) -> Model:
    """One transfer function, through ``scipy.signal.tf2ss``."""
    model = Model(*signal.tf2ss(*_fraction(random, _poles(random, int(random.integers(2, 7))))))
    return _with_a_state(random, _transposed(model) if random.random() < 0.3 else model)


def series(random: Generator) -> Model:
    """A slow plant and a filter, in either order. The filter may cancel one of the plant's lags."""
    poles = random.uniform(0.75, 0.98, random.choice([2, 3, 3])).round(2)
    plant = control.tf([1], np.poly(poles), True)
    if random.random() < 0.3:
        plant = _block(random, poles, True)
    zero = random.choice([0, round(random.uniform(-1, 1), 2), poles[0]], p=[0.4, 0.4, 0.2])
    after = control.tf([1, -zero], [1, -round(random.uniform(0.1, 0.7), 2)], True)
    if random.random() < 0.25:
        after = _block(random, _poles(random, int(random.integers(1, 3)), 0.7), True)
    blocks = (plant, after) if random.random() < 0.8 else (after, plant)
    return _model(control.series(*(blocks if random.random() < 0.2 else map(control.ss, blocks))))


def parallel(random: Generator) -> Model:
    """Two or three paths, which may share a lag."""
    as_fraction = random.random() < 0.25
    shared = random.uniform(0.3, 0.9, random.integers(2)).round(2)
    paths = [
        _block(random, np.append(shared, _poles(random, int(random.integers(1, 3)))), as_fraction)
        for _ in range(2 if as_fraction else random.integers(2, 4))
    ]
    return _model(control.parallel(*paths))


def feedback(random: Generator) -> Model:
    """A PI loop, with the plant's output and its input as outputs."""
    plant = _block(random, _poles(random, int(random.integers(1, 4)), 0.9), False)
    gain = random.uniform(0.1, 1.5) / (control.dcgain(plant).real or 1.0)
    law = control.ss(control.tf([gain, -gain * random.uniform(0.5, 0.9)], [1, -1], True))
    both = control.ss(plant.A, plant.B, np.vstack([plant.C, 0 * plant.C]), [[0], [1]], True)
    sensor = control.ss([], [], [], [[1, 0]], True)
    return _model(control.feedback(control.series(law, both), sensor))


def transfer_matrix(random: Generator) -> Model:
    """Lags with dead times, as in process control, with each entry realised by itself."""
    outputs, inputs = (int(random.choice([2, 2, 2, 3])) for _ in range(2))
    lags = np.exp(-1 / random.choice(np.arange(1.0, 8.0), 3, replace=False))
    entries, A, C = [], [], []
    for _ in range(outputs):
        used, delays = set(), random.integers(0, 4, inputs)
        for delay in delays:
            poles = random.choice(lags, random.integers(1, 3), replace=False)
            used |= set(poles)
            gain = round(random.uniform(0.5, 5), 1) * random.choice([-1, 1]) * np.prod(1 - poles)
            entries.append(signal.tf2ss([gain], np.append(np.poly(poles), np.zeros(delay))))
        # An output is any sum of its lags' modes and of pulses during its longest delay.
        A.append(linalg.block_diag(np.diag(sorted(used)), np.eye(delays.max(), k=1)))
        C.append(np.append(np.ones(len(used)), np.arange(delays.max()) == 0))
    whole, B, seen = (linalg.block_diag(*(entry[k] for entry in entries)) for k in range(3))
    B = B @ np.tile(np.eye(inputs), (outputs, 1))
    seen = np.kron(np.eye(outputs), np.ones(inputs)) @ seen
    gains = seen @ np.linalg.solve(np.eye(len(whole)) - whole, B)
    least = linalg.block_diag(*A)
    minimal = Model(least, np.zeros((len(least), inputs)), linalg.block_diag(*C), gains)
    return Model(whole, B, seen, 0 * gains, minimal)


def _mechanism(random: Generator, dt: float) -> tuple[Array, Array]:
    """A cart, a motor with a lag, or two masses on a spring, under a zero-order hold."""
    k, c = random.uniform(0.5, 5), random.uniform(0, 0.5)
    rates: list[list[list[float]]] = [
        [[0, 1], [0, 0]],
        [[0, 1], [k * random.choice([-1, 1]), -c]],
        [[0, 1, 0], [0, -c, 1], [0, 0, -k]],
        [[0, 1, 0, 0], [-k, -c, k, c], [0, 0, 0, 1], [k, c, -k, -c]],
    ]
    A = np.array(rates[random.integers(len(rates))])
    return _held(A, np.eye(len(A))[:, -1:], dt)


def _held(A: Array, B: Array, dt: float) -> tuple[Array, Array]:
    n = len(A)
    held = linalg.expm(dt * np.block([[A, B], [np.zeros(n + 1)]]))
    return held[:n, :n], held[:n, n:]


def _lqr(random: Generator, A: Array, B: Array) -> Array:
    R = 10 ** random.uniform(-2, 0.5) * np.eye(B.shape[1])
    P = linalg.solve_discrete_are(A, B, np.eye(len(A)), R)
    return np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)


def _tracking(A: Array, B: Array, K: Array, states: int) -> Model:
    """The first state follows the reference. The outputs are some states, and the input."""
    closed = A - B @ K
    N = 1 / np.linalg.solve(np.eye(len(A)) - closed, B)[:1]
    C = np.vstack([np.eye(states, len(A)), -K])
    return Model(closed, B @ N, C, np.vstack([np.zeros((states, 1)), N]))


def state_feedback(random: Generator) -> Model:
    """A regulator that tracks a reference."""
    A, B = _mechanism(random, random.choice([0.1, 0.2, 0.5]))
    return _tracking(A, B, _lqr(random, A, B), len(A))


def observer(random: Generator) -> Model:
    """A regulator that acts on an estimate, in the states (x, estimate)."""
    A, B = _mechanism(random, random.choice([0.2, 0.5]))
    sensor = np.eye(1, len(A))
    K, correction = _lqr(random, A, B), _lqr(random, A.T, sensor.T).T @ sensor
    whole = np.block([[A, 0 * A], [correction, A - correction]])
    return _tracking(whole, np.vstack([B, B]), np.hstack([0 * K, K]), len(A))


def delay(random: Generator) -> Model:
    """A regulator whose input arrives some steps late."""
    A, B = _mechanism(random, random.choice([0.2, 0.5]))
    n, steps = len(A), int(random.integers(1, 6))
    whole = linalg.block_diag(A, np.eye(steps, k=1))
    whole[:n, n : n + 1] = B
    newest = np.eye(n + steps)[:, -1:]
    return _tracking(whole, newest, _lqr(random, whole, newest), n)


def filters(random: Generator) -> Model:
    """A low-pass filter, in direct form or as second-order sections, or a moving average."""
    order, cutoff, kind = int(random.integers(2, 7)), random.uniform(0.1, 0.5), random.integers(4)
    if kind == 0:
        taps = signal.firwin(2 * order, cutoff)
        return Model(*signal.tf2ss(taps, np.eye(1, len(taps))[0]))
    fraction = signal.cheby1(order, 1, cutoff) if kind == 1 else signal.butter(order, cutoff)
    if kind < 3:
        return _with_a_state(random, Model(*signal.tf2ss(*fraction)))
    sections = (control.tf(row[:3], row[3:], True) for row in signal.tf2sos(*fraction))
    return _model(control.series(*map(control.ss, sections)))


def fast_sampling(random: Generator) -> Model:
    """Poles that crowd towards 1, in a canonical form or in physical states."""
    if random.random() < 0.3:
        A, B = _mechanism(random, random.choice([0.01, 0.02, 0.05]))
        return _tracking(A, B, _lqr(random, A, B), len(A))
    poles = _poles(random, int(random.integers(2, 7)), 0.6) ** random.choice([0.03, 0.1, 0.2])
    model = Model(*signal.tf2ss(*_fraction(random, poles)))
    return _transposed(model) if random.random() < 0.5 else model


def chain(random: Generator) -> Model:
    """Equal lags, a heat rod or a drive train, with one output at the far end."""
    n = int(random.integers(14, 19) if random.random() < 0.02 else random.integers(3, 14))
    kind, first = random.integers(3), np.eye(n, 1)
    if kind == 0:
        pole = round(random.uniform(0.3, 0.9), 2)
        A, B = pole * np.eye(n) + (1 - pole) * np.eye(n, k=-1), (1 - pole) * first
        if random.random() < 0.5:
            A, B = _held(np.eye(n, k=-1) - np.eye(n), first, -np.log(pole))
    elif kind == 1:
        rates = np.eye(n, k=1) + np.eye(n, k=-1) - random.uniform(2, 2.3) * np.eye(n)
        dt = random.uniform(0.2, 0.45)
        A, B = np.eye(n) + dt * rates, dt * first
        if random.random() < 0.5:
            A, B = _held(rates, first, 2 * dt)
    else:
        return _drive_train(random, max(n // 2, 2), lag=n % 2)
    return Model(A, B, np.eye(n)[-1:], np.zeros((1, 1)))


def _drive_train(random: Generator, masses: int, lag: int) -> Model:
    """Masses on shafts, under LQR. The first is the load, and a motor drives the last."""
    twists = np.diff(np.eye(masses), axis=0)
    stiffness = twists.T * random.uniform(0.5, 5, masses - 1) @ twists
    rates = np.eye(2 * masses + lag, k=masses)
    rates[masses:] = 0
    forces = np.hstack([stiffness, random.uniform(0.02, 0.3) * (stiffness + np.eye(masses))])
    rates[masses : 2 * masses, : 2 * masses] = -forces / random.uniform(0.5, 2, (masses, 1))
    if lag:
        rates[-2:, -1] = 1, -random.uniform(1, 5)
    A, B = _held(rates, np.eye(len(rates))[:, -1:], random.choice([0.2, 0.5, 0.5]))
    model = _tracking(A, B, _lqr(random, A, B), 1)
    return model._replace(C=model.C[:1], D=model.D[:1])


def unseen_reference(random: Generator) -> Model:
    """Outputs that return to zero whatever the reference is, so their steady gain is rounding."""
    kind = random.integers(3)
    if kind == 0:  # A vehicle, with limits on its speed and thrust.
        drag = random.choice([0, random.uniform(0, 0.5)])
        A, B = _held(np.array([[0, 1], [0, -drag]]), np.eye(2)[:, 1:], random.uniform(0.05, 0.5))
        model = _tracking(A, B, _lqr(random, A, B), 2)
        return model._replace(C=model.C[1:], D=model.D[1:])
    plant = _block(random, _poles(random, int(random.integers(1, 4)), 0.9), False)
    if kind == 1:
        washout = control.tf([1, -1], [1, -round(random.uniform(0.5, 0.95), 2)], True)
        return _model(control.series(plant, control.ss(washout)))
    gain = random.uniform(0.1, 1.5) / (control.dcgain(plant).real or 1.0)
    law = control.ss(control.tf([gain, -gain * random.uniform(0.5, 0.9)], [1, -1], True))
    loop = _model(control.feedback(control.series(law, plant)))
    # A PI loop, with limits on its tracking error and on its output's change in one step.
    C = np.vstack([-loop.C, loop.C @ loop.A - loop.C])
    return Model(loop.A, loop.B, C, np.vstack([[1], loop.C @ loop.B]))


def weak_coupling(random: Generator) -> Model:
    """A large quantity drives a small one, as a pressure in Pa drives a position in metres."""
    small, large = (_model(_block(random, _poles(random, k, 0.98), False)) for k in (2, 2))
    if random.random() < 0.5:
        poles = random.uniform(0.8, 0.98, 2).round(3)
        small, large = (Model(*np.array([a, 1 - a, 1, 0]).reshape(4, 1, 1)) for a in poles)
    size, coupling = 10 ** random.uniform(-10, 0), 10 ** random.uniform(-20, -8)
    A, C = linalg.block_diag(small.A, large.A), linalg.block_diag(small.C, large.C)
    A[: len(small.A), len(small.A) :] = coupling * small.B @ large.C
    B = np.vstack([size * small.B * random.integers(2), large.B])
    sizes = np.array([size, min(size / coupling, 1e15)])[: random.integers(1, 3)]
    return Model(A, B, C[: len(sizes)], np.zeros((len(sizes), 1)), sizes=sizes)


FAMILIES: dict[str, Callable[[Generator], Model]] = {
    "tf2ss": canonical,
    "series": series,
    "parallel": parallel,
    "feedback": feedback,
    "transfer matrix": transfer_matrix,
    "state feedback": state_feedback,
    "observer": observer,
    "delay": delay,
    "filter": filters,
    "fast sampling": fast_sampling,
    "chain": chain,
    "unseen reference": unseen_reference,
    "weak coupling": weak_coupling,
}
