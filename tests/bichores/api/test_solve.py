import json
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import oracle
from bichores import InputError, Instance, InternalError, generate, solve, verify
from bichores.algorithms import bivalued
from bichores.algorithms.market import Market
from bichores.api import solve as solver
from tests.known import KNOWN
from tests.random_instances import any_instances, constrained_instances

ROTA = {"Ana": {"Bins": 1, "Oven": 3, "Lawn": 3}, "Bo": {"Bins": 3, "Oven": 1, "Lawn": 3}}


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
@pytest.mark.parametrize(
    ("costs", "guarantee"),
    [
        ([[1, 3, 3], [10, 30, 10]], Fraction(5, 3)),
        ([[2, 5, 5], [5, 5, 5]], Fraction(8, 5)),
        ([[0.1, 0.2, 0.2], [3, 6, 3]], 1),
        ([[4, 4], [7, 7]], 1),
        ([[1, 3, 3]], Fraction(5, 3)),
        ([[], []], 1),
        ([[1], [5], [5]], 1),
        ([[1, 10**20, 1], [10**20, 1, 10**20]], 2 - Fraction(1, 10**20)),
        ([[0, 4, 4], [9, 0, 9], [2, 2, 2], [0, 0, 0]], 1),
        (np.array([[1, 255, 255, 255], [255, 1, 255, 255]], np.uint8), 2 - Fraction(1, 255)),
        (np.array([[1, 2**63, 2**63], [2**63, 1, 1]], np.uint64), 2 - Fraction(1, 2**63)),
    ],
)
def test_every_kind_of_bivalued_input_is_solved_and_verifies(costs, guarantee, algorithm):
    result = solve(costs, algorithm)
    assert result.guarantee == (None if algorithm in ("ef1", "market", "best") else guarantee)
    assert oracle.pareto_improvement(costs, list(result.bundles.values())) is None
    assert verify(json.loads(json.dumps(result.certificate)))


def test_results_are_in_the_users_names_and_units():
    frame = pd.DataFrame(ROTA).T / 2
    result = solve(frame)
    assert result.bundles == solve(ROTA).bundles == {"Ana": ("Bins", "Lawn"), "Bo": ("Oven",)}
    assert result.costs == {"Ana": 2, "Bo": Fraction(1, 2)}


@pytest.mark.parametrize("case", KNOWN["instances"], ids=lambda case: case["name"])
def test_exact_reaches_the_known_least_factor(case):
    assert solve(case["costs"], "exact").efx_factor == Fraction(case["best_factor_with_po"])


def test_exact_takes_any_costs_and_its_certificates_verify():
    for costs in any_instances(150, seed=1):
        result = solve(costs, "exact")
        assert result.efx_factor == oracle.best_factor(costs, True)[0]
        assert verify(result.certificate)


def test_exact_goes_on_from_the_oracle_where_the_search_falls_short(monkeypatch):
    monkeypatch.setattr(bivalued, "lower_factor", lambda market, *_: market)
    short = next(
        c for c in (generate("uniform", 3, 7, 4, seed) for seed in range(99)) if solve(c).efx_factor > 1
    )
    assert solve(short, "exact").efx_factor == 1


def test_exact_out_of_time_is_undecided():
    with pytest.raises(oracle.Undecided):
        solve(generate("he-tao", 4), "exact", time_limit=0)


@pytest.mark.parametrize(
    ("bundles", "complaint"),
    [
        ([[0], [1]], "no allocation"),
        ([[1, 2], [0]], "no equilibrium"),
        ([[0, 2, 3, 4], [1]], "broke its promise"),
    ],
)
def test_a_wrong_result_never_leaves_solve(monkeypatch, bundles, complaint):
    m = max(3, sum(map(len, bundles)))
    monkeypatch.setattr(bivalued, "lwz", lambda costs, _: Market(costs, bundles))
    with pytest.raises(InternalError, match=complaint):
        solve([[1, 3, 3, 3, 3][:m], [3, 1, 3, 3, 3][:m]], "lwz")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "worst"}, 'no algorithm "worst"'),
        ({"algorithm": "lwz", "weights": [1, 2]}, "takes no weights"),
        ({"weights": [1]}, "1 weights were given for 2 agents"),
        ({"weights": [1, 0]}, 'weight of agent "Bo" is 0'),
        ({"weights": {"Ana": 1, "Cy": 1}}, 'no agent named "Cy"'),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(ROTA, **arguments)


def test_the_output_does_not_depend_on_the_hash_seed_and_loads_no_solver():
    program = (
        "import bichores, sys; costs = bichores.generate('private-block', 9, 33, 4, 5).tolist();"
        "print(bichores.solve({f'a{i}': {f'c{e}': c for e, c in enumerate(r)} for i, r in enumerate(costs)})"
        ".certificate); assert not {'pulp', 'highspy', 'numba', 'hypothesis'} & set(sys.modules)"
    )
    runs = {
        subprocess.check_output([sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(runs) == 1


def test_jupyter_shows_names_as_text():
    page = solve({"<b>Ana</b>": {"<script>": 1}})._repr_html_()
    assert "&lt;b&gt;Ana" in page
    assert "<script>" not in page


def test_exact_takes_weights_and_constraints():
    for instance, weights in constrained_instances(80, seed=2):
        if least := oracle.Oracle(instance, weights=weights).least("wefx", "po").value:
            result = solve(instance, "exact", weights)
            assert result.report.factor("wefx") == least[0]
            assert verify(result.certificate)


def test_weights_too_long_for_a_common_multiple_still_give_weighted_ef1():
    weights = np.random.default_rng(0).uniform(0.5, 2, 60).repeat(2)
    assert solve(generate("sparse", 120, 400, 3), weights=weights).report.weighted_ef1


@pytest.mark.parametrize(
    ("costs", "options", "ids"),
    [
        (ROTA, {}, ["efx", "po", "guarantee"]),
        (ROTA, {"weights": [1, 2]}, ["wef1", "wef", "po", "best"]),
        (ROTA, {"algorithm": "exact"}, ["efx", "po", "guarantee", "least_factor"]),
        (Instance(ROTA, copies=2), {}, ["constraints", "ef1", "efx", "ef", "po", "best"]),
    ],
)
def test_verdicts_are_chosen_by_id(costs, options, ids):
    assert [verdict.id for verdict in solve(costs, **options).verdicts()] == ids
