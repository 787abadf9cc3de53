import json
import math
import shlex
import shutil
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import pytest

import fuzz
from bichores import InputError
from examples import algorithms
from examples.algorithms import envy_cycles, longest_first, round_robin, weighted_picking
from fuzz.hunt import hunt as hunt_in_python
from fuzz.hunt.paths.search import TargetSearch
from fuzz.hunt.pools import Workers
from oracle import Oracle


def settle(claim, target, agents=2, chores=3, **options):
    options |= {} if options.keys() & {"k", "values", "costs"} else {"costs": "any"}
    return hunt_in_python(claim, target=target, agents=agents, chores=chores, **options)


@pytest.mark.parametrize(
    ("claim", "target", "options"),
    [
        ("ef1 & balanced & mms(2-1/n)", round_robin, {"agents": "1..3", "chores": "1..4"}),
        ("wef1", weighted_picking, {"chores": 4, "weights": "1,2"}),
        ("ef1", envy_cycles, {"chores": 4}),
        ("efx & eefx", envy_cycles, {"agents": 3, "chores": 4, "costs": "ordered"}),
        ("efx & mms(4/3-1/(3n))", longest_first, {"costs": "identical"}),
        ("ef1", round_robin, {"k": "all"}),
        ("mms(4/3)", round_robin, {"k": "1..3/2"}),
    ],
)
def test_the_examples_keep_their_guarantees(claim, target, options):
    result = settle(claim, target, **options)
    assert (result.holds, result.complete, result.basis) == (True, True, "solver")


def test_round_robin_has_one_cone_for_each_order_of_picks():
    assert settle("ef1", round_robin, chores=5).classes == math.factorial(5)


@pytest.mark.parametrize("claim", ["efx", "po", "mms", "pmms", "eefx", "mxs", "prop", "utilitarian(2)"])
def test_a_failure_of_any_kind_of_notion_is_small_and_the_oracle_agrees(claim):
    (found,) = settle(claim, round_robin, costs="positive").counterexamples
    assert Oracle(found.costs).check(round_robin(found.costs), claim).value
    assert 0 < min(map(min, found.costs)) <= max(map(max, found.costs)) <= 9


def test_an_unknown_k_is_followed_to_its_one_bad_value():
    def target(costs):
        (a, b), _ = costs
        return [0, 0] if 7 * a == 17 * b else [0, 1]

    assert settle("ef1", target, chores=2, k="all").counterexamples[0].costs[0] == [17, 7]
    assert settle("ef1", target, chores=2, k="2..17/7").holds is False
    assert settle("ef1", target, chores=2, k="5/2..9").holds


def test_listed_costs_come_in_every_order():
    seen = set()

    def target(costs):
        seen.add(str(costs))
        return round_robin(costs)

    result = settle("ef1", target, values="0,1,3", worst="mms")
    assert (result.holds, result.basis) == (True, "exact search")
    assert result.classes == len(seen) == 3**6
    assert result.worst.factor == result.worst.at_most == Fraction(4, 3)


@pytest.mark.parametrize(
    ("target", "chores", "costs", "notion", "supremum"),
    [
        (round_robin, 3, "any", "mms", Fraction(3, 2)),
        (round_robin, 3, "any", "efx", math.inf),
        (round_robin, 2, "any", "mms", 1),
        (longest_first, 5, "identical,ordered", "mms", Fraction(7, 6)),
        (longest_first, 5, "identical,ordered", "egalitarian", Fraction(7, 6)),
    ],
)
def test_the_worst_factor_is_exact_and_attained(target, chores, costs, notion, supremum):
    worst = settle("ef1", target, chores=chores, costs=costs, worst=notion).worst
    assert worst.factor == worst.at_most == supremum
    if supremum != 1:
        assert Oracle(worst.example.costs).factor(target(worst.example.costs), notion).value == supremum


def test_a_fault_in_one_order_of_the_chores_is_not_hidden_by_the_other_orders():
    def target(costs):
        bundles = longest_first(costs)
        order = sorted(range(3), key=costs[0].__getitem__, reverse=True)
        return [[order[0], order[2]], [order[1]]] if order == [2, 0, 1] else bundles

    assert settle("mms", longest_first, costs="identical").holds
    assert settle("mms", target, costs="identical").holds is False


