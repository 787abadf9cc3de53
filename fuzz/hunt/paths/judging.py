"""Where in a cone an allocation fails a demand, and the supremum of its factor there."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from fuzz.harness.findings import Matrix
from fuzz.hunt.paths.cones import Tree
from fuzz.hunt.paths.renaming import Renamer
from fuzz.hunt.paths.solver import Point
from oracle.errors import TooLarge, Undecided
from oracle.factors import worst
from oracle.kernel.formulas import All, Any, AtLeast, Factor, Formula, Inequality, Linear, loosened
from oracle.kernel.proofs import Atom
from oracle.kernel.ranges import MOST_RIVALS, Shape, meets
from oracle.notions import NOTIONS, Claim, Demand, Notion
from oracle.search import simplest_between

_MMS = NOTIONS["mms"]
_NEAR, _LARGE = Fraction(1, 1000), Fraction(1000)
_MOST_ROUNDS = 100

Bundle = tuple[int, ...]
Bundles = tuple[Bundle, ...]


class Peak(NamedTuple):
    """The `supremum` of some factors. It is that of the `costs` if `attained`, and otherwise near it."""

    supremum: Factor = Fraction(1)
    attained: bool = True
    costs: Matrix | None = None

    def allows(self, factor: Factor) -> bool:
        """Whether the costs may have this factor."""
        return factor == self.supremum if self.attained else 1 < factor < self.supremum


class Judge:
    """Answers for the cone that the tree's solver now holds."""

    def __init__(self, tree: Tree, weights: tuple[int, ...] | None) -> None:
        self._tree, self._solver, self._n, self._m = tree, tree.solver, tree.n, tree.m
        self._shape = Shape(tuple(range(tree.n)), (1,) * tree.m, weights or (1,) * tree.n)
        self._renamer = Renamer(tree.solver, tree.n, tree.m)
        self._is_clear = cache(self._is_clear_alone)
        self._fails = cache(lambda demand, held: self._beyond(demand, self._formula(demand.notion, held)))
        self._over_bounds, self._over_share = cache(self._excess_over_bounds), cache(self._excess_over_share)

    def failure(self, demand: Demand, bundles: Matrix) -> Point | None:
        """A point at which the allocation fails the demand."""
        if demand.notion.quantifier and Claim((demand,)).symmetric:  # These are the slow ones.
            places, cone = self._renamer.renamed()
            renamed = tuple(tuple(sorted(places[chore] for chore in bundle)) for bundle in bundles)
            if self._is_clear(cone, demand, renamed):
                return None
        return self._failure(demand, tuple(map(tuple, bundles)))

    def _is_clear_alone(self, cone: int, demand: Demand, held: Bundles) -> bool:
        with self._solver.supposing(cone, alone=True):
            return self._failure(demand, held) is None

    def _failure(self, demand: Demand, held: Bundles) -> Point | None:
        solver = self._solver
        if demand.notion is not _MMS:
            return solver.point(self._fails(demand, held))
        # A share is at least the mean and the dearest chore. That often settles it without any partition.
        for agent, bundle in enumerate(held):
            with solver.supposing(self._over_bounds(demand, agent, bundle)):
                if solver.point() and (point := solver.point(self._over_share(demand, agent, bundle))):
                    return point
        return None

    def raised(self, peak: Peak, notion: Notion, bundles: Matrix) -> Peak:
        """The peak of the earlier cones and this one."""
        for _ in range(_MOST_ROUNDS):
            if peak.supremum == math.inf and peak.attained:
                return peak
            if (point := self.failure(Demand(notion, peak.supremum, not peak.attained), bundles)) is None:
                return peak
            factor, broken = _broken(self._formula(notion, tuple(map(tuple, bundles))), point)
            limit = factor if self._solver.whole or factor == math.inf else self._limit(point, factor, broken)
            if limit > factor:
                near = _LARGE if limit == math.inf else limit - _NEAR
                point = self.failure(Demand(notion, max(near, factor)), bundles) or point
            peak = Peak(limit, limit == factor, self._tree.costs_at(point))
        raise Undecided(f"the {notion.name} factor passes {float(peak.supremum):.6g}, and no end was found")

    def _limit(self, point: Point, factor: Factor, broken: list[Inequality]) -> Factor:
        """The highest factor that is approached along some straight line from the point.

        The line ends in the closure of a convex part of the cone, where each broken inequality has a load
        above 0 and at least that factor. All of it but its end lies in the cone, and ratios are continuous.
        """
        solver = self._solver

        def is_reached(beta: Factor, strict: bool = False) -> bool:
            parts: list[Formula] = [each.bound <= each.load for each in broken]
            for load, bound in ((each.load, each.bound) for each in broken if each.takes_factor):
                high = bound <= 0 if beta == math.inf else Inequality(bound * Fraction(beta), load, strict)
                parts += [load > 0, high]
            return solver.point(solver.table.add(All(parts))) is not None

        with solver.supposing(solver.every(*self._closure(solver.every(*solver.stack), point)), alone=True):
            if is_reached(math.inf):
                return math.inf
            low, high = Fraction(factor), None
            # Bisect by simple fractions, until one is reached and not passed.
            for step in range(_MOST_ROUNDS):
                if not is_reached(low, strict=True):
                    break
                margin = 0 if high is None or step % 2 else (high - low) / 4
                middle = 2 * low if high is None else simplest_between(low + margin, high - margin)
                low, high = (middle, high) if is_reached(middle) else (low, middle)
            return low

    def _closure(self, number: int, point: Point) -> Iterator[int]:
        """Inequalities that hold at the point and imply the formula, each with < weakened to <=."""
        if isinstance(node := self._solver.table.nodes[number], Atom):
            yield self._solver.table.atom(dict(node.terms), node.constant)
            return
        for part in [part for part in node.parts if self._solver.holds(part, point)][: node.least]:
            yield from self._closure(part, point)

    def _formula(self, notion: Notion, held: Bundles) -> Formula:
        if notion is not _MMS:
            counts = [int(chore in bundle) for bundle in held for chore in range(self._m)]
            return meets(self._shape, Claim((Demand(notion),)), counts)
        within = [self._within(agent, bundle) for agent, bundle in enumerate(held)]
        return All(Any(own[part] for part in parts) for own in within for parts in _splits(self._n, self._m))

    def _excess_over_bounds(self, demand: Demand, agent: int, bundle: Bundle) -> int:
        row = self._tree.costs[agent]
        bounds = [*row, sum(row, Linear({})) / self._n]
        return self._beyond(demand, Any(self._cost(agent, bundle) <= bound for bound in bounds))

    def _excess_over_share(self, demand: Demand, agent: int, bundle: Bundle) -> int:
        over = {part: self._beyond(demand, within) for part, within in self._within(agent, bundle).items()}
        beaten = [self._solver.every(*map(over.__getitem__, parts)) for parts in _splits(self._n, self._m)]
        return self._solver.table.at_least(1, beaten)

    def _beyond(self, demand: Demand, formula: Formula) -> int:
        """The number of: the formula fails even with the demand's factor."""
        return -self._solver.table.add(loosened(formula, demand.bound, demand.strict))

    def _within(self, agent: int, bundle: Bundle) -> dict[Bundle, Inequality]:
        parts = sorted({part for parts in _splits(self._n, self._m) for part in parts})
        load = self._cost(agent, bundle)
        return {part: load <= self._cost(agent, part) for part in parts}

    def _cost(self, agent: int, chores: Bundle) -> Linear:
        return Linear({agent * self._m + chore: 1 for chore in chores})


