"""From "this conjecture holds for all real costs of a range" to the formulas that a proof must refute.

The range falls into shapes, whose costs are the variables. For each shape a proof lists some allocations,
and shows that no costs make all of them fail the claim. A lemma lets the proof leave out some shapes or some
costs. The kernel checks that a lemma applies, and docs/real-costs.md argues that it is true.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, combinations_with_replacement, count, pairwise, product
from typing import Any as Json

from oracle.errors import BadInput, Rejected, TooLarge, Undecided
from oracle.kernel.claims import Claim, Conjecture, Demand, ForAll, Notion
from oracle.kernel.costs import FREE_CHORE, GROUPING, INSERTION, RENAMING, SORTING, CostSet, Matrix
from oracle.kernel.formulas import All, Any, Formula, Linear, Not
from oracle.kernel.problems import Counts, View
from oracle.kernel.proofs import entries, refute

MOST_AGENTS, MOST_CHORES = 20, 100
MOST_SHAPES, MOST_RIVALS = 10_000, 100_000
COMPARISONS, COMPARISONS_PER_ENTRY, MOST_COMPARISONS = 100_000, 300, 2_000_000
"""The pairs of allocations that a shape's premises may compare: so many, so many more for each entry of its
proof, and never above the last. So a short file cannot ask for hours of work."""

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

    @property
    def types(self) -> range:
        """The rows of the matrix."""
        return range(max(self.rows) + 1)

    @property
    def kinds(self) -> list[int]:
        """The kind of each chore."""
        return [kind for kind, copies in enumerate(self.supply) for _ in range(copies)]

    @property
    def allocation_count(self) -> int:
        """How many `allocations` there are."""
        return math.prod(math.comb(copies + len(self.rows) - 1, copies) for copies in self.supply)

    def cost(self, row: int, kind: int) -> Linear:
        """An entry of the matrix: its own variable, or 0."""
        if row in self._free_in(kind):
            return Linear({})
        return Linear({row * len(self.supply) + kind: 1})

    def view(self, counts: Counts, known: Matrix | None = None) -> View:
        """The view of an allocation under the unknown costs, or `known` ones for each agent and kind."""
        width = len(self.supply)
        costs = [[self.cost(row, kind) for kind in range(width)] for row in self.rows]
        held = [counts[agent * width : (agent + 1) * width] for agent in range(len(self.rows))]
        bundles = [{kind: copies for kind, copies in enumerate(bundle) if copies} for bundle in held]
        return View(known or costs, bundles, self.supply, self.weights)

    def allocations(self) -> Iterator[Counts]:
        """Every allocation, up to renaming chores of one kind."""
        if self.allocation_count > MOST_RIVALS:
            raise TooLarge(f"each allocation would be compared with over {MOST_RIVALS:,} others")
        agents = range(len(self.rows))
        for holders in product(*(combinations_with_replacement(agents, copies) for copies in self.supply)):
            yield [of_kind.count(agent) for agent in agents for of_kind in holders]

    def twins(self) -> list[tuple[int, int]]:
        """Neighbouring kinds that can be swapped, with the rows in which they are free, leaving row 0."""

        def role(kind: int) -> object:
            free = self._free_in(kind)
            return self.supply[kind], 0 in free, sorted(map(self.weights_in, free))

        return [(s, t) for s, t in pairwise(range(len(self.supply))) if role(s) == role(t)]

    def peers(self) -> list[tuple[int, int]]:
        """Neighbours who can be swapped: agents of one weight, who share a row or each have their own."""

        def role(agent: int) -> object:
            row = self.rows[agent]
            return self.weights[agent], row if self.rows.count(row) > 1 else None

        return [(i, j) for i, j in pairwise(range(len(self.rows))) if role(i) == role(j)]

    def sorted_allocations(self, twins: Sequence[tuple[int, int]]) -> Iterator[Counts]:
        """The allocations in which the earlier kind of each of these pairs goes to the earlier agents."""
        width = len(self.supply)
        every = map(list, self.allocations())
        return (x for x in every if all(x[s::width] >= x[t::width] for s, t in twins))

    def weights_in(self, row: int) -> tuple[int, ...]:
        """The weights of the agents who have this row, in rising order."""
        return tuple(sorted(self.weights[agent] for agent, own in enumerate(self.rows) if own == row))

    def _free_in(self, kind: int) -> tuple[int, ...]:
        return self.free[kind] if kind < len(self.free) else ()


@dataclass(frozen=True)
class Always:
    """The statement that a conjecture holds for all costs of a domain, with the lemmas of its proof.

    `forms` has the family, the chore to drop and the weighting of each built-in fairness notion.
    """

    conjecture: Conjecture
    agents: range
    chores: range
    domain: CostSet
    weights: tuple[int, ...] | None
    agent_types: int
    chore_types: int
    lemmas: tuple[str, ...] = ()
    forms: Mapping[Notion, tuple[str, str, bool]] = field(default_factory=dict, repr=False)

    def as_json(self) -> dict[str, object]:
        """The statement as a certificate holds it."""
        return {
            "conjecture": str(self.conjecture),
            "agents": [self.agents[0], self.agents[-1]],
            "chores": [self.chores[0], self.chores[-1]],
            "costs": self.domain.name,
            "weights": self.weights and list(self.weights),
            "agent_types": self.agent_types,
            "chore_types": self.chore_types,
            "lemmas": list(self.lemmas),
        }

    @property
    def demands(self) -> list[Demand]:
        """Those on both sides of the conjecture."""
        return [demand for claim in self.conjecture if claim for demand in claim.demands]

    @property
    def limits_types(self) -> bool:
        """Whether some agents, or some chores, must be alike."""
        return self.agent_types < self.agents[-1] or self.chore_types < self.chores[-1]

    def valid_lemmas(self) -> tuple[str, ...]:
        """The lemmas that apply, each building on those before it, if every `symmetric=True` is true."""
        permitted = self.domain.lemmas
        if not all(demand.notion.symmetric for demand in self.demands):
            return ()
        if RENAMING not in permitted:
            return (GROUPING,) if GROUPING in permitted and self.limits_types else ()
        if self.conjecture.premise:
            return (RENAMING, SORTING)
        if self.chore_types < self.chores[-1] or FREE_CHORE not in permitted:
            return (RENAMING,)
        forms = [self.forms.get(demand.notion) for demand in self.demands]
        all_drop_any_chore = all(form and form[1] == "x" for form in forms)
        if not all_drop_any_chore or any(demand.strict for demand in self.demands):
            return (RENAMING,)
        if INSERTION in permitted and all(form == ("ef", "x", False) for form in forms):
            return (RENAMING, FREE_CHORE, INSERTION)
        return (RENAMING, FREE_CHORE)

    def shapes(self) -> Iterator[Shape]:
        """Shapes among which there is a counterexample, if the range has one."""
        if self.lemmas != self.valid_lemmas()[: len(self.lemmas)]:
            raise Rejected(f"the lemmas that apply here are {list(self.valid_lemmas())}")
        if self.limits_types and not self.lemmas:
            raise BadInput("types need notions that are declared symmetric, and a domain that allows them")
        for n in self.agents:
            weights = self.weights or (1,) * n
            if INSERTION in self.lemmas and n >= 3:
                # A smallest counterexample has no chore that is free for all agents but one, or for all.
                for m in range(1, self.chores.stop):
                    yield from (shape for shape in self._shapes(weights, m) if _most_sharing(shape) < n - 1)
            else:
                for m in self.chores:
                    yield from self._shapes(weights, m)

    def _shapes(self, weights: tuple[int, ...], m: int) -> Iterator[Shape]:
        """Types may coincide, so shapes with exactly so many types cover those with fewer."""
        n, kinds = len(weights), min(self.chore_types, m)
        for types in groupings(weights, min(self.agent_types, n)):
            row_of = {agent: row for row, agents in enumerate(types) for agent in agents}
            plain = Shape(tuple(row_of[agent] for agent in range(n)), (1,) * m, weights)
            if FREE_CHORE in self.lemmas:  # Each row has one free chore, which it may share with others.
                labels = list(map(plain.weights_in, plain.types))
                for free_chores in range(1, min(n, m) + 1):
                    for free in groupings(labels, free_chores):
                        yield Shape(plain.rows, plain.supply, weights, free)
            elif RENAMING in self.lemmas:  # Only the sizes of the kinds matter.
                for groups in groupings([1] * m, kinds):
                    yield Shape(plain.rows, tuple(sorted(map(len, groups), reverse=True)), weights)
            else:  # Their order matters too. With no limit on types, this gives one shape.
                for cuts in combinations(range(1, m), kinds - 1):
                    yield Shape(plain.rows, tuple(b - a for a, b in pairwise((0, *cuts, m))), weights)

    def unknowns(self, shape: Shape) -> int:
        """How many variables the premises have: the shape's costs, and then any that the domain adds."""
        numbers = count(len(shape.types) * len(shape.supply))
        self._within_domain(shape, numbers)
        return next(numbers)

    def premises(
        self, shape: Shape, listed: Sequence[Counts], most_comparisons: int = MOST_COMPARISONS
    ) -> Iterator[Formula]:
        """What a counterexample of this shape must satisfy, given some of its allocations."""
        premise, claim = self.conjecture
        twins, width = shape.twins() if RENAMING in self.lemmas else [], len(shape.supply)
        if premise:
            listed = self.offenders(shape)
        comparing = sum(bool(demand.notion.quantifier) for demand in self.demands)
        if len(listed) * comparing * shape.allocation_count > most_comparisons:
            raise TooLarge(f"the statement compares over {most_comparisons:,} pairs of allocations")
        yield self._within_domain(shape, count(len(shape.types) * width))
        if premise:
            yield Any(
                All(meets(shape, premise, x), Not(meets(shape, claim, x, self.still_twins(shape, x))))
                for x in listed
            )
        else:  # Here it is the first agent's costs that may be taken to have the twins in order.
            yield from (shape.cost(0, s) <= shape.cost(0, t) for s, t in twins)
            yield from (Not(meets(shape, claim, counts)) for counts in listed)

    def offenders(self, shape: Shape) -> list[Counts]:
        """If an implication fails in the shape, then at some costs it fails for one of these allocations."""
        width, peers = len(shape.supply), shape.peers() if SORTING in self.lemmas else []

        def size(x: Counts, agent: int) -> int:
            return sum(x[agent * width : (agent + 1) * width])

        every = shape.sorted_allocations(shape.twins() if RENAMING in self.lemmas else [])
        return [x for x in every if all(size(x, i) >= size(x, j) for i, j in peers)]

    def still_twins(self, shape: Shape, x: Counts) -> list[tuple[int, int]]:
        """The twins that an offender holds alike. A rival that beats it may be taken to sort them."""
        width = len(shape.supply)
        return [(s, t) for s, t in shape.twins() if SORTING in self.lemmas and x[s::width] == x[t::width]]

    def _within_domain(self, shape: Shape, spare_numbers: Iterator[int]) -> Formula:
        costs = [[shape.cost(row, kind) for kind in shape.kinds] for row in shape.types]
        if shape.free:  # The lemma starts from positive costs, and then lowers one in each row to 0.
            return All(cost > 0 for row in costs for cost in row if cost.terms)
        return self.domain.formula(costs, (Linear({number: 1}) for number in spare_numbers))


