"""The set, its index and two bounds, for a cart under state feedback."""

import oinf

A = [[1, 0.1], [0, 1]]  # Position and speed, sampled at 10 Hz.
B = [[0.005], [0.1]]
K = [[0.5, 0.6]]  # u = -K x
problem = oinf.Problem.from_feedback(A, B, K, x_limits=([-5, -1], [5, 1]), u_limits=(-1, 1))

mas = oinf.admissible_set(problem)
print(mas)
print(mas.contains([1.0, 0.5]), mas.contains([1.0, 0.9]))
print(oinf.power_series_bound(problem, "strided").horizon, oinf.lyapunov_bound(problem).horizon)
