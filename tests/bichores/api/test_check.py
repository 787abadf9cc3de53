import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import oracle
from bichores import InputError, Instance, check

ROTA = {
    "Ana": {"Bins": 1, "Oven": 4, "Lawn": 3, "Post": 5},
    "Bo": {"Bins": 2, "Oven": 2, "Lawn": 2, "Post": 1},
}


def test_a_failure_is_told_in_words():
    report = check(ROTA, {"Ana": ["Bins", "Oven", "Lawn"], "Bo": ["Post"]})
    assert (
        str(report.efx_violation)
        == "Ana would still rather have Bo's chores after dropping Bins (7 against 5)"
    )
    assert (report.ef, report.ef1, report.efx_factor) == (False, True, Fraction(7, 5))


def test_a_free_chore_counts_and_the_factor_may_be_infinite():
    assert check([[2, 0], [1, 1]], [[0, 1], []]).efx_factor == math.inf


def test_pareto_optimality_without_prices_rests_on_the_oracle():
    report = check([[1, 2], [1, 3]], [[0], [1]])
    assert (report.pareto_optimal, report.prices) == (True, None)
    assert "oracle" in str(report)
    assert check([[1, 2], [1, 3]], [[0], [1]], time_limit=0).pareto_optimal is None


@pytest.mark.parametrize(
    ("prices", "equilibrium", "pef1", "factor"),
    [
        ([1, 1, 3, 3], True, True, 1),
        ([1, 1, 1, 3], False, True, Fraction(3, 2)),
        ([3, 1, 9, 1], False, False, Fraction(9, 2)),
    ],
)
def test_prices_are_graded(prices, equilibrium, pef1, factor):
    graded = check([[1, 3, 3, 3], [3, 1, 3, 3]], [[0, 2], [1, 3]], prices=prices).price_report
    assert (graded.equilibrium, graded.pef1) == (equilibrium, pef1)
    assert graded.pefx_factor == factor


def test_prices_of_zero_prove_nothing():
    assert check([[1, 3], [3, 1]], [[1], [0]], prices=[0, 0]).pareto_optimal is False


def test_weights_decide_weighted_ef1():
    costs, bundles = [[1] * 6] * 2, [[0, 1, 2, 3], [4, 5]]
    assert not check(costs, bundles).weighted_ef1
    assert check(costs, bundles, weights=[2, 1]).weighted_ef1


@pytest.mark.parametrize(
    ("bundles", "message"),
    [
        ({"Ana": ["Bins", "Oven"], "Bo": ["Post"]}, 'Chore "Lawn" is missing'),
        (
            {"Ana": ["Bins", "Oven", "Lawn"], "Bo": ["Post", "Bins"]},
            '"Bins" is given twice: to "Ana" and to "Bo"',
        ),
        ({"Ana": ["Bins", "Oven", "Lawn"], "Cy": ["Post"]}, 'no agent named "Cy"'),
        ({"Ana": ["Bins", "Oven", "Lawn"], "Bo": ["Mail"]}, 'no chore named "Mail"'),
        ({"Ana": "Bins"}, "must be a list of chores"),
        ([[0, 1, 2, 3]], "1 bundles for 2 agents"),
        ([[0, 1, 2], [-1]], "no chore named"),
        (None, "must be"),
    ],
)
def test_a_bad_allocation_is_named(bundles, message):
    with pytest.raises(InputError, match=message):
        check(ROTA, bundles)


def test_each_broken_constraint_is_named():
    instance = Instance(
        ROTA, copies={"Bins": 2}, max_load=3, pinned=[("Bo", "Oven")], conflicts=[("Ana", "Post")]
    )
    report = check(instance, {"Ana": ["Bins", "Oven", "Lawn", "Post"]})
    assert report.broken_constraints == [
        "Bins goes to 1 agent, but needs 2.",
        "Ana has 4 chores, but may have at most 3.",
        "Oven is pinned to Bo, who does not have it.",
        "Ana has Post, which is a conflict of interest.",
    ]
    assert (report.verdict("constraints").holds, report.pareto_optimal, report.ef1) == (False, False, False)


def test_conflicts_alone_bind_only_an_allocation_that_is_free_of_them():
    instance = Instance([[3, 3], [3, 1]], conflicts=[(0, 0)])
    assert check(instance, [[1], [0]]).pareto_optimal is True
    assert check(instance.tolist(), [[1], [0]]).pareto_optimal is False
    report = check(instance, [[0], [1]])
    assert (report.pareto_optimal, report.conflicts, report.broken_constraints) == (True, ((0, 0),), [])


def test_only_a_proof_is_called_one():
    costs = np.random.default_rng(3).integers(1, 30, (4, 16))
    bundles = oracle.find(costs, "egalitarian & po").value
    report = check(costs, bundles)
    assert (report.holds("po"), report.holds("fpo")) == (True, False)
    assert report.verdict("po").basis in ("exact search", "solver")
    assert "Proved" not in report.verdict("po").reason


def test_a_report_shows_as_a_table_in_which_names_stay_text():
    html = check({"<b>": [1, 1, 1], "Bo": [1, 1, 1]}, {"<b>": [0, 1, 2]})._repr_html_()
    assert ("&lt;b&gt; would" in html, "<b>" in html, "no (proof)" in html) == (True, False, True)


def test_a_report_can_be_pickled_after_any_question():
    report = check(ROTA, [[0, 1, 2], [3]])
    answers = [report.holds(claim) for claim in ("efx", "balanced", "po")]
    assert answers == [pickle.loads(pickle.dumps(report)).holds(claim) for claim in ("efx", "balanced", "po")]


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.uint32, np.int64, np.uint64])
def test_costs_at_the_top_of_their_type_do_not_overflow(kind):
    top = int(np.iinfo(kind).max)
    costs = [[top, top, top - 1, 1], [top, top - 2, top, top], [3, top, top, top]]
    for limits in {}, {"max_load": 2}:
        narrow, wide = (
            check(Instance(table, **limits), [[0, 1], [2], [3]], weights=[1, 2, 3])
            for table in (
                np.array(costs, kind),
                [[Fraction(cost, 7) * 10**30 for cost in row] for row in costs],
            )
        )
        for notion in "ef", "wef", "prop", "wprop", "eq":
            assert narrow.factor(notion) == wide.factor(notion) > 1
        assert narrow.holds("fpo") is wide.holds("fpo") is False
