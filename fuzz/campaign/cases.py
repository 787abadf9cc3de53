"""Where cases come from: every tiny class first, and then Hypothesis's draws, each with many neighbours.

A draw takes as long as dozens of calls of a quick algorithm, and what fails tends to lie near what nearly
fails. A draw's neighbours follow from the draw alone, so the example database brings them back too.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations_with_replacement, product
from operator import itemgetter
from random import Random

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.database import DirectoryBasedExampleDatabase
from hypothesis.errors import Flaky

from bichores.api.solve import ALGORITHMS
from bichores.errors import InputError
from fuzz import strategies
from fuzz.campaign.plan import COSTS, Domain, Outcome, Plan, Trial, name_of_code
from fuzz.harness.findings import Matrix
from fuzz.harness.shrinking import neighbour
from fuzz.invariants.runs import rarity

_TWO_LEVELS = ("bivalued", "binary")
_MOSTLY_POSITIVE = ("bivalued", "bivalued", "binary")
_TINY_VALUES = {
    "bivalued": [(1, 2), (1, 3)],
    "binary": [(0, 1)],
    "personal": [(1, 2, 3)],
    "positive": [(1, 2, 3)],
    "any": [(0, 1, 2)],
}
_TINY_SIZE = 8  # Agents and chores together.
_MOST_OF_A_TINY_SIZE = 1000


@dataclass(frozen=True)
class Batch:
    """One run of Hypothesis, with each case from one of the `domains`. `name` is its folder in the example database.

    The `extras` are words out of "weights", "conflicts" (on hard chores) and "constraints" (of every kind).
    Our own cases have weights and constraints half of the time.
    """

    name: str
    suite: str
    domains: list[Domain]
    draws: int
    neighbours: int
    extras: str = ""
    algorithm: str | None = None


class _Found(Exception):
    """Tells Hypothesis that a draw fails, so that it goes into the database."""


def round_of(plan: Plan, *, weighted: bool = False) -> list[Batch]:
    """The batches that a campaign repeats. A target gets small instances first, in case it is slow."""
    whole = plan.domain

    def domains(kinds: Sequence[str], n: int = whole.agents[-1], m: int = whole.chores[-1]) -> list[Domain]:
        agents, chores = _at_most(whole.agents, n), _at_most(whole.chores, m)
        return [Domain(c, whole.k, agents, chores) for c in kinds if c == whole.costs or not plan.one_kind]

    def at(*ratios: int) -> list[Domain]:
        return [replace(d, k=whole.k or Fraction(k)) for d in domains(["bivalued"]) for k in ratios]

    if plan.target:
        return [
            Batch("small", "target", domains([whole.costs], 3, 6), 15, 10, "weights" * weighted),
            Batch("medium", "target", domains([whole.costs], 5, 12), 25, 20, "weights" * weighted),
            Batch("large", "target", domains([whole.costs]), 150, 30, "weights" * weighted),
        ]
    theory = [
        Batch("paper", "paper", domains(_MOSTLY_POSITIVE), 40, 10),
        Batch("check", "check", domains(COSTS, 4, 8), 25, 3, "weights constraints"),
        Batch("paper-k2", "paper", at(2), 30, 10),
        Batch("oracle", "oracle", domains(COSTS, 3, 5), 7, 0, "weights constraints"),
        Batch("paper-large-k", "paper", at(6, 20), 40, 10),
        Batch("paper-small", "paper", domains(_MOSTLY_POSITIVE, 6, 14), 80, 35),
    ]
    solves = []
    for name, algorithm in ALGORITHMS.items():
        takes, share = algorithm.domain, 3 if name == "auto" else 1
        weights = "weights " * takes.weights
        if takes.costs == "bivalued":
            solves.append(Batch(name, "solve", domains(_MOSTLY_POSITIVE), 10, 2, weights, name))
            medium = domains(_MOSTLY_POSITIVE, 6, 12)
            solves.append(
                Batch(
                    f"{name}-conflicts", "solve", medium, 12 * share, 2 + share, f"{weights}conflicts", name
                )
            )
        else:
            extras = weights + ("constraints" if takes.constraints else "conflicts")
            solves.append(Batch(name, "solve", domains(COSTS, 4, 6), 10, 1, extras, name))
    # The two lists are dealt into one another, so that a short campaign meets some of each.
    places = [(i / len(part), batch) for part in (theory, solves) for i, batch in enumerate(part)]
    batches = [batch for _, batch in sorted(places, key=itemgetter(0)) if batch.domains]
    if not (batches := [batch for batch in batches if plan.algorithm in (None, batch.algorithm)]):
        raise InputError(f"The {plan.algorithm} algorithm takes only bivalued and binary costs.")
    return batches


def _at_most(sizes: range, most: int) -> range:
    return sizes[: max(1, most + 1 - sizes.start)]


def tiny_classes(batch: Batch, domain: Domain, random: Random) -> Iterator[Trial]:
    """A member of every class of tiny instances, the smallest first. Renaming keeps an instance in its class.

    Any matrix can be renamed so that its rows and its columns are both in order, so those are enough.
    """
    palettes = [domain.k.as_integer_ratio()] if domain.k else _TINY_VALUES[domain.costs]
    sizes = [(n, m) for n in domain.agents[:_TINY_SIZE] for m in domain.chores[:_TINY_SIZE]]
    for (n, m), values in product(sorted(sizes, key=sum), map(sorted, palettes)):
        if n + m > _TINY_SIZE or math.comb(len(values) ** n + m - 1, m) > _MOST_OF_A_TINY_SIZE:
            continue
        for columns in combinations_with_replacement(product(values, repeat=n), m):
            costs = [list(row) for row in zip(*columns, strict=True)]
            if costs == sorted(costs) and costs in domain:
                weights = random.choices((1, 2, 3), k=n) if batch.extras else []
                trial = Trial(costs, weights, suite=batch.suite)
                yield trial.restricted_to(random.sample(range(n), n), random.sample(range(m), m))


def run_batch(
    batch: Batch, seed: str, plan: Plan, examine: Callable[[Trial], Outcome], *, reuse: bool = False
) -> None:
    """Examine the batch's cases until one fails. `reuse` begins with the draws that the database holds."""
    seen = Outcome()

    @hypothesis.settings(
        max_examples=batch.draws,
        database=_database(batch, plan),
        phases=[*[Phase.reuse] * reuse, Phase.generate, Phase.target],
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.seed(seed)  # This turns the database off, so it must be applied before the settings.
    @hypothesis.given(_draws(batch))
    def test(drawn: tuple[Trial, Domain]) -> None:
        if not seen.failure:
            seen.failure = _explore(*drawn, batch.neighbours, examine).failure
        if seen.failure:
            raise _Found

    with suppress(_Found, Flaky):
        test()


def _explore(drawn: Trial, domain: Domain, neighbours: int, examine: Callable[[Trial], Outcome]) -> Outcome:
    """Walk from the draw, towards runs with rarer steps where they can be seen. Return the last outcome."""
    random, here, outcome = Random(drawn.seed), drawn, examine(drawn)
    best = rarity(outcome.counts)
    for _ in range(neighbours):
        if outcome.failure:
            return outcome
        near = neighbour(here, random)
        if near.costs in domain or (drawn.costs not in domain and (near.n, near.m) == (drawn.n, drawn.m)):
            outcome = examine(near)
            if rarity(outcome.counts) >= best:
                here, best = near, rarity(outcome.counts)
    if drawn.suite != "target":
        hypothesis.target(best)
    elif domain.costs in _TWO_LEVELS:  # What is hard for the paper's algorithm tends to be hard for others.
        strategies.steer(drawn.costs)
    return outcome


def _database(batch: Batch, plan: Plan) -> DirectoryBasedExampleDatabase | None:
    if plan.database is None:
        return None
    subject = re.sub(r"\W", "-", name_of_code(plan.target or plan.mutant or "bichores"))
    kind = "" if plan.domain.costs == "bivalued" else f"-{plan.domain.costs}"
    return DirectoryBasedExampleDatabase(plan.database / subject / f"{batch.name}{kind}")


@st.composite
def _draws(draw: st.DrawFn, batch: Batch) -> tuple[Trial, Domain]:
    domain = draw(st.sampled_from(batch.domains))
    extras = [
        e for e in batch.extras.split() if batch.suite == "target" or e == "conflicts" or draw(st.booleans())
    ]
    graded = batch.suite in ("check", "oracle")
    random = Random(seed := draw(st.integers(0, 2**16 - 1)))
    pattern = _padded(draw(strategies.patterns(domain.agents[-1], max(2, domain.chores[-1]))), domain, random)
    k = domain.k or draw(strategies.ratios())
    costs = _costs(pattern, domain.costs, k, random)
    hypothesis.assume(costs in domain)
    if batch.suite != "target" and domain.costs in _TWO_LEVELS and seed % 4 == 3:
        scales = random.choices([1, 2, 3, 10, 10**19], k=len(costs))
        costs = [[cost * scale for cost in row] for row, scale in zip(costs, scales, strict=True)]
    weights = draw(strategies.weights(costs)) if "weights" in extras else []
    bundles = draw(strategies.allocations(costs)) if graded or "constraints" in extras else []
    constraints = _constraints_around(bundles, len(costs[0]), random) if "constraints" in extras else {}
    if "conflicts" in extras and (conflicts := draw(strategies.conflicts(costs))):
        constraints["conflicts"] = list(map(list, conflicts))
    return Trial(
        costs, weights, constraints, bundles if graded else [], batch.suite, seed, batch.algorithm
    ), domain


def _padded(pattern: strategies.Pattern, domain: Domain, random: Random) -> strategies.Pattern:
    """Bring it up to the least size, with copies of its agents and chores in which a few cells differ."""
    rows = [row[: domain.chores[-1]] for row in pattern]
    while len(rows) < domain.agents.start:
        rows.append([easy != (random.random() < 0.2) for easy in random.choice(rows)])
    while (m := len(rows[0])) < domain.chores.start:
        chore = random.randrange(m)
        rows = [[*row, row[chore] != (random.random() < 0.1)] for row in rows]
    return rows


def _costs(pattern: strategies.Pattern, kind: str, k: Fraction, random: Random) -> Matrix:
    """Costs of the kind. General ones follow the pattern, or are uniform, or rank the chores all alike."""
    if kind in _TWO_LEVELS:
        high, low = (1, 0) if kind == "binary" else k.as_integer_ratio()
        return [[low if easy else high for easy in row] for row in pattern]
    values = range(kind != "any", random.choice([3, 4, 6, 13, 101, 10**6]))
    if kind == "personal":
        pairs = [sorted(random.sample(values, 2), reverse=True) for _ in pattern]
        return [[pair[easy] for easy in row] for row, pair in zip(pattern, pairs, strict=True)]
    style = random.choice(["pattern", "pattern", "uniform", "ranked"])
    halves = (
        (values[len(values) // 2 :], values[: min(3, len(values) // 2)])
        if style == "pattern"
        else (values, values)
    )
    costs = [[random.choice(halves[easy]) for easy in row] for row in pattern]
    return list(map(sorted, costs)) if style == "ranked" else costs


def _constraints_around(bundles: Matrix, m: int, random: Random) -> dict[str, object]:
    """Some kinds of constraint that the bundles keep, once this has added any copies to them."""
    kinds = random.sample(["copies", "min_load", "max_load", "pinned", "conflicts"], random.randint(1, 4))
    for bundle in bundles if "copies" in kinds else ():
        bundle[:] = [e for e in range(m) if e in bundle or random.random() < 0.3]
    cells = [[i, e] for i in range(len(bundles)) for e in range(m) if random.random() < 0.25]
    constraints = {
        "copies": [sum(e in bundle for bundle in bundles) for e in range(m)],
        "min_load": [max(0, len(bundle) - random.randrange(2)) for bundle in bundles],
        "max_load": [len(bundle) + random.randrange(2) for bundle in bundles],
        "pinned": [[i, e] for i, e in cells if e in bundles[i]],
        "conflicts": [[i, e] for i, e in cells if e not in bundles[i]],
    }
    return {kind: values for kind, values in constraints.items() if kind in kinds and values}
