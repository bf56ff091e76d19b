"""Numbered problems. Each model is costly to make, so it serves many limits, outputs and inputs."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.signal import BadCoefficients

import oinf

from .realisations import FAMILIES, Array, Model
from .simulation import Simulation

PER_MODEL = 60
LIMITS = ("symmetric limits", "uneven limits", "a near limit", "big limits", "missing limits")
TRAITS = (*LIMITS, "mixed units", "constant input", "disturbance")
_SLOWEST, _SLOWEST_DISTURBED = 0.995, 0.95  # Spectral radii, which keep the run short.


@dataclass(frozen=True, slots=True)
class Case:
    """One problem on a simulated model.

    Attributes
    ----------
    outputs : (q,) ndarray
        The model's outputs that the problem has.
    limits : (q, 2) ndarray
        The magnitudes of the upper and lower limits, with inf for none.
    epsilon : float or None
        None without a constant input.
    size : float
        The multiple of the simulation's disturbance. It may be zero.
    """

    number: int
    family: str
    traits: tuple[str, ...]
    simulation: Simulation
    outputs: Array
    limits: Array
    epsilon: float | None
    size: float

    def arguments(self, model: Model | None = None) -> dict[str, Any]:
        """The arguments of `oinf.Problem`, on the case's own model by default."""
        A, B, C, D, _ = model or self.simulation.model
        lower, upper = -self.limits[:, 1], self.limits[:, 0]
        arguments: dict[str, Any] = {"A": A, "C": C[self.outputs], "lower": lower, "upper": upper}
        if self.epsilon is not None:
            arguments |= {"B": B, "D": D[self.outputs], "epsilon": self.epsilon}
        if self.size:
            box = self.size * self.simulation.box
            arguments["disturbance"] = oinf.Disturbance(self.simulation.E, box[0], box[1])
        return arguments

    def source(self) -> str:
        """The problem as a Python expression, with every digit."""

        def text(value: Any) -> str:
            if isinstance(value, oinf.Disturbance):
                parts = map(text, (value.E, value.lower, value.upper))
                return f"oinf.Disturbance({', '.join(parts)})"
            return repr(np.asarray(value).tolist()).replace("-inf", "None").replace("inf", "None")

        parts = (f"{name}={text(value)}" for name, value in self.arguments().items())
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
    q, mixed = len(model.C), random.random() < 0.3
    units = 10 ** random.uniform(-6, 6, q) if mixed else np.ones(q)
    model = _rescaled(model, units, random if mixed else None)
    p = model.B.shape[1]
    box = np.array([-random.uniform(0.2, 1, p), random.uniform(0.2, 1, p)])
    simulation = Simulation(model, model.B, box)

    kinds = random.integers(len(LIMITS), size=PER_MODEL)
    limits = _limits(random, kinds, q) * units[:, None]
    limits[limits >= 1e19] = np.inf
    chosen = random.random((PER_MODEL, q)) < 0.7
    chosen[np.arange(PER_MODEL), random.integers(q, size=PER_MODEL)] = True
    epsilons = random.choice([0, 0, 0, 0, 0, 0.1, 0.01, 1e-4], PER_MODEL)
    shares = random.choice([0.1, 0.5, 0.9, 0.999, 1.1], PER_MODEL, p=[0.3, 0.3, 0.2, 0.15, 0.05])
    shares *= (random.random(PER_MODEL) < 0.2) & (radius < _SLOWEST_DISTURBED)
    for k in range(PER_MODEL):
        outputs, size = np.flatnonzero(chosen[k]), 0.0
        own = limits[k, outputs]
        if shares[k] and (load := (simulation.full_drift[outputs] / own).max()):
            size = shares[k] / load
        present = mixed, epsilons[k], size
        traits = (
            LIMITS[kinds[k]],
            *(t for t, has in zip(TRAITS[-3:], present, strict=True) if has),
        )
        epsilon = float(epsilons[k]) or None
        yield Case(number * PER_MODEL + k, family, traits, simulation, outputs, own, epsilon, size)


def _rescaled(model: Model, outputs: Array, random: Generator | None) -> Model:
    """The model in other units of its outputs and, given a generator, of its states and inputs."""
    A, B, C, D, minimal = model
    x, u = (np.power(10, random.uniform(-3, 3, k) if random else np.zeros(k)) for k in B.shape)
    y = outputs[:, None]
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
    return np.where(missing[:, None, None] & some, np.inf, limits)
