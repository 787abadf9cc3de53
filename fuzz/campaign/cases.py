"""Where cases come from: every tiny class first, and then Hypothesis's draws, each with many neighbours.

A draw takes as long as dozens of calls of a quick algorithm, and what fails tends to lie near what nearly
fails. A draw's neighbours follow from the draw alone, so the example database brings them back too.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, product
from operator import itemgetter
from random import Random
from unittest import mock

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.database import DirectoryBasedExampleDatabase
from hypothesis.errors import Flaky

from bichores.api.solve import ALGORITHMS
from bichores.errors import InputError
from fuzz import strategies
from fuzz.campaign.draws import draws
from fuzz.campaign.plan import BIVALUED, Batch, Outcome, Plan, Scope, name_of_code
from fuzz.harness.commands import can_be_drawn
from fuzz.harness.findings import Case, Finding, Matrix
from fuzz.harness.shrinking import neighbour
from fuzz.invariants.runs import rarity
from oracle.domains import DOMAINS, parse_domain

_MOSTLY_POSITIVE = ("bivalued", "bivalued", "binary")
_FOR_ANY_COSTS = ("bivalued", "binary", "personal", "positive", "any")
_EVERY_RULE = ("weights", "constraints", "hours")
_TINY_SIZE = 8  # Agents and chores together.
_MOST_OF_A_TINY_SIZE = 1000
_STEPS_FOR_A_RECORD = 40


class Enough(BaseException):
    """Raised by `examine` to end a batch. It is no `Exception`, which Hypothesis would take for a failure."""


class _Found(Exception):
    """Tells Hypothesis that a draw fails, so that it goes into the database."""


def round_of(plan: Plan, *, weighted: bool = False) -> list[Batch]:
    """The batches that a campaign repeats. A target gets small instances first, in case it is slow."""
    if plan.target:
        extras = ["weights"] * weighted
        return [
            Batch("small", "target", _with_inner_scopes(plan.scope.up_to(3, 6)), 15, 10, extras),
            Batch("medium", "target", _with_inner_scopes(plan.scope.up_to(5, 12)), 25, 20, extras),
            Batch("large", "target", _with_inner_scopes(plan.scope), 150, 50, extras),
        ]
    # The two lists are dealt into one another, so that a short campaign meets some of each.
    parts = _of_the_theory(plan), list(_of_the_algorithms(plan))
    places = [(i / len(part), batch) for part in parts for i, batch in enumerate(part) if batch.scopes]
    batches = [b for _, b in sorted(places, key=itemgetter(0)) if plan.algorithm in (None, b.algorithm)]
    if not batches:
        taken = ALGORITHMS[plan.algorithm or "auto"].domain.replace("bivalued", "bivalued and binary")
        raise InputError(f"The {plan.algorithm} algorithm takes only {taken} costs.")
    return batches


def _of_the_theory(plan: Plan) -> list[Batch]:
    """The paper's lemmas and the search beyond them, and `check` and the oracle against each other."""

    def at(k: int, *most: int) -> list[Scope]:
        return [replace(scope, k=scope.k or Fraction(k)) for scope in _scopes(plan, ["bivalued"], *most)]

    return [
        Batch("paper", "paper", _scopes(plan, _MOSTLY_POSITIVE), 40, 10),
        Batch("check", "check", _scopes(plan, _FOR_ANY_COSTS, 4, 8), 25, 3, _EVERY_RULE),
        # Here the paper's result often misses EFX, so the search that follows it meets conflicts.
        Batch("auto-search", "solve", at(4, 4, 12), 60, 5, ["conflicts"], "auto"),
        Batch("paper-k2", "paper", at(2) + at(2, 6, 14), 40, 15),
        Batch("oracle", "oracle", _scopes(plan, _FOR_ANY_COSTS, 3, 5), 7, 0, _EVERY_RULE),
        Batch("paper-large-k", "paper", at(6) + at(20), 40, 10),
        Batch("paper-small", "paper", _scopes(plan, _MOSTLY_POSITIVE, 6, 14), 80, 35),
    ]


