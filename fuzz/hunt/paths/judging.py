"""Where in a cone an allocation fails a demand, and the supremum of its factor there."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, cached_property
from operator import itemgetter
from typing import NamedTuple

from fuzz.harness.findings import Matrix
from fuzz.hunt.paths.cones import costs_at
from fuzz.hunt.paths.renaming import Renamer
from fuzz.hunt.paths.solver import Point, StackSolver
from fuzz.hunt.reals.worst import simplest_between
from oracle.errors import TooLarge, Undecided
from oracle.factors import worst
from oracle.kernel.formulas import All, Any, AtLeast, Factor, Formula, Inequality, Linear, loosened
from oracle.kernel.ranges import MOST_RIVALS, Shape, meets
from oracle.notions import NOTIONS, Claim, Demand, Notion

_MMS = NOTIONS["mms"]
_NEAR, _LARGE = Fraction(1, 1000), Fraction(1000)
_MOST_ROUNDS = 100

Bundle = tuple[int, ...]


class Peak(NamedTuple):
    """The `supremum` of some factors. It is that of the `costs` if `attained`, and otherwise near it."""

    supremum: Factor = Fraction(1)
    attained: bool = True
    costs: Matrix | None = None

    def allows(self, factor: Factor) -> bool:
        """Whether the costs may have this factor."""
        return factor == self.supremum if self.attained else 1 < factor < self.supremum


class Judge:
    """Answers for the cone that the solver now holds."""

    def __init__(self, solver: StackSolver, shape: Shape) -> None:
        self._solver, self._shape = solver, shape
        self._agents, self._chores = range(len(shape.rows)), range(len(shape.supply))
        self._fails = cache(self._number_of_failure)
        self._over_bounds = cache(self._number_of_excess_over_bounds)
        self._over_share = cache(self._number_of_excess_over_share)

    def failure(self, demand: Demand, bundles: Matrix) -> Point | None:
        """A point at which the allocation fails the demand."""
        if demand.notion.quantifier and Claim((demand,)).symmetric:  # These are the slow ones.
            places, cone = self._renamer.renamed()
            renamed = tuple(tuple(sorted(places[chore] for chore in bundle)) for bundle in bundles)
            if self._is_clear(cone, demand, renamed):
                return None
        return self._failure(demand, tuple(map(tuple, bundles)))

    @cached_property
    def _renamer(self) -> Renamer:
        return Renamer(self._solver, len(self._agents), len(self._chores))

    @cached_property
    def _is_clear(self) -> Callable[[int, Demand, tuple[Bundle, ...]], bool]:
        judge = Judge(self._renamer.solver, self._shape)

        def is_clear(cone: int, demand: Demand, held: tuple[Bundle, ...]) -> bool:
            with judge._solver.supposing(cone):
                return judge._failure(demand, held) is None

        return cache(is_clear)

    def _failure(self, demand: Demand, held: tuple[Bundle, ...]) -> Point | None:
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
            peak = Peak(limit, limit == factor, costs_at(point, len(self._agents), len(self._chores)))
        raise Undecided(f"the {notion.name} factor passes {float(peak.supremum):.6g}, and no end was found")

    def _limit(self, point: Point, factor: Factor, broken: list[Inequality]) -> Factor:
        """The highest factor that is approached along some straight line from the point.

        The line ends in the closure of a convex part of the cone, where each broken inequality has a load
        above 0 and at least that factor. All of it but its end lies in the cone, and ratios are continuous.
        """
        solver, stack = self._solver, list(self._solver.stack)
        closure = [atom for number in stack for atom in solver.closure(number, point)]

        def is_reached(beta: Factor, strict: bool) -> bool:
            parts: list[Formula] = [each.bound <= each.load for each in broken]
            for load, bound in ((each.load, each.bound) for each in broken if each.takes_factor):
                high = bound <= 0 if beta == math.inf else Inequality(bound * Fraction(beta), load, strict)
                parts += [load > 0, high]
            return solver.point(solver.table.add(All(parts))) is not None

        solver.pop_to(0)
        try:
            with solver.supposing(solver.every(*closure)):
                return math.inf if is_reached(math.inf, False) else _greatest(Fraction(factor), is_reached)
        finally:
            solver.push(*stack)

    def _formula(self, notion: Notion, held: tuple[Bundle, ...]) -> Formula:
        if notion is not _MMS:
            counts = [int(chore in bundle) for bundle in held for chore in self._chores]
            return meets(self._shape, Claim((Demand(notion),)), counts)
        within = [self._within(agent, bundle) for agent, bundle in enumerate(held)]
        return All(Any(own[part] for part in parts) for own in within for parts in self._partitions)

    def _number_of_failure(self, demand: Demand, held: tuple[Bundle, ...]) -> int:
        return -self._number(demand, self._formula(demand.notion, held))

    def _number_of_excess_over_bounds(self, demand: Demand, agent: int, bundle: Bundle) -> int:
        bounds = [self._cost(agent, (chore,)) for chore in self._chores]
        bounds.append(self._cost(agent, tuple(self._chores)) / len(self._agents))
        return -self._number(demand, Any(self._cost(agent, bundle) <= bound for bound in bounds))

    def _number_of_excess_over_share(self, demand: Demand, agent: int, bundle: Bundle) -> int:
        over = {part: -self._number(demand, within) for part, within in self._within(agent, bundle).items()}
        beaten = [self._solver.every(*map(over.__getitem__, parts)) for parts in self._partitions]
        return self._solver.table.at_least(1, beaten)

    def _number(self, demand: Demand, formula: Formula) -> int:
        return self._solver.table.add(loosened(formula, demand.bound, demand.strict))

    def _within(self, agent: int, bundle: Bundle) -> dict[Bundle, Inequality]:
        load, parts = self._cost(agent, bundle), {part for parts in self._partitions for part in parts}
        return {part: load <= self._cost(agent, part) for part in sorted(parts)}

    def _cost(self, agent: int, chores: Bundle) -> Linear:
        return Linear({agent * len(self._chores) + chore: 1 for chore in chores})

    @property
    def _partitions(self) -> list[tuple[Bundle, ...]]:
        return _partitions(len(self._agents), len(self._chores))


@cache
def _partitions(n: int, m: int) -> list[tuple[Bundle, ...]]:
    """Each way to split m chores into at most n parts that are not empty."""

    def grown(parts: tuple[Bundle, ...]) -> Iterator[tuple[Bundle, ...]]:
        for place, part in enumerate([*parts, ()][:n]):
            yield (*parts[:place], (*part, m - 1), *parts[place + 1 :])

    if m == 0:
        return [()]
    found = [new for parts in _partitions(n, m - 1) for new in grown(parts)]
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


def _greatest(low: Fraction, is_reached: Callable[[Factor, bool], bool]) -> Fraction:
    """Bisect upwards, by simple fractions, for the factor that is reached and not passed."""
    high: Fraction | None = None
    for step in range(_MOST_ROUNDS):
        if not is_reached(low, True):
            break
        margin = 0 if high is None or step % 2 else (high - low) / 4
        middle = 2 * low if high is None else simplest_between(low + margin, high - margin)
        if is_reached(middle, False):
            low = middle
        else:
            high = middle
    return low
