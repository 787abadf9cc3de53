"""The engines that hand a model to CBC or HiGHS as an integer program."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from oracle.engines.model import Model
from oracle.engines.solvers import MAX_COEFFICIENT, Program
from oracle.errors import TooLarge
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.proofs import Atom

MAX_VARIABLES = 250_000

Form = tuple[tuple[int, int], ...]


def solutions(model: Model, solver: str) -> Iterator[Counts]:
    """Solve, rule out the solution unless the caller has, and solve again."""
    require_solvable(model.problem)
    program, encoded = Program(model.deadline), 0
    encoding = Encoding(model, program)
    if model.efficient and not model.problem.rows:
        _forbid_simple_trades(encoding)
    while True:
        encoding.require(model.roots[encoded:])
        encoded = len(model.roots)
        if (values := program.solve(solver)) is None:
            return
        yield (counts := values[: len(model.problem.upper)])
        if encoded == len(model.roots):
            model.exclude(counts)


def require_solvable(problem: Problem) -> None:
    """Refuse a problem whose program would be too large to build."""
    if len(problem.upper) > MAX_VARIABLES:
        raise TooLarge(
            f"{problem.n:,} agents and {problem.m:,} chores need an integer program "
            f"of {len(problem.upper):,} variables; the limit is {MAX_VARIABLES:,}"
        )


class Encoding:
    """Formulas as linear constraints. The program's first variables are the counts.

    A formula that need not hold gets a *switch*: a 0/1 variable that may be 1 only if it does hold.
    """

    def __init__(self, model: Model, program: Program) -> None:
        self.model, self.program, problem = model, program, model.problem
        weights = (round(cost / top, 3) for row in problem.costs for top in [max([1, *row])] for cost in row)
        for upper, weight in zip(problem.upper, weights, strict=True):
            program.variable(upper, weight=weight)  # Improvements and PO allocations lie where costs are low.
        self._switches: dict[int, int] = {}
        self._ceilings: dict[Form, int] = {}
        self._uses = Counter[Form]()
        self._names: dict[Form, int] = {}

    def require(self, formulas: Iterable[int]) -> None:
        """These formulas hold."""
        conjuncts = list(self.model.conjuncts(formulas))
        for node in map(self.model.table.nodes.__getitem__, conjuncts):
            if isinstance(node, Atom):
                self._ceilings[node.terms] = min(-node.constant, self._ceiling(node.terms))
                self.program.require(dict(node.terms), -node.constant)
        for formula in conjuncts:
            if not isinstance(self.model.table.nodes[formula], Atom):
                self._imply(None, formula)

    def switch(self, formula: int) -> int:
        """The formula's switch."""
        if formula not in self._switches:
            self._switches[formula] = switch = self.program.variable(1)
            for conjunct in self.model.conjuncts([formula]):
                self._imply(switch, conjunct)
        return self._switches[formula]

    def _imply(self, switch: int | None, formula: int) -> None:
        node = self.model.table.nodes[formula]
        if not isinstance(node, Atom):
            terms, most = Counter[int](), -node.least if switch is None else 0
            for part in node.parts:
                variable, holds_at = self._as_bit(part)
                terms[variable] += -1 if holds_at else 1
                most += not holds_at
            self.program.require(terms if switch is None else {**terms, switch: node.least}, most)
        elif switch is not None and node.constant == 0 and all(a > 0 for _, a in node.terms):
            for variable, _ in node.terms:  # "None of these" is far tighter when said of each in turn.
                upper = self.model.problem.upper[variable]
                self.program.require({variable: 1, switch: upper}, upper)
        elif switch is not None:
            # With the switch off, the sum may rise to its ceiling. A low ceiling keeps the solver quick.
            ceiling = self._ceiling(node.terms)
            if ceiling + node.constant > 0:
                self.program.require({**self._sum(node.terms), switch: ceiling + node.constant}, ceiling)

    def _as_bit(self, formula: int) -> tuple[int, int]:
        """A 0/1 variable, and the value that it may take only if the formula holds."""
        node = self.model.table.nodes[formula]
        if isinstance(node, Atom) and len(node.terms) == 1:
            ((variable, sign),) = node.terms
            if self.model.problem.upper[variable] == 1 and node.constant == (sign < 0):
                return variable, node.constant
        return self.switch(formula), 1

    def _ceiling(self, form: Form) -> int:
        """A value that the sum of the terms never exceeds."""
        if (ceiling := self._ceilings.get(form)) is None:
            ceiling = self._ceilings[form] = self.program.extent(dict(form))[1]
        return ceiling

    def _sum(self, form: Form) -> dict[int, int]:
        """The terms, or one variable that is at least their sum once they have come up several times."""
        if (name := self._names.get(form)) is not None:
            return {name: 1}
        self._uses[form] += 1
        if self._uses[form] < 3 or len(form) < 8 or max(abs(a) for _, a in form) > MAX_COEFFICIENT:
            return dict(form)
        low, high = self.program.extent(dict(form))
        name = self._names[form] = self.program.variable(high, low)
        self.program.require({**dict(form), name: -1}, 0)
        return {name: 1}


def _forbid_simple_trades(encoding: Encoding) -> None:
    """Cut off, all at once, the allocations that a gift or a ring of one-for-one exchanges dominates.

    Such a ring is a cycle of "would take this kind in place of that one" with a strict step. There is none
    just when the kinds can be ranked so that each held kind stands at or above those that its holder finds
    no dearer, and above those that the holder finds cheaper. Passing this does not make an allocation Pareto
    optimal, so each is still searched for an improvement.
    """
    problem, program = encoding.model.problem, encoding.program
    top = sum(len(set(row)) - 1 for row in problem.costs)  # The strict steps that a path can take.
    if top > MAX_COEFFICIENT:
        return
    ranks = [program.variable(top, whole=False) for _ in problem.kinds]
    is_free = [0 in column for column in zip(*problem.costs, strict=True)]
    for agent, row in enumerate(problem.costs):
        ceilings = {level: program.variable(top, whole=False) for level in sorted(set(row))}
        for lower, higher in pairwise(ceilings.values()):
            program.require({lower: 1, higher: -1}, -1)
        for kind, cost in enumerate(row):
            variable = agent * len(row) + kind
            if cost and is_free[kind]:
                program.require({variable: 1}, 0)
            program.require({ranks[kind]: 1, ceilings[cost]: -1}, 0)
            gap = {ceilings[cost]: 1, ranks[kind]: -1}
            if problem.upper[variable] == 1:
                program.require({**gap, variable: top}, top)
            else:
                program.require(
                    {**gap, encoding.switch(encoding.model.table.atom({variable: 1}, 0)): -top}, 0
                )
