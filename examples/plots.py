"""Draws each kind of picture, in nested.png and plots.png."""

from pathlib import Path

import matplotlib.pyplot as plt

import oinf

cart = oinf.load_problem(Path(__file__).with_name("plant.json"))
figure, ax = plt.subplots(figsize=(6.4, 3.4), layout="constrained")
oinf.plot.nested_sets(cart, ax=ax, view=(-4, 5, -1.2, 1.2)).set(xlabel="position", ylabel="speed")
figure.savefig("nested.png")

figure, axes = plt.subplots(2, 2, figsize=(9, 7), layout="constrained")
oinf.plot.lyapunov_ellipses(cart, ax=axes[0, 0]).set_title("The Lyapunov bound's level sets")

wind = oinf.Disturbance(E=[0, 0.1], lower=-0.15, upper=0.15)
windy = oinf.Problem(cart.A, cart.C, cart.lower, cart.upper, disturbance=wind)
oinf.admissible_set(cart).plot(axes[0, 1], label="nominal")
oinf.admissible_set(windy).plot(axes[0, 1], label="disturbed").set_title("A robust set")

tracking = oinf.Problem.from_feedback(
    [[1, 0.1], [0, 1]], [0.005, 0.1], [0.5, 0.6], ([-5, -1], [5, 1]), (-1, 1), track=[1, 0]
)
mas = oinf.admissible_set(tracking)
mas.plot(axes[1, 0], color="0.6", label="any reference").set_title("A projection, and two slices")
for reference in (0, -4.5):
    mas.plot(axes[1, 0], fixed={2: reference}, label=f"reference {reference}")

one_sided = oinf.Problem.from_halfspaces([[0.9, 0.3], [0, 0.6]], [[1, 0], [0, 1]], [1, 1])
oinf.stacked_set(one_sided, 3).plot(axes[1, 1]).set_title("An unbounded set")

for ax in (axes[0, 1], axes[1, 0]):
    ax.legend(loc="upper right")
figure.savefig("plots.png")