def test_a_supremum_that_is_not_attained_comes_with_a_near_instance():
    def target(costs):
        a, b = costs[0]
        return [0, 0] if 7 * b < 3 * a else [0, 1]

    result = settle("mms(2)", target, chores=2, worst="mms")
    assert result.worst.at_most == Fraction(10, 7)
    assert Fraction(10, 7) - Fraction(1, 1000) <= result.worst.factor < Fraction(10, 7)
    assert "approaches 10/7" in str(result)
    unbounded = settle("ef1", round_robin, costs="positive", worst="efx").worst
    assert 1000 <= unbounded.factor < unbounded.at_most == math.inf


@pytest.mark.parametrize("costs", [{"costs": "any"}, {"values": "1,2"}])
def test_what_a_target_rejects_is_left_out_and_counted(costs):
    def picky(costs):
        if costs[0] != costs[1]:
            raise fuzz.Reject
        return longest_first(costs)

    def refusing(costs):
        raise fuzz.Reject

    result = settle("efx", picky, **costs)
    assert result.holds
    assert "rejected" in result.notes[-1]
    assert settle("efx", refusing, **costs).holds is None


def test_a_conjecture_may_reject_too():
    def small(costs):
        if sum(map(sum, costs)) > 6:
            raise fuzz.Reject
        return True

    result = hunt_in_python(small, agents=2, chores=2, k=2)
    assert result.holds
    assert "small rejected 2 instances, which the verdict leaves out" in result.notes
    assert hunt_in_python(small, agents=2, chores=4, k=2).holds is None


def test_a_crash_is_a_failure():
    result = settle("ef1", lambda costs: [0, 1] if costs[0][0] <= 5 * costs[1][1] else 1 // 0, chores=2)
    assert "ZeroDivisionError" in result.counterexamples[0].reason


def test_a_failure_replays_in_the_fuzzer_with_its_weights(hunt, program, tmp_path):
    shutil.copy(algorithms.__file__, tmp_path / "picking.py")
    ending = hunt("wefx --target picking:weighted_picking --agents 2 --chores 4 --costs any --weights 1,2")
    assert ending.status == 1
    replay = shlex.split(ending.out.splitlines()[-1])
    assert json.loads(Path(replay[3]).read_text())["weights"] == [1, 2]
    assert "FAILED: wefx" in program(shlex.join(replay[1:])).out


def test_a_checkpoint_resumes_to_the_same_result(tmp_path, monkeypatch):
    monkeypatch.setattr("fuzz.hunt.runner.local_workers", _in_this_process)
    options = {"chores": 4, "worst": "mms", "checkpoint": tmp_path / "hunt.json"}
    run, calls = TargetSearch.run, []

    def interrupted(search, shard):
        calls.append(shard)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return run(search, shard)

    monkeypatch.setattr(TargetSearch, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        settle("ef1", "examples.algorithms:round_robin", **options)
    resumed = settle("ef1", "examples.algorithms:round_robin", **options)
    assert [shard.number for shard in calls] == [0, 1, 1]
    assert (resumed.holds, resumed.classes, resumed.worst.at_most) == (True, 24, Fraction(3, 2))
    with pytest.raises(InputError, match="another search"):
        settle("ef1", "examples.algorithms:envy_cycles", **options)


def _in_this_process(*_):
    return nullcontext(Workers())


@pytest.mark.parametrize(
    ("claim", "options", "cause"),
    [
        ("efx -> mms", {}, "needs a claim"),
        ("tight", {"k": 2}, "needs a claim"),
        ("fpo", {}, "not linear"),
        ("efx(2-1/k)", {"k": "all"}, "not linear"),
        ("ef1", {"agent_types": 1}, "agent_types"),
        ("ef1", {"certificate": "proof.json"}, "cannot prove"),
        ("ef1", {"worst": "wef1"}, "weighted claim"),
        ("wef1", {}, "parameter named weights"),
        ("ef1", {"jobs": 2}, "MODULE:FUNCTION"),
        ("ef1", {"k": 2, "chores": 30}, "hopeless"),
    ],
)
def test_what_cannot_be_asked_is_refused_with_the_cause(claim, options, cause):
    with pytest.raises(InputError, match=cause):
        settle(claim, round_robin, **options)


def test_a_failure_with_a_zero_among_many_values_is_not_shrunk_below_zero():
    def target(costs):
        a, b, c, d = costs[0]
        return [] if a == 0 and a < b < c < d else [0] * 4

    assert settle("ef1", target, agents=1, chores=4).counterexamples[0].costs == [[0, 1, 2, 3]]


def test_a_counterexample_for_an_unknown_k_has_a_whole_heading():
    assert "Counterexample 1: 2 agents, 3 chores.\n" in str(settle("efx", round_robin, k="all"))
