"""The names of `bichores`, `bichores.steps`, `bichores.fairpyx` and `bichores.report.page`."""

import json
import math
from fractions import Fraction
from inspect import Parameter, signature
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import bichores
import oracle
from bichores import steps
from bichores.fairpyx import costs_of, divide_chores
from bichores.report.page import report_page
from fuzz import strategies

NAMED = {"Ana": {"Bins": 1, "Oven": 3}, "Bo": {"Bins": 3, "Oven": 1}}
SMALL = {"Ana": [1, 3, 3], "Bo": [3, 1, 3]}
ASKED = "engine time_limit"
SIGNATURES = [
    (bichores.solve, "costs algorithm weights", "observe time_limit"),
    (bichores.check, "costs bundles", "weights prices time_limit"),
    (bichores.certify, "costs bundles", "algorithm time_limit"),
    (bichores.verify, "certificate", "time_limit"),
    (bichores.generate, "family agents chores k seed", ""),
    (bichores.read_instance, "source", "k low sheet transpose"),
    (bichores.Instance, "costs", "agents chores conflicts unit"),
    (report_page, "result steps", "title notes"),
    (divide_chores, "alloc method time_limit explanation_logger", ""),
    (costs_of, "instance", ""),
    (oracle.pareto_improvement, "costs bundles", ASKED),
    (oracle.find_efx, "costs pareto_optimal", f"beta {ASKED}"),
    (oracle.efx_allocations, "costs pareto_optimal", ASKED),
    (oracle.count_efx, "costs pareto_optimal", ASKED),
    (oracle.best_factor, "costs pareto_optimal", ASKED),
    (oracle.Oracle, f"costs {ASKED}", ""),
    (strategies.instances, "k", "max_agents max_chores"),
    (strategies.binary_instances, "", "max_agents max_chores"),
    (strategies.additive_instances, "", "max_agents max_chores"),
]
STEPS = {
    "": "Step EquilibriumReached",
    "bundles": "Deal EasyChoresDealt HardChoresDealt",
    "groups": "GroupsFormed",
    "agents": "GroupRaised",
    "transfers": "Trade PathResolved DirectMove ThreeWayMove BundleSwapped ChoresSwapped HighChoreMoved "
    "FreeChoresTaken FactorLowered",
    "transfers raised": "Repricing ConflictsAvoided OracleConsulted",
}


@pytest.mark.parametrize(("function", "positional", "keywords"), SIGNATURES)
def test_arguments_keep_their_names_and_places(function, positional, keywords):
    parameters = signature(function).parameters
    by_place = [name for name, p in parameters.items() if p.kind is Parameter.POSITIONAL_OR_KEYWORD]
    assert by_place[: len(positional.split())] == positional.split()
    assert set(keywords.split()) <= set(parameters)


@pytest.mark.parametrize(
    "costs",
    [
        [[1, 2.5], ["5/2", 1]],
        [[0.1, 0.25], [Fraction(5, 2), 1]],
        np.array([[2, 5], [5, 2]]),
        pd.DataFrame([[2, 5], [5, 2]]),
        {0: {0: 2, 1: 5}, 1: {0: 5, 1: 2}},
        bichores.Instance([[2, 5], [5, 2]]),
    ],
)
def test_costs_come_in_every_documented_form(costs):
    result = bichores.solve(costs)
    assert (result.bundles, result.guarantee) == ({0: (0,), 1: (1,)}, Fraction(8, 5))


def test_an_instance_has_names_and_exact_costs():
    instance = bichores.Instance(
        [[1, 3, 3], [3, 1, 3]], agents=["A", "B"], chores=["x", "y", "z"], unit=Fraction(1, 2)
    )
    assert (instance.n, instance.m) == (2, 3)
    assert (list(instance.agents), list(instance.chores)) == (["A", "B"], ["x", "y", "z"])
    assert instance.cost(0, 1) == Fraction(3, 2) == instance.tolist()[0][1] * instance.unit


def test_a_result_has_its_attributes():
    result = bichores.solve(NAMED)
    assert isinstance(result, bichores.Result)
    assert isinstance(result.report, bichores.Report)
    assert (result.bundles, result.costs) == ({"Ana": ("Bins",), "Bo": ("Oven",)}, {"Ana": 1, "Bo": 1})
    assert (result.efx_factor, result.guarantee, result.pareto_optimal) == (1, Fraction(5, 3), True)
    assert (result.algorithm, result.prices, result.conflicts) == ("auto", {"Bins": 1, "Oven": 1}, ())
    assert bichores.verify(json.loads(json.dumps(result.certificate)), time_limit=5).valid is True
    assert "<table" in result._repr_html_()


