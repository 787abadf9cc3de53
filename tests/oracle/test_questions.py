"""Choosing an engine, saying how an answer was established, and the limits of time and size."""

import random
import subprocess
import sys
from fractions import Fraction

import pytest

import bichores
import oracle
from oracle import Oracle, TooLarge, Undecided
from oracle.engines import ilp
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.kernel.problems import Problem
from oracle.notions import NOTIONS, Claim, Demand
from tests.known import KNOWN
from tests.oracle.plain import Plain, dominates

NO_EFX_WITH_PO = next(known["costs"] for known in KNOWN["instances"] if known["name"].endswith("k = 4"))
QUESTIONS = {
    "pareto": lambda judge: judge.pareto_improvement([[0], [1]]),
    "find": lambda judge: judge.find_efx(),
    "list": lambda judge: list(judge.efx_allocations()),
    "count": lambda judge: judge.count_efx(),
    "best": lambda judge: judge.best_factor(),
}


def drawn(n, m, values):
    rng = random.Random(0)
    return [rng.choices(values, k=m) for _ in range(n)]


@pytest.mark.parametrize(
    ("engine", "method"),
    [
        ("enumerate", "exhaustive search in exact arithmetic"),
        ("cbc", "integer programming with CBC"),
        ("highs", "integer programming with HiGHS"),
    ],
)
def test_none_says_how_it_was_established(engine, method):
    answer = Oracle(NO_EFX_WITH_PO, engine).find_efx(pareto_optimal=True)
    assert (answer.value, answer.engine) == (None, engine)
    assert answer.method.startswith(method)


@pytest.mark.parametrize(
    ("costs", "engine"),
    [
        (drawn(3, 6, [1, 4]), "enumerate"),
        (drawn(8, 30, range(1, 9)), "highs"),
        (drawn(3, 12, range(10**9)), "enumerate"),
    ],
    ids=["small", "large", "too wide for a solver"],
)
def test_auto_picks_an_engine_that_is_quick_and_sound(costs, engine):
    assert Oracle(costs).find("efx & balanced").engine == engine


def test_auto_enumerates_where_identical_agents_leave_few_patterns():
    """It has 170,698,752 allocations up to identical chores, and the solvers need minutes."""
    first = [0, 10, 10, 10, 99, 99, 99, 99, 99, 60, 60, 60, 126, 60]
    second = [60, 60, 60, 60, 99, 99, 99, 99, 99, 10, 10, 10, 0, 60]
    answer = oracle.find([first] * 3 + [second] * 3, "efx(<11/10)")
    assert (answer.value, answer.basis) == (None, "exact search")


def test_auto_sees_a_simple_exchange_where_no_engine_would_serve():
    costs = drawn(5, 30, range(10**9))
    bundles = [list(range(agent, 30, 5)) for agent in range(5)]
    assert dominates(*map(Plain(costs).profile, [oracle.pareto_improvement(costs, bundles), bundles]))


@pytest.mark.parametrize("engine", oracle.ENGINES)
@pytest.mark.parametrize("question", QUESTIONS)
def test_no_time_gives_no_answer(question, engine):
    with pytest.raises(Undecided, match="time limit of 0 s"):
        QUESTIONS[question](Oracle([[1, 2], [2, 1]], engine, time_limit=0))


@pytest.mark.parametrize("engine", oracle.ENGINES)
def test_a_long_search_is_undecided_at_its_time_limit(engine):
    with pytest.raises(Undecided, match=r"time limit of 0\.2 s"):
        oracle.count_efx(drawn(4, 13, range(50, 60)), engine=engine, time_limit=0.2)


def test_the_time_limit_covers_the_members_of_one_pattern():
    with pytest.raises(Undecided, match="time limit"):
        list(oracle.efx_allocations([[1] * 200] * 2, time_limit=0.1))


@pytest.mark.parametrize("engine", oracle.ENGINES)
def test_a_vast_time_limit_is_as_good_as_none(engine):
    assert oracle.count_efx([[1, 2], [2, 1]], engine=engine, time_limit=1e300) == 2


@pytest.mark.parametrize("engine", oracle.ENGINES)
@pytest.mark.parametrize("question", [oracle.count_efx, oracle.efx_allocations])
def test_too_many_allocations_are_refused_at_the_call(question, engine):
    with pytest.raises(TooLarge, match=r"10 agents and 40 chores have about 10\^40 .* is 100,000,000"):
        question(drawn(10, 40, range(100)), engine=engine)


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        (drawn(3, 17, range(100)), {"engine": "enumerate"}, "have 129,140,163 .* is 100,000,000"),
        (drawn(70, 200, range(999)), {"engine": "highs"}, "formulas of .* terms; the limit is 10,000,000"),
        ([[1] * 1001] * 1000, {}, "1,001,000 costs; the limit is 1,000,000"),
    ],
    ids=["allocations", "terms", "costs"],
)
def test_a_refusal_gives_the_size_and_the_limit(costs, options, message):
    with pytest.raises(TooLarge, match=message):
        oracle.find_efx(costs, **options)


def test_a_program_with_too_many_variables_is_refused():
    with pytest.raises(TooLarge, match="252,000 variables; the limit is 250,000"):
        next(ilp.solutions(Model(Problem(drawn(60, 4200, [1, 2]), [1] * 60), (), Deadline()), None))


def test_a_small_question_loads_neither_a_solver_nor_the_code_that_it_judges():
    script = "import sys, oracle; oracle.best_factor([[1, 2], [2, 1]], True); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert {"oracle", "pulp", "highspy", "bichores", "fuzz"} & set(loaded.stdout.split()) == {"oracle"}


def test_in_jupyter_an_answer_is_a_table_in_which_names_stay_text():
    instance = bichores.Instance({"<b>Ana": {"Bins": 1, "Oven": 3}, "Bo": {"Bins": 3, "Oven": 1}})
    assert "<th>Bundle of &lt;b&gt;Ana</th><td>Bins</td>" in oracle.find(instance, "efx & po")._repr_html_()
    assert "<th>Answer</th><td>3, 3</td>" in Oracle(instance).shares()._repr_html_()


@pytest.mark.parametrize("factor", [2, 2.0, Fraction(2)])
def test_a_demand_takes_any_number_as_its_factor(factor):
    claim = Claim.of(Demand(NOTIONS["efx"], factor))
    assert Oracle([[1, 2, 9, 20]] * 2).count(claim).value == 6


def test_an_answer_is_false_just_where_nothing_was_found():
    assert not oracle.find([[1], [1]], "ef")
    assert oracle.find([[1], [1]], "ef1")
    assert Oracle([[1], [1]]).count("ef")
