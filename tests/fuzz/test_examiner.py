"""Anybody's algorithm, as a black box."""

from fractions import Fraction

import pytest

from fuzz.case import Case
from fuzz.claims import read_claims
from fuzz.examiner import Examiner
from fuzz.plan import Plan
from tests.fuzz.seeded import finding_of, first_finding

COSTS = [[1, 1, 3], [3, 3, 1]]


@pytest.fixture
def target(monkeypatch):
    def plan_for(function, claims="po"):
        monkeypatch.setattr("fuzz.examiner.load", lambda _: function)
        return Plan("mine:divide", read_claims(claims))

    return plan_for


@pytest.mark.parametrize(
    "value",
    [None, "01", [[0, 1, 2]], [[0], [1]], [[0, 1], [1, 2]], [[0, 1], [3]], [[0, 1], [-1]], [[0, True], [2]]],
)
def test_an_invalid_allocation_is_a_finding(target, value):
    assert finding_of(target(lambda _: value), Case("target", COSTS)).invariant == "valid_allocation"


@pytest.mark.parametrize(
    ("bundles", "claims", "broken"),
    [
        ([[0, 1], [2]], "po,ef,ef1,efx,1", None),
        ({1: {2}, 0: (0, 1)}, "po,efx", None),
        ([[2], [0, 1]], "po", "po"),
        ([[2], [0, 1]], "ef1", "ef1"),
        ([[0, 2], [1]], "ef1", None),
        ([[0, 2], [1]], "efx", "efx"),
        ([[0, 2], [1]], "3", None),
        ([[0, 2], [1]], "2.99", "efx_factor"),
        ([[0, 2], [1]], "2-1/k", "efx_factor"),
    ],
)
def test_only_the_claims_made_are_held_against_a_target(target, bundles, claims, broken):
    finding = finding_of(target(lambda _: bundles, claims), Case("target", COSTS))
    assert (finding and finding.invariant) == broken


def test_a_target_that_edits_its_costs_is_judged_on_the_original(target):
    def cheat(costs):
        costs.reverse()
        return [[2], [0, 1]]

    assert finding_of(target(cheat), Case("target", COSTS)).invariant == "po"


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_a_crash_is_a_finding(target, error):
    def crash(_):
        raise error

    finding = finding_of(target(crash), Case("target", COSTS))
    assert (finding.invariant, finding.error) == ("no_crash", error.__name__)


def test_an_endless_loop_is_a_finding_that_shows_the_place(target):
    def spin(_):
        while True:
            pass

    finding = Examiner(target(spin)).examine(Case("target", COSTS), patience=0.2).finding
    assert finding.invariant == "terminates"
    assert "in spin" in finding.evidence


@pytest.mark.parametrize(
    "name", ["fuzz.mutants:without_reindexing", "tests.data.fuzz.literal:without_reindexing"]
)
def test_the_lack_of_reindexing_shows_in_the_output_alone(name):
    plan = Plan(name, read_claims("po,efx"), k=Fraction(2))
    assert first_finding(plan, rounds=20, only="large").invariant in ("po", "efx")


def test_the_paper_read_line_by_line_is_efx_and_po():
    plan = Plan("tests.data.fuzz.literal:divide", read_claims("po,efx"), k=Fraction(2))
    assert first_finding(plan, rounds=1) is None