def _of_the_algorithms(plan: Plan) -> Iterator[Batch]:
    """Each registered algorithm, on what it takes. Tight loads are quick to try, so they come first."""
    yield Batch("market-tight", "solve", _scopes(plan, ["positive"], 4, 6), 25, 0, ["tight"], "market")
    for name, algorithm in ALGORITHMS.items():
        weights = ["weights"] * algorithm.weights
        if algorithm.domain != "bivalued":
            extras = [*weights, "constraints" if algorithm.constraints else "conflicts"]
            extras += ["hours"] * ("hours" in algorithm.rules)
            kinds = _FOR_ANY_COSTS if algorithm.domain == "any" else [algorithm.domain]
            yield Batch(name, "solve", _scopes(plan, kinds, 4, 6), 10, 1, extras, name)
            continue
        yield Batch(name, "solve", _scopes(plan, _MOSTLY_POSITIVE), 40 if weights else 10, 2, weights, name)
        # The oracle judges only small cases, so most are small.
        sizes = 2 * _scopes(plan, _MOSTLY_POSITIVE, 4, 8) + _scopes(plan, _MOSTLY_POSITIVE, 6, 12)
        draws, neighbours = (30, 5) if name == "auto" else (24, 3)  # Its two searches can interfere.
        yield Batch(f"{name}-conflicts", "solve", sizes, draws, neighbours, [*weights, "conflicts"], name)


def _scopes(plan: Plan, names: Sequence[str], *most: int) -> list[Scope]:
    """These domains as far as the plan allows, up to the most agents and chores."""
    scope = plan.scope.up_to(*most)
    if not plan.one_kind:
        return [replace(scope, domain=parse_domain(name)) for name in names]
    wider = [name for name in names if all(map(scope.domain.lies_in, name.split(",")))]
    return [scope] * (len(wider) or names.count("any"))


def _with_inner_scopes(scope: Scope) -> list[Scope]:
    """The scope, and as often one of the domains inside it, which its own draws never hit."""
    others = [] if scope.has_two_costs else [name for name in DOMAINS if name != "any"]
    inner = [parse_domain(f"{name},{scope.domain.name}", scope.domain.load) for name in others]
    inner = [domain for domain in inner if can_be_drawn(domain, scope.agents[-1], scope.chores[-1])]
    return [scope] * max(1, len(inner)) + [replace(scope, domain=domain) for domain in inner]


def tiny_classes(batch: Batch, scope: Scope, random: Random) -> Iterator[Case]:
    """A member of every class of tiny instances, the smallest first. Renaming keeps an instance in its class.

    Any matrix can be renamed so that its rows and its columns are both in order, so those are enough.
    """
    if batch.suite not in ("target", "paper"):  # The others need more than costs and weights.
        return
    value_sets = [scope.k.as_integer_ratio()] if scope.k else scope.domain.tiny_values
    sizes = [(n, m) for n in scope.agents[:_TINY_SIZE] for m in scope.chores[:_TINY_SIZE]]
    for (n, m), values in product(sorted(sizes, key=sum), map(sorted, value_sets)):
        if n + m > _TINY_SIZE or math.comb(len(values) ** n + m - 1, m) > _MOST_OF_A_TINY_SIZE:
            continue
        for columns in combinations_with_replacement(product(values, repeat=n), m):
            costs = [list(row) for row in zip(*columns, strict=True)]
            if costs == sorted(costs) and scope.domain.fit(costs) in scope:
                weights = random.choices((1, 2, 3), k=n) if batch.extras else []
                case = Case(costs, weights, suite=batch.suite)
                renamed = case.restricted_to(random.sample(range(n), n), random.sample(range(m), m))
                fitted = scope.domain.fit(renamed.costs)
                if fitted in scope:
                    yield replace(renamed, costs=fitted)


