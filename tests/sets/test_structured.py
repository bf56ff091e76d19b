"""A quick sample of the structured problems of benchmarks/trust.py."""

import pytest

from structured import trial
from structured.cases import PER_MODEL
from structured.realisations import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_no_answer_is_wrong_or_refused(seed, family):
    start = list(FAMILIES).index(family) * PER_MODEL
    tally = trial.run(seed, start, start + PER_MODEL, precise_every=0)
    # A distant limit that only a coupling at rounding level keeps has no proof that survives
    # the rounding of H.
    refused = [(733, "refused"), (760, "refused")] if (seed, family) == (2, "weak coupling") else []
    found = [(finding["number"], finding["outcome"]) for finding in tally.findings]
    assert found in ([], refused), f"see benchmarks/trust.py --seed {seed} --show NUMBER"
    assert tally.counts[family, "right"] > PER_MODEL / 2
