"""One random case of a batch: its costs, which may be long numbers, its weights and its rules."""

import math
from random import Random

import hypothesis
from hypothesis import strategies as st

from bichores.model.exact import exact, scaled_to_integers
from fuzz import strategies
from fuzz.campaign.plan import Batch, Scope
from fuzz.harness.findings import Case, Matrix

_EDGES = (2**31, 2**53, 2**63)
"""Where int32 ends, where floats stop holding every integer, and where int64 ends."""


@st.composite
def draws(draw: st.DrawFn, batch: Batch) -> tuple[Case, Scope]:
    scope = draw(st.sampled_from(batch.scopes))
    graded = batch.suite in ("check", "oracle")
    random = Random(seed := draw(st.integers(0, 2**16 - 1)))
    certain = batch.extras if batch.suite == "target" else ["conflicts", "tight"]
    extras = [extra for extra in batch.extras if extra in certain or random.random() < 0.6]
    pattern = _padded(draw(strategies.patterns(scope.agents[-1], max(2, scope.chores[-1]))), scope, random)
    costs = scope.domain.fit(scope.domain.draw(pattern, scope.k or draw(strategies.RATIOS), random))
    hypothesis.assume(costs in scope)
    if "tight" in extras and not scope.k:
        costs = scope.domain.fit(_lengthened(costs, random))
    elif batch.suite != "target" and seed % 4 == 3:
        lengthen = _rows_rescaled if scope.k or seed % 8 == 3 else _lengthened
        costs = scope.domain.fit(lengthen(costs, random))
    weights = draw(strategies.weights(costs)) if "weights" in extras else []
    bundles = draw(strategies.allocations(costs)) if graded or {"constraints", "hours"} & {*extras} else []
    rules: dict[str, object] = {}
    for extra, draw_rules in _RULES.items():
        rules |= draw_rules(Case(costs, bundles=bundles), random) if extra in extras else {}
    rules = {key: setting for key, setting in rules.items() if setting}
    return Case(costs, weights, rules, bundles if graded else [], batch.suite, seed, batch.algorithm), scope


def _padded(pattern: strategies.Pattern, scope: Scope, random: Random) -> strategies.Pattern:
    """Bring it up to the least size, with copies of its agents and chores in which a few cells differ."""
    rows = [row[: scope.chores[-1]] for row in pattern]
    while len(rows) < scope.agents.start:
        rows.append([easy != (random.random() < 0.2) for easy in random.choice(rows)])
    while (m := len(rows[0])) < scope.chores.start:
        chore = random.randrange(m)
        rows = [[*row, row[chore] != (random.random() < 0.1)] for row in rows]
    return rows


def _lengthened(costs: Matrix, random: Random) -> Matrix:
    """Replace each positive cost by a long number. Equal costs stay equal, and the order is kept."""
    if not (values := sorted({cost for row in costs for cost in row if cost})):
        return costs
    style = random.choice(("floats", "floats", "spread", "crowded"))
    if style == "floats":  # At full precision, as a spreadsheet's averages are, over their denominator.
        longer = scaled_to_integers(exact(value + random.random()) for value in values)[0]
    elif style == "spread":  # The highest is at an edge, or so near that a sum or a product crosses it.
        highest = random.choice(_EDGES) >> random.choice((0, 0, 1, 2, 3, 5, 10))
        longer = [value * max(2, highest // values[-1]) - random.randrange(2) for value in values]
    else:  # Consecutive integers that end at an edge or cross it. Beyond 2**53, floats confuse them.
        first = random.choice(_EDGES) - random.randint(0, len(values))
        longer = list(range(first, first + len(values)))
    replacement = dict(zip(values, longer, strict=True))
    return [[replacement.get(cost, 0) for cost in row] for row in costs]


def _rows_rescaled(costs: Matrix, random: Random) -> Matrix:
    """Multiply each row by a number of its own, which keeps the ratios within it."""
    highest = max(map(max, costs)) or 1
    factors = [1, 2, 3, 10, *(edge // highest + random.randrange(1, 3) for edge in _EDGES)]
    chosen = random.choices(factors, k=len(costs))
    return [[cost * factor for cost in row] for row, factor in zip(costs, chosen, strict=True)]


def _constraints(case: Case, random: Random) -> dict[str, object]:
    """Some kinds of constraint that the bundles keep, once this has added any copies to them."""
    bundles, chores = case.bundles, range(case.m)
    kinds = random.sample(["copies", "min_load", "max_load", "pinned", "conflicts"], random.randint(1, 4))
    for bundle in bundles if "copies" in kinds else ():
        bundle[:] = [e for e in chores if e in bundle or random.random() < 0.3]
    cells = [[i, e] for i in range(case.n) for e in chores if random.random() < 0.25]
    rules = {
        "copies": [sum(e in bundle for bundle in bundles) for e in chores],
        "min_load": [max(0, len(bundle) - random.randrange(2)) for bundle in bundles],
        "max_load": [len(bundle) + random.randrange(2) for bundle in bundles],
        "pinned": [[i, e] for i, e in cells if e in bundles[i]],
        "conflicts": [[i, e] for i, e in cells if e not in bundles[i]],
    }
    return {kind: setting for kind, setting in rules.items() if kind in kinds}


def _even_loads(case: Case, random: Random) -> dict[str, object]:
    """Copies of every chore, and the lowest limit on loads that they allow, or now and then one too low."""
    copies = random.randint(1, max(1, case.n - 1))
    most = math.ceil(copies * case.m / case.n)
    if random.random() < 0.15:
        most -= 1
    return {"copies": [copies] * case.m, "max_load": [most] * case.n}


def _hours_and_groups(case: Case, random: Random) -> dict[str, object]:
    """Limits on hours that the bundles keep, and a group of chores of which no bundle has two."""
    hours = random.choices((0, 1, 2, 3, 8), k=case.m)
    worked = [sum(hours[e] for e in bundle) for bundle in case.bundles]
    group: set[int] = set()
    for chore in random.sample(range(case.m), case.m):
        if not any(chore in bundle and group & {*bundle} for bundle in case.bundles):
            group.add(chore)
    rules = {
        "min_hours": [max(0, own - random.randrange(3)) for own in worked],
        "max_hours": [own + random.randrange(3) for own in worked],
        "apart": [sorted(group)],
    }
    return {"hours": hours, **dict(random.sample(list(rules.items()), random.randint(1, 3)))}


def _conflicts(case: Case, random: Random) -> dict[str, object]:
    """Pairs of an agent and a chore that it finds hardest. Often many, since a few are avoided by chance."""
    share = random.choice((0.3, 0.7, 0.85, 0.9))
    return {"conflicts": [[i, e] for i, e in strategies.hardest_cells(case.costs) if random.random() < share]}


_RULES = {
    "constraints": _constraints,
    "tight": _even_loads,
    "hours": _hours_and_groups,
    "conflicts": _conflicts,
}