def run_batch(
    batch: Batch, seed: str, plan: Plan, examine: Callable[[Case], Outcome], *, reuse: bool = False
) -> Finding | None:
    """Examine the batch's cases until one fails. `reuse` begins with the draws that the database holds."""
    failure = None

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
    @hypothesis.given(draws(batch))
    def test(drawn: tuple[Case, Scope]) -> None:
        nonlocal failure
        failure = failure or _walk(*drawn, batch.neighbours, examine)
        if failure:
            raise _Found

    with _without_literals(), suppress(_Found, Flaky, Enough):
        test()
    return failure


def _without_literals() -> ExitStack:
    """Keep Hypothesis from drawing the numbers that stand in the source of whatever has been imported.

    With them, any edit of the target would change the cases of a seed, and reading the source takes half a
    second. No setting turns this off, so if Hypothesis moves the method, the campaign runs with them.
    """
    patches = ExitStack()
    with suppress(ImportError, AttributeError):
        method = "hypothesis.internal.conjecture.providers.HypothesisProvider._maybe_draw_constant"
        # A Mock would remember every call.
        patches.enter_context(mock.patch(method, new=lambda *_, **__: None))  # noqa: PT008
    return patches


def _walk(drawn: Case, scope: Scope, neighbours: int, examine: Callable[[Case], Outcome]) -> Finding | None:
    """Walk from the draw, towards rarer steps of our own or a target's worst factor. Stop at a failure.

    The walk goes on for as long as that factor keeps rising.
    """
    random, here, outcome = Random(drawn.seed), drawn, examine(drawn)
    best = rarity(outcome.counts), outcome.factor
    while (neighbours := neighbours - 1) >= 0:
        if outcome.failure:
            return outcome.failure
        is_steered = best[1] and not scope.has_two_costs and random.random() < 0.8
        near = replace(here, costs=_nudged(here.costs, random)) if is_steered else neighbour(here, random)
        if not near.constraints:  # A conflict must stay on a hardest chore.
            near = replace(near, costs=scope.domain.fit(near.costs))
        is_scaled = drawn.costs not in scope and (near.n, near.m) == (drawn.n, drawn.m)
        if near.costs in scope or is_scaled:
            outcome = examine(near)
            if outcome.factor > best[1]:
                neighbours = max(neighbours, _STEPS_FOR_A_RECORD)
            if (score := (rarity(outcome.counts), outcome.factor)) >= best:
                here, best = near, score
    if drawn.suite != "target":
        hypothesis.target(best[0])
    elif scope.has_two_costs:  # What is hard for the paper's algorithm tends to be hard for others.
        strategies.steer(drawn.costs)
    return outcome.failure


def _nudged(costs: Matrix, random: Random) -> Matrix:
    """Change what one chore costs one agent, or all: to another cost, a sum of costs, or a number nearby.

    Tight examples are made of equal costs, and of chores that cost just as much as a few others together.
    So now and then, all costs are rounded to small numbers instead.
    """
    if random.random() < 0.2:
        top = random.randint(2, 4 * len(costs))
        return [[round(Fraction(cost * top, max(row) or 1)) for cost in row] for row in costs]
    agent, chore = random.randrange(len(costs)), random.randrange(len(costs[0]))
    row = costs[agent]
    some = random.choices(row, k=random.choice((1, 1, 2, len(costs))))
    change = random.choice((-1, 1)) * max(1, max(row) >> random.randint(1, 5))
    new = random.choice((0, sum(some), sum(some), min(row) * len(some), max(0, row[chore] + change)))
    changed = [agent] if random.random() < 0.3 else range(len(costs))
    return [[new if e == chore and i in changed else c for e, c in enumerate(r)] for i, r in enumerate(costs)]


def _database(batch: Batch, plan: Plan) -> DirectoryBasedExampleDatabase | None:
    if plan.database is None:
        return None
    subject = re.sub(r"\W", "-", name_of_code(plan.target or plan.mutant or "bichores"))
    kind = "" if plan.scope.domain is BIVALUED else f"-{plan.scope.domain.name}".replace(":", "-")
    return DirectoryBasedExampleDatabase(plan.database.resolve() / subject / f"{batch.name}{kind}")
