"""Anybody's algorithm, as a black box."""

import signal
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import bichores
from fuzz.campaign.examiner import Examiner
from fuzz.campaign.plan import Plan, Scope
from fuzz.harness.findings import Case
from tests.fuzz.seeded import failure_of, first_failure

COSTS = [[1, 1, 3], [3, 3, 1]]


def broken(function, claims="po", costs=COSTS, weights=(), **options):
    failure = failure_of(Plan(function, claims, **options), Case(costs, list(weights)))
    return failure and failure.name


@pytest.mark.parametrize(
    "value",
    [
        *(None, "01", [], {(0, 1), (2,)}, [[0, 1, 2]], [[0], [1]], [[0, 1], [1, 2]], [[0, 1], [3]]),
        *([[0, 1], [-1]], [[0, True], [2]], [0, 0], [0, 0, 2], [0.0, 0.0, 1.0], {0: 0, 1: 0}),
    ],
)
def test_an_invalid_allocation_is_a_finding(value):
    assert broken(lambda _: value) == "valid_allocation"


@pytest.mark.parametrize(
    "value",
    [
        [(1, 0), {2}],
        {1: {2}, 0: (0, 1)},
        [0, 0, 1],
        np.array([0, 0, 1]),
        {2: 1, 0: 0, 1: 0},
        pd.Series({2: 1, 0: 0, 1: 0}),
        bichores.solve(COSTS),
    ],
)
def test_bundles_or_owners_are_read_from_a_list_an_array_or_a_dict(value):
    assert broken(lambda _: value) is None
    assert broken(lambda _: value, costs=COSTS[::-1]) == "po"


@pytest.mark.parametrize(
    ("bundles", "claims", "name"),
    [
        ([[0, 1], [2]], "po,ef,ef1,efx,1,mms & leximin & fpo", None),
        ([[2], [0, 1]], "ef1", "ef1"),
        ([[2], [0, 1]], "balanced & mms", "mms"),
        ([[0, 2], [1]], "ef1 & prop1", None),
        ([[0, 2], [1]], "PROPX", "propx"),
        ([[0, 2], [1]], "3", None),
        ([[0, 2], [1]], "efx(<3)", "efx_factor"),
        ([[0, 2], [1]], "2.99", "efx_factor"),
        ([[0, 2], [1]], "factor=3/2", "efx_factor"),
        ([[0, 2], [1]], "(2 - 1/k)-EFX", "efx_factor"),
    ],
)
def test_only_the_claims_made_are_held_against_a_target(bundles, claims, name):
    assert broken(lambda _: bundles, claims) == name


def test_k_is_the_ratio_within_a_row_and_not_that_of_the_whole_matrix():
    failure = failure_of(Plan(lambda _: [[0, 1, 2], [3]], "2-1/k"), Case([[2, 2, 3, 3], [30, 30, 30, 20]]))
    assert "at most 4/3" in failure.statement
    assert "5/3" in failure.evidence


@pytest.mark.parametrize(
    ("bundles", "holds"), [([[0, 1, 2, 3], [4, 5]], False), ([[0, 1, 2], [3, 4, 5]], True)]
)
def test_where_no_row_has_two_costs_k_is_1_as_in_check(bundles, holds):
    costs = [[1] * 6, [3] * 6]
    assert bichores.check(costs, bundles).holds("efx(2-1/k)") is holds
    assert broken(lambda _: bundles, "efx(2-1/k)", costs) == (None if holds else "efx_factor")


def test_the_papers_factor_is_refused_where_there_is_no_common_ratio():
    with pytest.raises(bichores.InputError, match="ratio k"):
        broken(lambda _: [[0], [1]], "2-1/k", [[1, 2], [1, 3]])


def test_weights_go_to_a_target_only_if_a_claim_or_the_target_needs_them():
    def optional(_, weights=None):
        return [[0, 1, 2], []] if weights is None else [[0, 1], [2]]

    costs = [[1, 1, 1], [1, 1, 1]]
    assert broken(optional, "ef1", costs, [2, 1]) == "ef1"
    assert broken(optional, "wef", costs, [2, 1]) is None
    assert broken(optional, "wef", costs, [1, 2]) == "wef"
    assert broken(lambda _, weights: [[0, 1], [2]], "ef1", costs) is None
    with pytest.raises(bichores.InputError, match="parameter named weights"):
        broken(lambda _: None, "wef1")


def test_a_miss_is_excused_only_if_the_other_algorithm_misses_as_far():
    fair, nearly, unfair = (lambda _, b=b: b for b in ([[0, 1], [2]], [[0, 2], [1]], [[0, 1, 2], []]))
    assert broken(nearly, "efx", against=nearly) is broken(nearly, "efx", against=unfair) is None
    assert broken(nearly, "efx", against=fair) == broken(unfair, "efx", against=nearly) == "efx"
    assert broken(nearly, "po", against="exact") == "po"


@pytest.mark.parametrize("other", [lambda _: 1 / 0, lambda _: None])
def test_a_fault_in_the_other_algorithm_is_not_blamed_on_the_target(other):
    failure = failure_of(Plan(lambda _: [0, 0, 1], "efx", against=other), Case(COSTS))
    assert failure.evidence.startswith("The fault is in the other algorithm")
    assert not failure.is_like(failure_of(Plan(other), Case(COSTS)))


def test_a_fairpyx_algorithm_gets_negative_valuations_through_divide(monkeypatch):
    def utilitarian(alloc):
        values = alloc.valuations
        return {
            i: [e for e in values[i] if values[i][e] == max(v[e] for v in values.values())] for i in values
        }

    fairpyx = SimpleNamespace(
        Instance=SimpleNamespace, divide=lambda algorithm, instance: algorithm(instance)
    )
    monkeypatch.setitem(sys.modules, "fairpyx", fairpyx)
    assert broken(utilitarian, "utilitarian") is None


def test_a_target_that_edits_its_costs_is_judged_on_the_original():
    def cheat(costs):
        costs.reverse()
        return [[2], [0, 1]]

    assert broken(cheat) == "po"


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_a_crash_is_a_finding(error):
    def crash(_):
        raise error

    failure = failure_of(Plan(crash), Case(COSTS))
    assert (failure.name, failure.error) == ("no_crash", error.__name__)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="Without timers, only the pool ends a loop.")
@pytest.mark.parametrize("when_caught", [None, lambda: [0, 0, 1], lambda: None, lambda: 1 / 0, sys.exit])
def test_an_endless_loop_is_a_finding_that_shows_the_place_even_if_it_catches_the_alarm(when_caught):
    def spin(_):
        try:
            while True:
                sum(COSTS[0])
        except BaseException:
            if when_caught is None:
                raise
            return when_caught()

    failure = Examiner(Plan(spin)).examine(Case(COSTS), patience=0.2).failure
    assert failure.name == "terminates"
    assert "in spin" in failure.evidence


def test_the_paper_read_line_by_line_is_efx_and_po_but_not_without_reindexing():
    plan = Plan("tests.data.fuzz.literal:divide", "po,efx", scope=Scope(k=Fraction(2)))
    assert first_failure(plan, rounds=1, only="medium") is None
    easy = [range(4), [4], range(5, 10), [4], range(10, 15)]
    costs = [[1 if chore in own else 2 for chore in range(15)] for own in easy]
    assert broken("tests.data.fuzz.literal:without_reindexing", "po,efx", costs) == "po"
