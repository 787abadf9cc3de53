"""Settle one shape: list allocations until they serve all of its costs, or some costs escape every one."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, product
from typing import Any as Json
from typing import cast

import oracle
from fuzz.hunt.question import Costs
from fuzz.hunt.reals import signs
from fuzz.hunt.reals.smt import Prover, Solver
from oracle.engines.branching import Step, written
from oracle.engines.deadline import NEVER
from oracle.engines.symmetry import bundles_of
from oracle.errors import Undecided
from oracle.inputs import read_problem
from oracle.kernel.formulas import AtLeast, Formula, Not
from oracle.kernel.premises import grouped_for, splits_chores
from oracle.kernel.proofs import TRUE, Count, Table
from oracle.kernel.ranges import Always, Shape, meets
from oracle.notions import NOTIONS, All, Any, Claim, Conjecture, Demand, Notion, View
from oracle.search import Search

_SHRINKING_EFFORT = 3_000_000  # In Z3's own units of work, which do not depend on the clock.
_SHORT_LIST = 200
_BATCH, _MOST_ALLOCATIONS_FOR_A_BATCH = 8, 5_000_000
_FINEST_ROUNDING = 1000
_SWAP_RATES = {Fraction(a, b) for a in range(1, 5) for b in range(1, 5)}


class Cover:
    """The allocations listed so far for a conjecture and a shape, starting from `listed`.

    Only the costs at which the `supposed` formulas hold are looked at.
    """

    def __init__(
        self,
        always: Always,
        shape: Shape,
        listed: Iterable[tuple[int, ...]] = (),
        supposed: Iterable[Formula] = (),
    ) -> None:
        self._always, self._claim, self._shape = always, always.conjecture.claim, shape
        self._linear = replace(always, conjecture=linear_stand_in(always.conjecture))
        self._domain = [*supposed, *self._linear.premises(shape, [])]
        self._cases: list[Formula] = [True]
        if self._linear.conjecture.premise:  # Z3 is several times faster on one offender at a time.
            self._cases = cast(AtLeast, self._domain.pop()).parts
        self.listed = {counts: self._fails(counts) for counts in listed}

    def counterexample(self) -> Costs | None:
        """Costs of the shape at which the conjecture fails, or None if Z3 finds that there are none."""
        return next(filter(None, (self._escape(self._solver(case)) for case in self._cases)), None)

    def counterexample_or_proof(self, *, prove: bool) -> Costs | dict[str, Json]:
        """The same, with the shape's part of a certificate in place of None, or {} if no proof is wanted."""
        if signs.suits(self._always, self._shape):
            patience = max(_SHORT_LIST, self._shape.allocation_count // 100)
            if costs := self._escape(self._solver(True), most_listed=patience):
                return costs
            if len(self.listed) >= patience:
                found = signs.signs_of(self._claim, self._shape).refuted(self._domain, prove=prove)
                if found is not None:
                    return found
        if not prove:
            return self.counterexample() or {}
        table, steps = Table(whole=False), list[Step]()
        for case in self._cases:
            prover = Prover(self._always.unknowns(self._shape), self._formulas(case), table)
            if costs := self._escape(prover):
                return costs
            refuted = prover.refuted()
            steps += refuted if case is True else [("suppose", table.add(case)), *refuted, ("close",)]
        some_case = table.add(Any(self._cases))
        if abs(some_case) != TRUE and isinstance(table.nodes[some_case], Count):
            steps.append(("use", some_case))
        return {"allocations": list(map(list, self.listed)), **written(table, steps)}

    def shrunk(self, costs: Costs) -> Costs:
        """A counterexample whose greatest cost is as low as a limited search can bring that of `costs`."""
        if self._shape.free:  # The lemma that frees a chore need not keep the costs least, or positive.
            plain = Cover(self._always, replace(self._shape, free=()), self.listed)
            if costs not in self._always.domain:
                costs = plain.counterexample() or costs
            return plain.shrunk(costs)
        if self._linear.conjecture.premise:
            costs = self._without_needless_zeros() or costs
        effort, too_low = max(1, _SHRINKING_EFFORT // len(self._cases)), -1
        solvers = [self._solver(case, effort) for case in self._cases]
        while (greatest := max(map(max, costs))) > too_low + 1:
            limit = min(2 * too_low + 3, (too_low + greatest) // 2)
            for solver in solvers:
                with suppress(Undecided):
                    if smaller := self._escape(solver, limit):
                        costs = smaller
                        break
            else:
                too_low = limit
        return costs if self._linear.conjecture.premise else self._rounded(costs)

    def _without_needless_zeros(self) -> Costs | None:
        """A counterexample with positive costs, or else with no row of zeros. Later ones are so too."""
        shape = self._shape
        rows = [[shape.cost(row, kind) > 0 for kind in range(len(shape.supply))] for row in shape.types]
        for wish in All(map(All, rows)), All(map(Any, rows)):
            self._domain.append(wish)
            if costs := self.counterexample():
                return costs
            self._domain.pop()
        return None

    def _rounded(self, costs: Costs) -> Costs:
        """The coarsest rounding that is still a counterexample. Z3 is slow to find one in a thin region."""
        greatest, least = max(map(max, costs)), min(1, *map(min, costs))
        bundles = None  # What served the last rounding often serves the next.
        for top in range(1, min(greatest, _FINEST_ROUNDING)):
            rounded = [[max(least, round(Fraction(cost * top, greatest))) for cost in row] for row in costs]
            if rounded in self._always.domain:
                bundles = oracle.Oracle(rounded, weights=self._shape.weights).find(self._claim, bundles).value
                if bundles is None:
                    return rounded
        return costs

    def _formulas(self, case: Formula) -> list[Formula]:
        return [*self._domain, case, *self.listed.values()]

    def _solver(self, case: Formula, effort: int = 0) -> Solver:
        return Solver(self._always.unknowns(self._shape), self._formulas(case), effort)

    def _fails(self, counts: tuple[int, ...]) -> Formula:
        return Not(meets(self._shape, self._linear.conjecture.claim, counts))

    def _escape(
        self, solver: Solver, limit: int | None = None, most_listed: float = math.inf
    ) -> Costs | None:
        """Costs that escape every allocation. Each round lists some that serve the costs that Z3 offers."""
        while len(self.listed) < most_listed and (values := solver.solve(limit)) is not None:
            costs = costs_at(self._shape, values)
            if self._linear.conjecture.premise or not (serving := dict.fromkeys(self._serving(costs))):
                return costs
            for counts in serving:
                if counts in self.listed:
                    raise Undecided("the claim depends on the scale of the costs, or is not symmetric")
                self.listed[counts] = self._fails(counts)
                solver.add(self.listed[counts])
        return None

    def _serving(self, costs: Costs) -> Iterator[tuple[int, ...]]:
        """A few allocations that meet the claim. The first have low and even costs, so they serve widely."""
        shape, claim = self._shape, self._claim.for_agents(len(costs))
        problem = grouped_for(read_problem(costs, shape.weights), claim.demands)
        is_long = any(demand.notion.quantifier for demand in claim.demands)  # Its formula has every rival.
        wanted = 1 if is_long or shape.allocation_count > _MOST_ALLOCATIONS_FOR_A_BATCH else _BATCH
        for counts in islice(Search(problem, "auto", NEVER).patterns(claim), wanted):
            held = [[shape.kinds[chore] for chore in bundle] for bundle in bundles_of(problem, counts)]
            yield tuple(bundle.count(kind) for bundle in held for kind in range(len(shape.supply)))


def costs_at(shape: Shape, values: list[int]) -> Costs:
    """The costs of the shape when its variables have these values."""
    return [
        [sum(values[v] for v in shape.cost(row, kind).terms) for kind in shape.kinds] for row in shape.rows
    ]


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
