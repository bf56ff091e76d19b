"""The set, its index and a bound on it, for a cart under state feedback."""

import oinf

A = [[1, 0.1], [0, 1]]  # A cart's position and speed, sampled at 10 Hz.
B = [[0.005], [0.1]]
K = [[0.5, 0.6]]  # u = -K x
problem = oinf.Problem.from_feedback(A, B, K, x_limits=([-5, -1], [5, 1]), u_limits=(-1, 1))

mas = oinf.admissible_set(problem)  # The set mas.H @ x <= mas.h
print(mas, mas.contains([1.0, 0.5]))
print("t* is at most", oinf.power_series_bound(problem, "strided").horizon)