@cache
def _splits(n: int, m: int) -> list[Bundles]:
    """Each way to split m chores into at most n parts that are not empty."""
    if m == 0:
        return [()]
    found = []
    for parts in _splits(n, m - 1):
        for place, part in enumerate([*parts, ()][:n]):  # The last chore joins a part, or starts one.
            found.append((*parts[:place], (*part, m - 1), *parts[place + 1 :]))
    if len(found) > MOST_RIVALS:
        raise TooLarge(f"each allocation would be compared with over {MOST_RIVALS:,} partitions")
    return found


def _broken(formula: Formula, point: Point) -> tuple[Factor, list[Inequality]]:
    """The formula's factor at the point, and inequalities whose least factor it has at least, anywhere."""
    if isinstance(formula, Inequality):
        sides = formula.load, formula.bound
        load, bound = (Linear({}, s.constant + sum(a * point[v] for v, a in s.terms.items())) for s in sides)
        return worst(Inequality(load, bound, formula.strict, formula.takes_factor)).factor, [formula]
    if not isinstance(formula, AtLeast) or not 0 < formula.count <= len(formula.parts):
        return worst(formula.count <= 0 if isinstance(formula, AtLeast) else formula).factor, []
    parts = sorted((_broken(part, point) for part in formula.parts), key=itemgetter(0))[formula.count - 1 :]
    return parts[0][0], [inequality for _, inequalities in parts for inequality in inequalities]
