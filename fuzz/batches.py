"""The round of Hypothesis runs that a campaign repeats."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.database import DirectoryBasedExampleDatabase
from hypothesis.errors import Flaky

from fuzz import strategies
from fuzz.branches import rarity
from fuzz.case import Case, Matrix
from fuzz.findings import Outcome
from fuzz.plan import Plan


@dataclass(frozen=True)
class Batch:
    """`size` cases of one kind. `name` is its folder in the example database."""

    name: str
    cases: st.SearchStrategy[Case]
    size: int


class _Found(Exception):
    """Tells Hypothesis that a case fails, so that it goes into the database."""


def round_of(plan: Plan) -> list[Batch]:
    """Each batch takes about a second. A target gets small instances first, in case it is slow."""

    def bivalued(
        k: int | None = None, n: int = plan.max_agents, m: int = plan.max_chores
    ) -> st.SearchStrategy[Matrix]:
        sizes = {"max_agents": min(n, plan.max_agents), "max_chores": min(m, plan.max_chores)}
        return strategies.instances(plan.k or k, **sizes)

    if plan.target:
        return [
            Batch("small", _cases("target", bivalued(n=3, m=6)), 50),
            Batch("medium", _cases("target", bivalued(n=5, m=12)), 100),
            Batch("large", _cases("target", bivalued()), 400),
        ]

    def any_bivalued(n: int, m: int) -> st.SearchStrategy[Matrix]:
        n, m = min(n, plan.max_agents), min(m, plan.max_chores)
        binary = [] if plan.k else [strategies.binary_instances(max_agents=n, max_chores=m)]
        return st.one_of(bivalued(n=n, m=m), _rescaled(bivalued(n=n, m=m)), *binary)

    def anything(n: int, m: int) -> st.SearchStrategy[Matrix]:
        n, m = min(n, plan.max_agents), min(m, plan.max_chores)
        additive = [] if plan.k else [strategies.additive_instances(max_agents=n, max_chores=m)]
        return st.one_of(any_bivalued(n, m), *additive)

    small_or_medium = any_bivalued(4, 7) | any_bivalued(6, 14)
    return [
        Batch("paper", _cases("paper", any_bivalued(plan.max_agents, plan.max_chores)), 200),
        Batch("check", _cases("check", anything(4, 8), weighted=st.booleans(), allocated=True), 100),
        Batch("conflicts", _cases("solve", small_or_medium, weighted=st.booleans(), conflicted=True), 100),
        Batch("oracle", _cases("oracle", anything(4, 7), weighted=st.booleans(), allocated=True), 15),
        Batch("paper-k2", _cases("paper", bivalued(2)), 200),
        Batch("paper-large-k", _cases("paper", bivalued(6) | bivalued(20)), 150),
        Batch("solve", _cases("solve", any_bivalued(plan.max_agents, plan.max_chores)), 60),
        Batch("weights", _cases("solve", bivalued(), weighted=st.just(True)), 100),
    ]


def run_batch(
    batch: Batch, seed: str, plan: Plan, examine: Callable[[Case], Outcome], *, reuse: bool = False
) -> Outcome | None:
    """The first outcome with a finding. `reuse` begins with the cases that the database holds."""
    failures: list[Outcome] = []

    @hypothesis.settings(
        max_examples=batch.size,
        database=_database(batch, plan),
        phases=[*[Phase.reuse] * reuse, Phase.generate, Phase.target],
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.seed(seed)  # This turns the database off, so it must be applied before the settings.
    @hypothesis.given(batch.cases)
    def test(case: Case) -> None:
        if not failures:
            outcome = examine(case)
            if not outcome.finding:
                _steer(outcome)
                return
            failures.append(outcome)
        raise _Found

    with suppress(_Found, Flaky):
        test()
    return failures[0] if failures else None


def _steer(outcome: Outcome) -> None:
    """A target's steps cannot be seen, but what is hard for the paper's algorithm tends to be hard for it."""
    if outcome.case.suite == "target":
        strategies.steer(outcome.case.costs)
    elif outcome.case.suite in ("paper", "solve"):
        hypothesis.target(rarity(outcome.tally))


def _database(batch: Batch, plan: Plan) -> DirectoryBasedExampleDatabase | None:
    if plan.database is None:
        return None
    subject = re.sub(r"\W", "-", plan.target or plan.mutant or "bichores")
    return DirectoryBasedExampleDatabase(plan.database / subject / batch.name)


@st.composite
def _cases(
    draw: st.DrawFn,
    suite: str,
    instances: st.SearchStrategy[Matrix],
    *,
    weighted: st.SearchStrategy[bool] | None = None,
    conflicted: bool = False,
    allocated: bool = False,
) -> Case:
    costs = draw(instances)
    weights = draw(strategies.weights(costs)) if weighted is not None and draw(weighted) else []
    conflicts = draw(strategies.conflicts(costs)) if conflicted else []
    bundles = draw(strategies.allocations(costs)) if allocated else []
    owners = sorted((chore, agent) for agent, bundle in enumerate(bundles) for chore in bundle)
    seed = 0 if suite == "paper" else draw(st.integers(0, 255))
    return Case(suite, costs, weights, conflicts, [agent for _, agent in owners], seed)


@st.composite
def _rescaled(draw: st.DrawFn, instances: st.SearchStrategy[Matrix]) -> Matrix:
    costs = draw(instances)
    factors = draw(st.lists(st.sampled_from([1, 2, 3, 10, 10**19]), min_size=2, max_size=3))
    return [[cost * factors[agent % len(factors)] for cost in row] for agent, row in enumerate(costs)]
