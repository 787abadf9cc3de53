import sys

import pytest

from bichores import InputError, Instance, InternalError, algorithms, solve
from bichores.algorithms.registry import Algorithm, Solution, discover
from bichores.api.solve import ALGORITHMS

ROUND_ROBIN = '''
"""The agents take turns, and each picks the cheapest chore that is left."""

from bichores.algorithms.registry import Algorithm, Request, Solution


def round_robin(request: Request) -> Solution:
    costs, left = request.instance.tolist(), list(range(request.instance.m))
    bundles: list[list[int]] = [[] for _ in costs]
    for turn in range(len(left)):
        agent = turn % len(costs)
        left.remove(chore := min(left, key=costs[agent].__getitem__))
        bundles[agent].append(chore)
    return Solution(bundles)


ROUND_ROBIN = Algorithm("round-robin", "agents pick in turns", "any", "ef1", round_robin)
'''


@pytest.fixture
def new_file(tmp_path, monkeypatch):
    """Add one file to the package of algorithms, and register what a fresh start would find in it."""

    def add(source):
        (tmp_path / "newcomer.py").write_text(source)
        monkeypatch.setattr(algorithms, "__path__", [*algorithms.__path__, str(tmp_path)])
        for name, algorithm in discover().items():
            if name not in ALGORITHMS:
                monkeypatch.setitem(ALGORITHMS, name, algorithm)

    yield add
    sys.modules.pop("bichores.algorithms.newcomer", None)


def test_a_new_algorithm_takes_one_file(new_file, run):
    new_file(ROUND_ROBIN)
    result = solve([[1, 1], [1, 3]], "round-robin")
    assert (result.algorithm, result.promise, result.bundles) == ("round-robin", "ef1", {0: (0,), 1: (1,)})
    assert not result.pareto_optimal
    assert run("solve rota.csv --algorithm round-robin --json").json["algorithm"] == "round-robin"
    with pytest.raises(InputError, match="round-robin algorithm takes no copies"):
        solve(Instance([[1], [1]], copies=2), "round-robin")


def test_a_refusal_does_not_blame_rules_that_were_not_given():
    with pytest.raises(InputError, match="takes no instance that --scale"):
        solve(Instance([[1], [1]], pinned=[]), "lwz")


def test_a_name_cannot_be_taken_twice(new_file):
    with pytest.raises(ImportError, match="second algorithm named lwz"):
        new_file(ROUND_ROBIN.replace("round-robin", "lwz"))


@pytest.mark.parametrize(
    ("bundles", "complaint"),
    [
        ([[0, 1], []], "broke its promise of ef1"),
        ([[0], [0]], "no allocation"),
        ([[0], [1]], "breaks a constraint"),
    ],
)
def test_every_result_is_held_to_its_promise(monkeypatch, bundles, complaint):
    faulty = Algorithm("faulty", "", "any", "ef1", lambda _: Solution(bundles), constraints=True)
    monkeypatch.setitem(ALGORITHMS, "faulty", faulty)
    with pytest.raises(InternalError, match=complaint):
        solve(Instance([[1, 2], [2, 1]], pinned=[(0, 1)]), "faulty")


@pytest.mark.parametrize(
    ("instance", "weights", "chosen", "promise"),
    [
        (Instance([[1, 3], [3, 1]]), None, "auto", "efx(5/3) & fpo"),
        (Instance([[1, 3], [3, 1]]), {0: 2}, "best", "wef1 & fpo"),
        (Instance([[1, 3], [2, 1]]), None, "best", "po"),
        (Instance([[1, 3], [3, 1]], max_load=1), None, "best", "po"),
    ],
)
def test_auto_chooses_by_domain(instance, weights, chosen, promise):
    result = solve(instance, weights=weights)
    assert (result.algorithm, result.promise) == (chosen, promise)


def test_an_algorithm_may_name_any_domain(monkeypatch):
    picky = Algorithm("picky", "", "positive,ordered", "ef1", lambda _: Solution([[0], [1]]))
    monkeypatch.setitem(ALGORITHMS, "picky", picky)
    assert solve([[3, 1], [2, 2]], "picky").algorithm == "picky"
    with pytest.raises(InputError, match="takes only positive,ordered costs"):
        solve([[3, 1], [1, 2]], "picky")
