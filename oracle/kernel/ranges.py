"""From "this conjecture holds for all real costs of a range" to the formulas that a proof must refute.

The range falls into shapes, whose costs are the variables. For each shape a proof lists some allocations,
and shows that no costs make all of them fail the claim. docs/real-costs.md argues for each lemma.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations_with_replacement, pairwise, product
from typing import Any as AnyType

from oracle.errors import BadInput, FalseClaim, Malformed, TooLarge
from oracle.kernel.formulas import All, Any, Formula, Linear, Not
from oracle.kernel.problems import Counts, View
from oracle.kernel.proofs import Rejected, refute
from oracle.notions.claims import Claim, Conjecture, Loader, parse_conjecture
from oracle.notions.fairness import Fairness

RENAMING, FREE_CHORE, INSERTION = "renaming", "free chore", "insertion"
MOST_SHAPES, MOST_RIVALS = 10_000, 100_000

Groups = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Shape:
    """The instances in which agent i has row `rows[i]` of a matrix of unknown costs, a column for each kind.

    There are `supply[t]` chores of kind t. Kind t is free in the rows `free[t]`, if that is given.
    """

    rows: tuple[int, ...]
    supply: tuple[int, ...]
    weights: tuple[int, ...]
    free: Groups = ()

    def cost(self, row: int, kind: int) -> Linear:
        """An entry of the matrix: its own variable, or 0."""
        is_free = kind < len(self.free) and row in self.free[kind]
        return Linear({} if is_free else {row * len(self.supply) + kind: 1})

    def view(self, counts: Counts) -> View:
        """The view of an allocation under the unknown costs."""
        width = len(self.supply)
        costs = [[self.cost(row, kind) for kind in range(width)] for row in self.rows]
        held = [counts[agent * width : (agent + 1) * width] for agent in range(len(self.rows))]
        bundles = [{kind: count for kind, count in enumerate(bundle) if count} for bundle in held]
        return View(costs, bundles, self.supply, self.weights)

    def allocations(self) -> Iterator[Counts]:
        """Every allocation, up to renaming chores of one kind."""
        agents = range(len(self.rows))
        if math.prod(math.comb(count + len(agents) - 1, count) for count in self.supply) > MOST_RIVALS:
            raise TooLarge(f"each allocation would be compared with over {MOST_RIVALS:,} others")
        for holders in product(*(combinations_with_replacement(agents, count) for count in self.supply)):
            yield [kind.count(agent) for agent in agents for kind in holders]

    def twins(self) -> list[tuple[int, int]]:
        """Neighbouring kinds that can be swapped, with the rows in which they are free, leaving row 0."""
        free = [*self.free, *[()] * (len(self.supply) - len(self.free))]
        roles = [
            (count, 0 in rows, sorted(_weights_of(row, self.rows, self.weights) for row in rows))
            for count, rows in zip(self.supply, free, strict=True)
        ]
        return [(s, t) for s, t in pairwise(range(len(roles))) if roles[s] == roles[t]]


@dataclass(frozen=True)
class Always:
    """The statement that a conjecture holds for all `costs` of a range, with the lemmas of its proof."""

    conjecture: Conjecture
    agents: range
    chores: range
    costs: str
    weights: tuple[int, ...] | None
    agent_types: int
    chore_types: int
    lemmas: tuple[str, ...] = ()

    def as_json(self) -> dict[str, object]:
        """The statement as a certificate holds it."""
        sizes = {"agents": [self.agents[0], self.agents[-1]], "chores": [self.chores[0], self.chores[-1]]}
        lists = {"weights": self.weights and list(self.weights), "lemmas": list(self.lemmas)}
        return vars(self) | {"conjecture": str(self.conjecture)} | sizes | lists

    def valid_lemmas(self) -> tuple[str, ...]:
        """The lemmas that are true of this conjecture and range."""
        premise, claim = self.conjecture
        if not claim.symmetric or (premise and not premise.symmetric):
            return ()
        notions = [demand.notion for demand in claim.demands if not demand.strict]
        drop_any = [notion for notion in notions if isinstance(notion, Fairness) and notion.drop == "x"]
        restricted = self.costs == "personal" or self.chore_types < self.chores[-1]
        if premise or restricted or len(drop_any) < len(claim.demands):
            return (RENAMING,)
        is_efx = all(notion.family == "ef" and not notion.weighted for notion in drop_any)
        return (RENAMING, FREE_CHORE, INSERTION) if is_efx else (RENAMING, FREE_CHORE)

    def shapes(self) -> Iterator[Shape]:
        """Shapes among which there is a counterexample, if the range has one."""
        if self.lemmas != self.valid_lemmas()[: len(self.lemmas)]:
            raise Rejected(f"the lemmas that apply here are {list(self.valid_lemmas())}")
        if RENAMING not in self.lemmas and (
            self.agent_types < self.agents[-1] or self.chore_types < self.chores[-1]
        ):
            raise BadInput("types need notions that are declared symmetric")
        for n in self.agents:
            weights, inserts = self.weights or (1,) * n, INSERTION in self.lemmas and n >= 3
            for m in range(1, self.chores.stop) if inserts else self.chores:
                for shape in self._shapes(weights, m):
                    shared = (sum(row in rows for row in shape.rows) for rows in shape.free)
                    if not inserts or max(shared) < n - 1:
                        yield shape

    def _shapes(self, weights: tuple[int, ...], m: int) -> Iterator[Shape]:
        n = len(weights)
        for types in groupings(weights, min(self.agent_types, n)):
            rows = tuple(row for agent in range(n) for row, agents in enumerate(types) if agent in agents)
            if FREE_CHORE in self.lemmas:
                labels = [_weights_of(row, rows, weights) for row in range(len(types))]
                frees = chain.from_iterable(groupings(labels, count + 1) for count in range(min(n, m)))
                yield from (Shape(rows, (1,) * m, weights, free) for free in frees)
            else:
                for kinds in groupings([1] * m, min(self.chore_types, m)):
                    yield Shape(rows, tuple(sorted(map(len, kinds), reverse=True)), weights)

    def premises(self, shape: Shape, listed: Sequence[Counts]) -> Iterator[Formula]:
        """What a counterexample of this shape must satisfy, given some of its allocations."""
        yield from self._domain(shape)
        premise, claim = self.conjecture
        twins, width = shape.twins() if RENAMING in self.lemmas else [], len(shape.supply)
        if premise is None:
            yield from (shape.cost(0, s) <= shape.cost(0, t) for s, t in twins)
            yield from (Not(meets(shape, claim, counts)) for counts in listed)
        else:
            every = map(tuple, shape.allocations())
            ordered = (x for x in every if all(x[s::width] >= x[t::width] for s, t in twins))
            yield Any(All(meets(shape, premise, x), Not(meets(shape, claim, x))) for x in ordered)

    def _domain(self, shape: Shape) -> Iterator[Formula]:
        types, width = max(shape.rows) + 1, len(shape.supply)
        for row in range(types):
            costs = [cost for kind in range(width) if (cost := shape.cost(row, kind)).terms]
            if self.costs != "any" or shape.free:
                yield from (cost > 0 for cost in costs)
            if self.costs == "personal":
                low, high = (Linear({types * width + 2 * row + extra: 1}) for extra in (0, 1))
                yield from (All(low <= c, c <= high, Any(c <= low, high <= c)) for c in costs)


def verify_range(document: dict[str, AnyType], load: Loader | None = None) -> Always:
    """The statement of a certificate whose claim is `always`. Raises `FalseClaim` unless it is proved."""
    always, evidence = read_always(document, load), document.get("evidence")
    if not isinstance(evidence, dict) or not isinstance(evidence.get("shapes"), list):
        raise Malformed('this is not a valid certificate: it needs a list of "shapes" as evidence')
    proofs = iter(evidence["shapes"])
    try:
        for number, shape in enumerate(always.shapes(), 1):
            proof = next(proofs, None)
            listed = proof.get("allocations") if isinstance(proof, dict) else None
            if not isinstance(listed, list) or not all(_is_allocation(shape, counts) for counts in listed):
                raise Rejected(f"shape {number:,} needs a list of its allocations")
            refute(always.premises(shape, listed), proof, whole=False)
    except (Rejected, BadInput) as reason:
        raise FalseClaim("always", str(reason)) from None
    return always


def read_always(document: dict[str, AnyType], load: Loader | None = None) -> Always:
    """The statement that a certificate makes, unchecked. Raises `Malformed` if it cannot be read."""
    claims = document.get("claims")
    match claims.get("always") if isinstance(claims, dict) and len(claims) == 1 else None:
        case {
            "conjecture": str(text),
            "agents": [n1, n2],
            "chores": [m1, m2],
            "costs": "any" | "positive" | "personal" as costs,
            "weights": None | [_, *_] as weights,
            "agent_types": rows,
            "chore_types": kinds,
            "lemmas": [*lemmas],
            **others,
        } if (
            all(
                type(number) is int and number > 0
                for number in (n1, n2, m1, m2, rows, kinds, *(weights or ()))
            )
            and n1 <= n2 <= 20
            and m1 <= m2 <= 100
            and (weights is None or n1 == n2 == len(weights))
            and not others
        ):
            try:
                conjecture = parse_conjecture(text, load=load)
            except BadInput as error:
                raise Malformed(f"the certificate's conjecture cannot be read: {error}") from None
            sizes = range(n1, n2 + 1), range(m1, m2 + 1)
            return Always(conjecture, *sizes, costs, weights and tuple(weights), rows, kinds, tuple(lemmas))
    raise Malformed('this is not a valid certificate: it needs "always" as its one claim, with a whole range')


def meets(shape: Shape, claim: Claim, counts: Counts) -> Formula:
    """The unknown costs are such that the allocation meets the claim."""
    view, parts = shape.view(counts), []
    for demand in claim.demands:
        if demand.notion.rivals == "fractional trades":
            raise BadInput(f"{demand} is not linear in the costs")
        rivals = ([shape.view(rival)] for rival in shape.allocations()) if demand.notion.rivals else [[]]
        parts += [demand.formula(view, *rival) for rival in rivals]
    return All(parts)


def groupings(labels: Sequence[AnyType], count: int) -> list[Groups]:
    """Each way to put the positions of `labels` into `count` groups, up to swapping equal labels."""
    found: list[Groups] = [()]
    for item in range(len(labels)):
        grown = dict[object, Groups]()
        for groups in found:
            for place, group in enumerate([*groups, ()]):
                new = (*groups[:place], (*group, item), *groups[place + 1 :])
                if len(new) <= count < len(new) + len(labels) - item:
                    grown.setdefault(tuple(sorted(tuple(sorted(labels[i] for i in g)) for g in new)), new)
        if len(found := list(grown.values())) > MOST_SHAPES:
            raise TooLarge(f"one size has over {MOST_SHAPES:,} shapes")
    return found


def _weights_of(row: int, rows: Sequence[int], weights: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted(weight for its_row, weight in zip(rows, weights, strict=True) if its_row == row))


def _is_allocation(shape: Shape, counts: AnyType) -> bool:
    width = len(shape.supply)
    return (
        isinstance(counts, list)
        and len(counts) == len(shape.rows) * width
        and all(type(count) is int and count >= 0 for count in counts)
        and tuple(sum(counts[kind::width]) for kind in range(width)) == shape.supply
    )
