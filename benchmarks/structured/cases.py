"""Numbered problems. Each model is costly to make, so it serves many limits, outputs and inputs."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.signal import BadCoefficients

from .realisations import FAMILIES, Array, Model
from .simulation import SIDES, Simulation, remainder

PER_MODEL = 60
LIMITS = ("symmetric limits", "uneven limits", "a near limit", "big limits", "missing limits")
_OTHERS = ("mixed units", "SI units", "constant input", "disturbance", "trim point", "loose tol")
TRAITS = (*LIMITS, *_OTHERS)
_SLOWEST, _SLOWEST_DISTURBED = 0.995, 0.95  # Spectral radii, which keep the run short.
_LARGEST = 1e19  # Of a limit. From 1e20 it would mean none.
_DEFAULT_TOL = 1e-9
_TOLS = {_DEFAULT_TOL: 0.65, 1e-12: 0.05, 1e-6: 0.06, 1e-4: 0.08, 1e-3: 0.08, 1e-2: 0.08}


@dataclass(frozen=True, slots=True)
class Case:
    """One problem on a simulated model.

    Attributes
    ----------
    outputs : (q,) ndarray
        The model's outputs that the problem has.
    limits : (q, 2) ndarray
        The distances of the upper and lower limits from the equilibrium, with inf for none.
    epsilon : float or None
        None without a constant input.
    size : float
        The multiple of the simulation's disturbance. It may be zero.
    centre, stated : ndarray or None
        The equilibrium, if it is not the origin, and then `limits` in absolute coordinates.
    """

    number: int
    family: str
    traits: tuple[str, ...]
    simulation: Simulation
    outputs: Array
    limits: Array
    epsilon: float | None
    size: float
    tol: float = _DEFAULT_TOL
    centre: Array | None = None
    stated: Array | None = None

    @property
    def settled(self) -> Array:
        """What the disturbance leaves of `limits`."""
        return np.asarray(self.limits - self.size * self.simulation.drift[-1, self.outputs])

    def arguments(self, model: Model | None = None) -> dict[str, Any]:
        """The arguments of `answers.build`. Another model of the outputs is about the origin."""
        A, B, C, D = (model or self.simulation.model)[:4]
        arguments: dict[str, Any] = {"A": A, "C": C[self.outputs]}
        limits = self.limits
        if model is None and self.stated is not None:
            arguments["equilibrium"], limits = self.centre, self.stated
        arguments |= {"lower": -limits[:, 1], "upper": limits[:, 0]}
        if self.epsilon is not None:
            arguments |= {"B": B, "D": D[self.outputs], "epsilon": self.epsilon}
        if self.size:
            arguments["disturbance"] = (self.simulation.E, *(self.size * self.simulation.box))
        return arguments

    def plain(self) -> dict[str, Any]:
        """The arguments as lists, with None for no limit."""

        def lists(value: Any) -> Any:
            if isinstance(value, tuple):
                return list(map(lists, value))
            return np.where(np.isfinite(value), value, np.array(None)).tolist()

        return {name: lists(value) for name, value in self.arguments().items()}

    def source(self) -> str:
        """The problem as a Python expression, with every digit."""
        parts = (
            f"{name}=oinf.Disturbance(*{value})" if name == "disturbance" else f"{name}={value}"
            for name, value in self.plain().items()
        )
        return f"oinf.Problem({', '.join(parts)})"


def cases(seed: int, start: int, stop: int) -> Iterator[Case]:
    """The problems from `start` up to `stop`. Each depends on its seed and number alone."""
    for model in range(start // PER_MODEL, -(-stop // PER_MODEL)):
        yield from (case for case in _on_one_model(seed, model) if start <= case.number < stop)


def _on_one_model(seed: int, number: int) -> Iterator[Case]:
    random = np.random.default_rng([seed, number])
    family = list(FAMILIES)[number % len(FAMILIES)]
    radius = np.inf
    while radius > _SLOWEST:
        with warnings.catch_warnings():  # SciPy remarks on the zeros that pad a numerator.
            warnings.simplefilter("ignore", BadCoefficients)
            model = FAMILIES[family](random)
        radius = np.abs(np.linalg.eigvals(model.A)).max()
    # Half the span, in decades, of the units of the states, inputs, outputs and disturbances.
    system = random.choice(3, p=[0.5, 0.2, 0.3])
    spans = ((0, 0, 0, 0), (3, 3, 6, 0), (10, 10, 10, 10))[system]
    (n, m), q = model.B.shape, len(model.C)
    x, u, y, w = (10 ** random.uniform(-s, s, k) for s, k in zip(spans, (n, m, q, m), strict=True))
    box = np.array([-random.uniform(0.2, 1, m), random.uniform(0.2, 1, m)]) / w
    simulation = Simulation(_rescaled(model, x, u, y), model.B * w / x[:, None], box)

    kinds = random.integers(len(LIMITS), size=PER_MODEL)
    limits = _limits(random, kinds, q) * (y * model.sizes)[:, None]
    limits[(limits > _LARGEST) & (limits < np.inf)] = _LARGEST
    chosen = random.random((PER_MODEL, q)) < 0.7
    chosen[np.arange(PER_MODEL), random.integers(q, size=PER_MODEL)] = True
    epsilons = random.choice([0.1, 0.01, 1e-4], PER_MODEL)
    epsilons *= random.random(PER_MODEL) < (0.9 if family == "unseen reference" else 0.375)
    shares = random.choice([0.1, 0.5, 0.9, 0.999, 1.1], PER_MODEL, p=[0.3, 0.3, 0.2, 0.15, 0.05])
    shares *= (random.random(PER_MODEL) < 0.2) & (radius < _SLOWEST_DISTURBED)
    tols = random.choice(list(_TOLS), PER_MODEL, p=list(_TOLS.values()))
    trims = 10 ** random.uniform(0, 8, PER_MODEL) * (random.random(PER_MODEL) < 0.12)
    directions = random.normal(size=(PER_MODEL, n + m)) / np.append(x, u)
    for k in range(PER_MODEL):
        outputs, size, epsilon = np.flatnonzero(chosen[k]), 0.0, float(epsilons[k]) or None
        own, centre, stated = limits[k, outputs], None, None
        if trims[k]:
            direction = directions[k, : n + m if epsilon else n]
            centre, stated, own = _trimmed(simulation, outputs, own, direction, trims[k])
        if shares[k] and (load := float((simulation.drift[-1, outputs] / own).max())):
            size = shares[k] / load
        present = system == 1, system == 2, epsilon, size, trims[k], tols[k] > _DEFAULT_TOL
        traits = (LIMITS[kinds[k]], *(t for t, has in zip(_OTHERS, present, strict=True) if has))
        problem = outputs, own, epsilon, size, float(tols[k]), centre, stated
        yield Case(number * PER_MODEL + k, family, traits, simulation, *problem)


def _trimmed(
    simulation: Simulation, outputs: Array, limits: Array, direction: Array, ratio: float
) -> tuple[Array, Array, Array]:
    """An equilibrium whose outputs' terms reach `ratio` times a limit, and the limits about it.

    The limits come as they are stated, and as the distances that this rounding leaves.
    """
    terms = simulation.peak[outputs, : len(direction)] @ np.abs(direction)
    load = (terms / np.minimum(ratio * limits.min(axis=1), _LARGEST)).max()
    centre = direction / (load or 1)
    C = simulation.rows[0, outputs, : len(centre)].astype(float)
    finite, offsets = limits < np.inf, centre[:, None] * SIDES
    stated = np.where(finite, limits, 0) + C @ offsets
    distances = remainder(stated, C, offsets).astype(float)
    return centre, np.where(finite, stated, np.inf), np.where(finite, distances, np.inf)


def _rescaled(model: Model, x: Array, u: Array, y: Array) -> Model:
    """The model in other units of its states, inputs and outputs."""
    A, B, C, D, minimal, _ = model
    y = y[:, None]
    if minimal is not None:
        minimal = minimal._replace(C=y * minimal.C, D=y * minimal.D * u)
    return Model(A * (x / x[:, None]), B * u / x[:, None], y * C * x, y * D * u, minimal)


def _limits(random: Generator, kinds: Array, q: int) -> Array:
    """The magnitudes of limits, by problem, output and side, of each problem's kind in `LIMITS`."""
    count = len(kinds)
    limits = random.uniform(0.5, 5, (count, q, 2)).round(1)
    symmetric, _, near, big, missing = (kinds == k for k in range(len(LIMITS)))
    limits[symmetric, :, 1] = limits[symmetric, :, 0]
    one = (np.arange(2 * q) == random.integers(2 * q, size=(count, 1))).reshape(limits.shape)
    some = one | (random.random(limits.shape) < 0.2)
    powers = 10.0 ** random.integers(3, 16, (count, 1, 1))
    limits = np.where(near[:, None, None] & one, 1 / powers, limits)
    limits = np.where(big[:, None, None] & some, powers, limits)
    # An output with one limit often leaves no finite description, so half of them lose both.
    both = some.any(axis=2, keepdims=True) & (random.random((count, q, 1)) < 0.5) & (q > 1)
    return np.where(missing[:, None, None] & (some | both), np.inf, limits)
