"""Settle one shape: list allocations until they serve all of its costs, or some costs escape every one."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, combinations, islice, product
from typing import Any as Json

import oracle
from fuzz.hunt.question import Costs
from fuzz.hunt.reals.guide import Guide
from fuzz.hunt.reals.refutation import refutation
from fuzz.hunt.reals.smt import Solver
from oracle.engines.branching import written
from oracle.errors import Undecided
from oracle.kernel.formulas import Formula, Not
from oracle.kernel.premises import splits_chores
from oracle.kernel.problems import Allocation
from oracle.kernel.ranges import Always, Shape, meets
from oracle.notions import NOTIONS, All, Any, Claim, Conjecture, Demand, Notion, View

_SHRINKING_EFFORT = 3_000_000  # In Z3's own units of work, which do not depend on the clock.
_FINEST_ROUNDING, _MOST_ROUNDINGS = 1000, 20
_SWAP_RATES = {Fraction(a, b) for a in range(1, 5) for b in range(1, 5)}

_guide = lru_cache(maxsize=1)(Guide)


class Cover:
    """The allocations listed so far for a conjecture and a shape, starting from `listed`."""

    def __init__(self, always: Always, shape: Shape, listed: Iterable[tuple[int, ...]] = ()) -> None:
        self._always, self._claim, self._shape = always, always.conjecture.claim, shape
        self._linear = replace(always, conjecture=linear_stand_in(always.conjecture))
        self._variables = always.unknowns(shape)
        self._domain = list(self._linear.premises(shape, []))
        self.listed: dict[tuple[int, ...], Formula] = {}  # Each with the formula that says that it fails.
        for counts in listed:
            self._list(counts)

    def counterexample(self) -> Costs | None:
        """Costs of the shape at which the conjecture fails, or None if Z3 finds that there are none."""
        return self._escape(self._stated(Solver(self._variables)))

    def counterexample_or_proof(self) -> Costs | dict[str, Json]:
        """The same, with the shape's part of a certificate in place of None."""
        solver = Solver(self._variables)
        log = solver.keep_log()
        if costs := self._escape(self._stated(solver)):
            return costs
        steps = refutation(solver.table, [*solver.clauses, *log.clauses])
        return {"allocations": list(map(list, self.listed)), **written(solver.table, steps)}

    def shrunk(self, costs: Costs) -> Costs:
        """A counterexample whose greatest cost is as low as a limited search can bring that of `costs`."""
        if self._shape.free:  # The lemma that frees a chore need not keep the costs least, or positive.
            plain = Cover(self._always, replace(self._shape, free=()), self.listed)
            return plain.shrunk(costs if costs in self._always.domain else plain.counterexample() or costs)
        solver, too_low = self._stated(Solver(self._variables, _SHRINKING_EFFORT)), -1
        while (greatest := max(map(max, costs))) > too_low + 1:
            limit = min(2 * too_low + 3, (too_low + greatest) // 2)
            try:
                smaller = self._escape(solver, limit)
            except Undecided:
                smaller = None
            costs, too_low = (smaller, too_low) if smaller else (costs, limit)
        return self._rounded(costs)

    def _rounded(self, costs: Costs) -> Costs:
        """The coarsest rounding that is still a counterexample. Z3 is slow to find one in a thin region."""
        if self._linear.conjecture.premise:
            return costs
        greatest, least = max(map(max, costs)), min(1, *map(min, costs))
        firsts = list(accumulate(self._shape.supply[:-1], initial=0))
        roundings = (
            [[max(least, round(Fraction(cost * top, greatest))) for cost in row] for row in costs]
            for top in range(1, min(greatest, _FINEST_ROUNDING))
        )
        guide = _guide(self._shape)
        inside = filter(self._always.domain.test, roundings)
        likely = (r for r in inside if not guide.suggest(self._claim, [[c[e] for e in firsts] for c in r]))
        return next((r for r in islice(likely, _MOST_ROUNDINGS) if self._allocation(r) is None), costs)

    def _allocation(self, costs: Costs) -> Allocation | None:
        return oracle.Oracle(costs, weights=self._shape.weights).find(self._claim).value

    def _stated(self, solver: Solver) -> Solver:
        for formula in *self._domain, *self.listed.values():
            solver.add(formula)
        return solver

    def _list(self, counts: tuple[int, ...]) -> Formula:
        self.listed[counts] = Not(meets(self._shape, self._linear.conjecture.claim, counts))
        return self.listed[counts]

    def _escape(self, solver: Solver, limit: int | None = None) -> Costs | None:
        shape, width, kinds = self._shape, len(self._shape.supply), self._shape.kinds
        while (values := solver.solve(limit)) is not None:
            rows = [
                [sum(values[v] for v in shape.cost(row, kind).terms) for kind in range(width)]
                for row in shape.rows
            ]
            costs = [[row[kind] for kind in kinds] for row in rows]
            if self._linear.conjecture.premise:
                return costs
            advice = [x for x in map(tuple, _guide(shape).suggest(self._claim, rows)) if x not in self.listed]
            failures = [solver.add(self._list(counts)) for counts in advice]
            if all(solver.holds(failure, values) for failure in failures):
                if (bundles := self._allocation(costs)) is None:
                    return costs
                counts = tuple(
                    sum(kinds[e] == kind for e in held) for held in bundles for kind in range(width)
                )
                if counts in self.listed:
                    raise Undecided("the claim depends on the scale of the costs, or is not symmetric")
                solver.add(self._list(counts))
        return None


def linear_stand_in(conjecture: Conjecture) -> Conjecture:
    """The conjecture if it is linear in the costs, or else one that is, and that fails only where it does."""

    def without_fpo(claim: Claim, *stand_ins: Notion) -> Claim:
        linear = [demand for demand in claim.demands if not splits_chores(demand.notion)]
        if all(demand.notion is not NOTIONS["fpo"] for demand in claim.demands):
            stand_ins = ()
        return Claim((*linear, *map(Demand, stand_ins)))

    premise, claim = conjecture
    weaker = NOTIONS["po"], _NO_SIMPLE_SWAP
    return Conjecture(premise and without_fpo(premise, NOTIONS["utilitarian"]), without_fpo(claim, *weaker))


def _no_simple_swap_helps(p: View) -> Formula:
    changes = (
        (p.cost(i, f) * rate - p.cost(i, e), p.cost(j, e) - p.cost(j, f) * rate)
        for i, j in combinations(p.agents, 2)
        for e, f, rate in product(p.bundle(i), p.bundle(j), sorted(_SWAP_RATES))
    )
    return All(Any(ours > 0, theirs > 0, ours + theirs >= 0) for ours, theirs in changes)


_NO_SIMPLE_SWAP = Notion(
    "no simple swap",
    "No two agents gain by swapping parts of two chores at a simple rate.",
    _no_simple_swap_helps,
    has_factor=False,
    symmetric=True,
)