def test_the_rota_keeps_its_documented_allocation():
    result = bichores.solve(bichores.read_instance("rota.csv").instance)
    assert (result.bundles["Ana"], result.costs["Ana"]) == (("Bins", "Dishes", "Oven"), 5)


@pytest.mark.parametrize(
    ("algorithm", "bound"), [("auto", "7/4"), ("lwz", "7/4"), ("exact", "5/4"), ("ef1", "99")]
)
def test_each_algorithm_keeps_its_promise(algorithm, bound):
    result = bichores.solve(bichores.generate("he-tao", 4), algorithm, time_limit=60)
    assert (result.algorithm, result.pareto_optimal, result.report.ef1) == (algorithm, True, True)
    assert Fraction(5, 4) <= result.efx_factor <= Fraction(bound)


def test_binary_costs_get_efx_and_exact_takes_any_costs():
    assert bichores.solve([[0, 2, 2, 2], [0, 0, 2, 2]], "lwz").efx_factor == 1
    assert bichores.solve([[1, 2, 7], [4, 5, 3]], "exact").efx_factor == 1


@pytest.mark.parametrize("weights", [[3, 1], {0: 3, 1: 1}])
def test_weights_give_weighted_ef1(weights):
    result = bichores.solve([[1] * 8] * 2, "auto", weights)
    assert (len(result.bundles[0]), result.report.weighted_ef1) == (6, True)


def test_a_conflict_is_avoided_or_else_reported():
    assert bichores.solve(bichores.Instance([[3], [3]], conflicts=[(0, 0)])).bundles == {0: (), 1: (0,)}
    with pytest.warns(bichores.ConflictWarning):
        result = bichores.solve(bichores.Instance([[3]], conflicts=[(0, 0)]))
    assert result.conflicts == result.report.conflicts == ((0, 0),)


def test_an_observer_hears_each_step():
    heard = []
    bichores.solve([[1, 1, 1, 1], [1, 3, 3, 3]], observe=heard.append)
    kinds = [
        "EasyChoresDealt",
        "HardChoresDealt",
        "GroupsFormed",
        "GroupRaised",
        "DirectMove",
        "EquilibriumReached",
    ]
    known = [step for step in heard if type(step).__name__ in kinds]
    assert [type(step) for step in known] == [getattr(steps, kind) for kind in kinds]
    assert all(isinstance(step, steps.Step) for step in heard)
    (move,) = known[4].transfers
    assert (move.giver, move.taker, move.chore in known[0].bundles[0]) == (0, 1, True)


@pytest.mark.parametrize(("fields", "kinds"), STEPS.items())
def test_steps_keep_their_classes_and_fields(fields, kinds):
    for kind in kinds.split():
        assert set(fields.split()) <= set(signature(getattr(steps, kind)).parameters)
        assert issubclass(getattr(steps, kind), steps.Step)


def test_check_gives_verdicts_and_witnesses():
    report = bichores.check(SMALL, {"Ana": [1, 2], "Bo": [0]}, weights=[1, 1], time_limit=5)
    assert (report.ef, report.ef1, report.efx, report.weighted_ef1) == (False,) * 4
    assert (report.efx_factor, report.pareto_optimal, report.prices) == (3, False, None)
    assert (report.bundles, report.costs) == ({"Ana": (1, 2), "Bo": (0,)}, {"Ana": 6, "Bo": 3})
    for envy in report.ef1_violation, report.efx_violation, report.weighted_ef1_violation:
        assert (envy.agent, envy.rival, envy.own, envy.theirs, envy.factor) == ("Ana", "Bo", 3, 1, 3)
        assert envy.without in (1, 2)
        assert "Ana" in str(envy)
    assert (report.ef_violation.without, report.ef_violation.own) == (None, 6)
    trade = {(move.chore, move.giver, move.taker) for move in report.improvement}
    assert trade == {(1, "Ana", "Bo"), (0, "Bo", "Ana")}
    assert "Ana" in str(report)


def test_check_takes_any_costs_and_the_factor_may_be_infinite():
    report = bichores.check([[1, 3, 3], [3, 1, 3]], [[0, 1, 2], []])
    assert (report.efx, report.efx_factor, report.pareto_optimal) == (False, math.inf, True)
    assert (set(report.prices), report.improvement) == ({0, 1, 2}, None)
    assert bichores.check([[1, 2], [1, 3]], [[0], [1]]).pareto_optimal is True