def check_range(always: Always, proofs: Sequence[Json]) -> None:
    """Raise `Rejected` unless each shape in turn has its proof, or `Undecided` if they need a promise."""
    remaining = iter(proofs)
    for number, shape in enumerate(always.shapes(), 1):
        proof = next(remaining, None)
        listed = proof.get("allocations") if isinstance(proof, dict) else None
        if not isinstance(listed, list) or not all(_is_allocation(shape, counts) for counts in listed):
            raise Rejected(f"shape {number:,} needs a list of its allocations")
        length = sum(map(len, entries(proof, "formulas") + entries(proof, "steps")))
        allowed = min(COMPARISONS + COMPARISONS_PER_ENTRY * length, MOST_COMPARISONS)
        refute(always.premises(shape, listed, allowed), proof, whole=False)
    own = [demand.notion.name for demand in always.demands if demand.notion.is_own]
    if own and always.lemmas:
        raise Undecided(f"its lemmas assume that {own[0]} is symmetric, which nothing has checked")


def meets(shape: Shape, claim: Claim, counts: Counts, twins: Sequence[tuple[int, int]] = ()) -> Formula:
    """The unknown costs are such that the allocation meets the claim, against rivals with `twins` sorted."""
    view, parts = shape.view(counts), list[Formula]()
    for demand in claim.demands:
        others = shape.sorted_allocations(twins if isinstance(demand.notion.quantifier, ForAll) else ())
        parts += demand.expanded(view, map(shape.view, others))
    return All(parts)


