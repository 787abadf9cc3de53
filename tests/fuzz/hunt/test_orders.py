"""A user's own code may look at the order, whatever it promises. No hunt may then give a false verdict."""

import json
import random
import sys
from contextlib import nullcontext
from itertools import combinations, permutations, product
from types import ModuleType

import pytest

import bichores
from fuzz.hunt import arguments, hunt, question
from fuzz.hunt.orders import every_order, some_orders
from fuzz.hunt.pools import Workers
from oracle.notions import All, Any, Fairness, Notion


@pytest.fixture
def own(monkeypatch, tmp_path):
    """Offers a notion as `own:notion`, hunts in this process, and leaves the promise of symmetry untested."""
    module = ModuleType("own")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "own", module)
    monkeypatch.setattr(question, "load", lambda _: module.notion)
    monkeypatch.setattr(arguments, "_TRIALS_OF_SYMMETRY", 0)
    monkeypatch.setattr("fuzz.hunt.runner._workers", lambda *_: nullcontext(Workers()))
    return lambda notion: setattr(module, "notion", notion)


def test_the_orders_of_a_matrix_are_its_renamings_that_keep_the_weights():
    costs, weights = [[1, 1, 2], [1, 3, 2], [2, 1, 1]], (1, 2, 1)
    orders = product([(0, 1, 2), (2, 1, 0)], permutations(range(3)))
    wanted = sorted([[costs[i][e] for e in chores] for i in agents] for agents, chores in orders)
    assert sorted(every_order(costs, weights)) == wanted
    assert all(member in wanted for member in some_orders(costs, weights))


def round_robin_cost(told, true_row):
    left, held = list(range(len(true_row))), []
    for turn in range(len(left)):
        left.remove(chore := min(left, key=told[turn % 2].__getitem__))
        held += [chore] * (turn % 2 == 0)
    return sum(true_row[e] for e in held)


def round_robin_cannot_be_manipulated(costs):
    lies = product((1, 3), repeat=len(costs[0]))
    return all(
        round_robin_cost([lie, costs[1]], costs[0]) >= round_robin_cost(costs, costs[0]) for lie in lies
    )


def test_a_function_is_shown_every_order():
    result = hunt(round_robin_cannot_be_manipulated, agents=2, chores="1..4", k=3)
    assert result.holds is False
    assert not any(round_robin_cannot_be_manipulated(found.costs) for found in result.counterexamples)
    seen = []
    result = hunt(lambda costs: seen.append(str(costs)) is None, agents=2, chores=3, k=3)
    assert (len(seen), len(set(seen)), result.classes, result.assumed) == (64, 64, 13, ())
    assert "tried in every order" in str(result)


def test_above_a_million_matrices_a_function_sees_some_orders_and_the_verdict_says_so():
    seen = []
    result = hunt(lambda costs: seen.append(costs) is None, agents=2, chores=10, k=3)
    assert (result.holds, len(seen)) == (True, 3 * result.classes)
    assert "assuming that the order of agents and chores never matters" in str(result)
    assert result.to_dict()["assumed"]


def test_a_checkpoint_that_tried_one_order_resumes_and_says_so(own, tmp_path):
    own(lambda _: True)
    options = {"agents": 2, "chores": 2, "k": 3, "checkpoint": tmp_path / "c.json"}
    assert hunt("own:notion", **options).assumed == hunt("own:notion", **options).assumed == ()
    content = json.loads((tmp_path / "c.json").read_text())
    del content["layout"]["every_order"], content["sha256"]
    (tmp_path / "c.json").write_text(json.dumps(content | {"sha256": question.checksum(content)}))
    assert hunt("own:notion", **options).assumed


def ef2(p):
    def envy_ends(i, j):
        for e, f in combinations(p.chores, 2):
            load = p.own_cost(i) - p.cost(i, e) - p.cost(i, f)
            yield All(p.holds(i, e), p.holds(i, f), load <= p.cost(i, p.bundle(j)))

    return All(Any(p.size(i) <= 2, envy_ends(i, j)) for i, j in permutations(p.agents, 2))


def test_ef2_holds_although_it_is_wrong_about_identical_chores(own):
    own(Notion("ef2", "EF2", ef2, symmetric=True))
    result = hunt("own:notion", agents=2, chores=5, k=3, agent_types=1)
    assert (result.holds, result.assumed) == (True, ())


def test_a_subclass_of_a_built_in_family_is_judged_by_its_own_formula(own):
    stricter = type("Stricter", (Fairness,), {})("ef", "1", "EF1, and nobody has a chore.")
    stricter.define = lambda p: All(p.size(i) <= 0 for i in p.agents)
    own(stricter)
    assert hunt("own:notion", agents=2, chores=2, k=3).holds is False
    assert hunt("own:notion", agents=2, chores=2, costs="any").holds is False


def test_declared_breakpoints_are_named_as_an_assumption(own):
    """The notion fails for k above 100, which its breakpoints hide."""
    own(Notion("", "", lambda p: p.cost(0, 0) <= 100 * p.cost(0, 1), breakpoints=lambda *_: ()))
    result = hunt("own:notion", agents=1, chores=2, k="all")
    assert (result.holds, result.basis) == (True, "exact search")
    assert "assuming that the verdicts of own:notion turn only at the declared breakpoints" in str(result)


def test_types_over_real_costs_assume_the_promise_and_give_no_proof(own, tmp_path, capsys):
    own(Notion("", "", lambda p: All(p.own_cost(i) <= p.cost(i, p.chores) for i in p.agents), symmetric=True))
    options = {"agents": 2, "chores": 3, "costs": "any", "certificate": tmp_path / "p.json"}
    result = hunt("own:notion", chore_types=2, **options)
    assert (result.holds, result.basis, result.certificate) == (True, "solver", None)
    assert result.assumed == ("own:notion is symmetric, as it declares",)
    assert "p.json was not written: the verdict assumes" in capsys.readouterr().err
    result = hunt("own:notion", **options)
    assert (result.basis, result.assumed, result.certificate["claims"]["always"]["lemmas"]) == (
        "proof",
        (),
        [],
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_false_promise_of_symmetry_never_gives_a_false_verdict(own, seed):
    """The notion can fail only where certain cells cost more than all others, so the order matters."""
    dice = random.Random(seed)
    cells = dice.sample(list(product(range(2), range(3))), 6)
    cut = dice.randint(1, 5)
    pairs = list(product(cells[:cut], cells[cut:]))
    i, (e, f) = dice.randrange(2), dice.sample(range(3), 2)

    def define(p):
        is_light = All(p.holds(i, e), p.own_cost(i) < p.cost(i, f))
        return Any(is_light, (p.cost(*hard) <= p.cost(*easy) for hard, easy in pairs))

    def is_met(costs):
        return costs[i][e] < costs[i][f] or any(costs[a][b] <= costs[c][d] for (a, b), (c, d) in pairs)

    own(Notion("", "", define, has_factor=False, symmetric=True))
    truth = all(map(is_met, product(product((1, 2), repeat=3), repeat=2)))
    census = hunt("own:notion", agents=2, chores=3, k=2, keep=2)
    assert (census.holds, census.assumed) == (truth, ())
    over_reals = hunt("own:notion", agents=2, chores=3, costs="positive", certificate="p.json")
    with_types = hunt("own:notion", agents=2, chores=3, costs="positive", agent_types=1)
    for result in census, over_reals, with_types:
        assert truth or not result.holds or (result.assumed and result.basis != "proof")
        for found in result.counterexamples:
            assert not is_met(found.costs)
            assert bichores.verify(found.certificate).valid