def test_check_grades_prices():
    good = bichores.check(SMALL, [[0, 2], [1]], prices=[1, 1, 3]).price_report
    assert (good.equilibrium, good.pef1, good.pefx_factor) == (True, True, 3)
    assert (good.bad_bargain, good.unfair_pair) == (None, None)
    bad = bichores.check(SMALL, [[0, 1, 2], []], prices=[1, 1, 3]).price_report
    assert (bad.equilibrium, bad.pef1) == (False, False)
    assert None not in (bad.bad_bargain, bad.unfair_pair)


def test_certify_and_verify_give_their_findings():
    found = bichores.certify(bichores.generate("he-tao", 4), algorithm="lwz", time_limit=60)
    assert isinstance(found, bichores.Certification)
    assert (found.certified, found.best_factor, found.efx_exists) == (True, Fraction(5, 4), True)
    assert (found.pareto_optimal, found.guarantee, found.report.efx) == (True, Fraction(7, 4), False)
    assert bichores.certify(SMALL, [[1, 2], [0]]).certified is False
    certificate = bichores.solve(NAMED).certificate
    verification = bichores.verify(certificate)
    assert verification
    for outcome in found, verification:
        assert all(v.name and v.holds in (True, False) and v.reason in str(outcome) for v in outcome.verdicts)
    forged = bichores.verify(certificate | {"claims": {"efx_factor": "9/8"}})
    assert (forged.valid, bool(forged)) == (False, False)


@pytest.mark.parametrize("family", ["uniform", "sparse", "skewed", "nested", "private-block", "he-tao"])
def test_generate_makes_each_family_again_from_its_seed(family):
    instance = bichores.generate(family, 6, 13, 7, 1)
    assert (instance.n, instance.m) == (6, 13)
    assert {instance.cost(i, e) for i in range(6) for e in range(13)} == {1, 7}
    assert instance.tolist() == bichores.generate(family, agents=6, k=7, seed=1).tolist()


def test_errors_keep_their_classes():
    assert issubclass(bichores.InputError, ValueError)
    assert issubclass(bichores.InternalError, Exception)
    for call in (
        lambda: bichores.solve([[1, -1]]),
        lambda: bichores.solve([[1, 2, 3]], "lwz"),
        lambda: bichores.solve([[1]], "no such algorithm"),
        lambda: bichores.check([[1, 2], [2, 1]], [[0], []]),
        lambda: bichores.read_instance(Path("absent.csv")),
    ):
        with pytest.raises(bichores.InputError):
            call()


def test_the_page_holds_its_title_and_notes_and_is_the_same_each_time():
    heard = []
    result = bichores.solve(NAMED, observe=heard.append)
    page = report_page(result, heard, title="This <week>", notes=["As agreed on Monday."])
    assert all(text in page for text in ("<html", "This &lt;week&gt;", "As agreed on Monday.", "Oven"))
    assert page == report_page(result, heard, title="This <week>", notes=["As agreed on Monday."])
    assert "Oven" in report_page(result, [], title="")


class Builder:
    """The parts of fairpyx's `AllocationBuilder` and `Instance` that the released adapter used."""

    def __init__(self, valuations):
        self.bundles = {agent: set() for agent in valuations}
        self.instance = SimpleNamespace(
            agents=list(valuations),
            items=list(valuations["Ana"]),
            agent_item_value=lambda agent, item: valuations[agent][item],
            agent_capacity=lambda _: len(valuations["Ana"]),
            agent_entitlement=lambda _: 1,
            agent_conflicts=lambda _: (),
            item_capacity=lambda _: 1,
            item_conflicts=lambda _: (),
        )

    def remaining_agents(self):
        return self.instance.agents

    def remaining_items(self):
        return self.instance.items

    def give(self, agent, item):
        self.bundles[agent].add(item)


def test_the_fairpyx_adapter_divides_negative_valuations():
    builder = Builder({"Ana": {"Bins": -1, "Dishes": -1}, "Bo": {"Bins": -1, "Dishes": -3}})
    told = []
    divide_chores(builder, "lwz", 10, SimpleNamespace(info=lambda *words: told.append(words)))
    assert builder.bundles == {"Ana": {"Dishes"}, "Bo": {"Bins"}}
    assert told
    assert costs_of(builder.instance).tolist() == [[1, 1], [1, 3]]
    with pytest.raises(bichores.InputError):
        costs_of(Builder({"Ana": {"Cake": 1}}).instance)