def groupings(labels: Sequence[Json], size: int) -> list[Groups]:
    """Each way to put the positions of `labels` into `size` groups, up to swapping equal labels."""
    found: list[Groups] = [()]
    for item in range(len(labels)):
        items_left = len(labels) - item - 1
        by_labels: dict[object, Groups] = {}
        for groups in found:
            for place, group in enumerate([*groups, ()]):  # The item joins a group, or starts one.
                grown = (*groups[:place], (*group, item), *groups[place + 1 :])
                if len(grown) <= size <= len(grown) + items_left:
                    contents = sorted(tuple(sorted(labels[i] for i in members)) for members in grown)
                    by_labels.setdefault(tuple(contents), grown)
        found = list(by_labels.values())
        if len(found) > MOST_SHAPES:
            raise TooLarge(f"one size has over {MOST_SHAPES:,} shapes")
    return found


def _most_sharing(shape: Shape) -> int:
    """The most agents for whom one chore is free."""
    return max(sum(row in free for row in shape.rows) for free in shape.free)


def _is_allocation(shape: Shape, counts: Json) -> bool:
    width = len(shape.supply)
    return (
        isinstance(counts, list)
        and len(counts) == len(shape.rows) * width
        and all(type(held) is int and held >= 0 for held in counts)
        and tuple(sum(counts[kind::width]) for kind in range(width)) == shape.supply
    )
