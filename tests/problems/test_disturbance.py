import numpy as np
import pytest

import oinf
from support import boundary_points, paper_example, random_problem

DISTURBED = ["disturbed", "forced and disturbed"]


def worst_run(problem, point, output, side, last):
    """The states, and the last output, under the sequence that pushes that output hardest."""
    box, n = problem.disturbance, len(problem.A)
    x, u, points = point[:n], point[n:], []
    row = problem.C[output]

    def pushing(direction):
        return np.where(side * direction > 0, box.upper, box.lower)

    for t in range(last):
        w = pushing(row @ np.linalg.matrix_power(problem.A, last - 1 - t) @ box.E)
        x = problem.A @ x + box.E @ w + (problem.B @ u if len(u) else 0)
        points.append(np.concatenate([x, u]))
    y = row @ x + box.F[output] @ pushing(box.F[output]) + (problem.D[output] @ u if len(u) else 0)
    return points, y


@pytest.mark.parametrize("kind", DISTURBED)
@pytest.mark.parametrize("seed", range(20))
def test_the_worst_sequence_stays_in_and_from_outside_breaks_a_limit(seed, kind):
    problem = random_problem(seed, kind)
    found = oinf.admissible_set(problem)
    assert (found.h > 0).all()
    points = boundary_points(found, 6)
    assert len(points)
    for point in points:
        facet = np.argmax(found.H @ point / found.h)
        output, side, step = found.output[facet], found.side[facet], found.step[facet]
        for last in (max(step, 1), found.index + 10):
            assert found.contains(worst_run(problem, point, output, side, last)[0], 1e-8).all()
        if step >= 0:
            limit = (problem.upper if side > 0 else problem.lower)[output]
            inside, outside = (
                worst_run(problem, point * s, output, side, step)[1] for s in (1, 1 + 1e-6)
            )
            assert inside == pytest.approx(limit, rel=1e-9)
            assert outside / limit > 1


def test_epsilon_applies_to_what_the_disturbance_leaves():
    # The disturbance's full effect is 0.1 / (1 - 0.5), and the DC gain is 2.
    box = oinf.Disturbance(1, -0.1, 0.1)
    found = oinf.admissible_set(oinf.Problem(0.5, 1, -1, 1, B=1, epsilon=0.25, disturbance=box))
    assert found.support([0, 1]) == pytest.approx(0.75 * (1 - 0.2) / 2)


@pytest.mark.parametrize(
    "call", [oinf.admissible_set, oinf.admissibility_index, oinf.power_series_bound]
)
@pytest.mark.parametrize("B", [None, 1])
def test_the_error_names_the_output_and_the_excess(call, B):
    problem = oinf.Problem(0.5, [1, 3], -1, [1, 2], B, disturbance=oinf.Disturbance(1, -0.25, 0.1))
    with pytest.raises(
        oinf.EmptySetError, match=r"output 1 to -1\.5, which is 0\.5 beyond its lower"
    ):
        call(problem)


def test_no_disturbance_at_all_gives_the_nominal_set():
    found = oinf.admissible_set(paper_example(disturbance=oinf.Disturbance([1, 1, 1], 0, 0)))
    np.testing.assert_array_equal(found.H, oinf.admissible_set(paper_example()).H)


@pytest.mark.parametrize(
    "call",
    [
        oinf.pure.lyapunov_bound,
        oinf.pure.power_series_bound,
    ],
)
def test_a_call_that_cannot_take_one_says_so(call):
    with pytest.raises(oinf.InvalidProblemError, match="disturbance"):
        call(random_problem(0, "disturbed"))


@pytest.mark.parametrize("kind", DISTURBED)
@pytest.mark.parametrize("seed", range(20))
def test_the_lyapunov_bound_holds(seed, kind):
    problem = random_problem(seed, kind)
    index = oinf.admissibility_index(problem)
    for enclosure in ("auto", "template", "ellipsoid"):
        assert oinf.lyapunov_bound(problem, enclosure=enclosure).horizon >= index
    assert oinf.batch.lyapunov_bound([problem]).values[0] == oinf.lyapunov_bound(problem).horizon


def test_the_lyapunov_bound_grows_as_the_disturbance_uses_up_the_room():
    # The disturbance's full effect is 2 size, so the index grows without end as that nears one.
    for size in 0.5 - 0.1 ** np.arange(1, 9):
        problem = oinf.Problem(-0.5, 1, -1, 3, disturbance=oinf.Disturbance(1, -size, size))
        assert oinf.lyapunov_bound(problem).horizon >= oinf.admissibility_index(problem)
    with pytest.raises(oinf.EmptySetError):
        oinf.lyapunov_bound(oinf.Problem(-0.5, 1, -1, 3, disturbance=oinf.Disturbance(1, -1, 1)))
