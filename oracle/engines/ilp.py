"""A model as an integer program whose coefficients are small enough for a floating-point solver."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from oracle.engines.model import Model
from oracle.errors import TooLarge
from oracle.kernel.problems import Counts
from oracle.kernel.proofs import Atom

MAX_VARIABLES = 250_000
MAX_COEFFICIENT = 10_000  # a tenth of the size at which CBC was seen to miss an allocation
_DIGIT_BASE = 1_000

Terms = Mapping[int, int]
"""A coefficient for some of a program's variables, by their numbers."""


class Column(NamedTuple):
    """A whole number from `low` to `high`. Weights guide the search, which ends at its first solution."""

    low: int
    high: int
    weight: float = 0


class MatrixRow(NamedTuple):
    """A weighted sum of columns, which is at most `most`."""

    most: int
    columns: list[int]
    weights: list[int]


def solutions(model: Model, solve: "Callable[[Program], list[int] | None]") -> Iterator[Counts]:
    """The model's solutions, each from one call of the solver."""
    problem, encoded = model.problem, 0
    if len(problem.upper) > MAX_VARIABLES:
        raise TooLarge(
            f"{problem.n:,} agents and {problem.m:,} chores need an integer program "
            f"of {len(problem.upper):,} variables; the limit is {MAX_VARIABLES:,}"
        )
    program = Program(model)
    if model.efficient and not problem.rows:
        program.forbid_simple_trades()
    while True:
        program.require(model.roots[encoded:])
        encoded = len(model.roots)
        if (values := solve(program)) is None:
            return
        yield from model.offer(values[: len(problem.upper)])


class Program:
    """Formulas of a model as linear constraints. The first variables are the counts.

    A formula that need not hold gets a *switch*: a 0/1 variable that may be 1 only if it does hold.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.deadline, self._nodes = model, model.deadline, model.table.nodes
        # Improvements and Pareto optimal allocations lie where costs are low.
        weights = zip(model.problem.upper, model.relative_costs(), strict=True)
        self.columns = [Column(0, upper, round(weight, 3)) for upper, weight in weights]
        self.rows: list[MatrixRow] = []
        self._switches: dict[int, int] = {}
        # These three are about the terms of an atom: a value that their sum never exceeds, how often they
        # have come up, and a variable that is at least their sum.
        self._ceilings: dict[object, int] = {}
        self._uses = Counter[object]()
        self._names: dict[object, int] = {}

    def require(self, formulas: Iterable[int]) -> None:
        """These formulas hold."""
        conjuncts = list(self.model.conjuncts(formulas))
        for node in map(self._nodes.__getitem__, conjuncts):
            if isinstance(node, Atom):
                self._ceilings[node.terms] = min(-node.constant, self._ceiling(node))
                self._limit(dict(node.terms), -node.constant)
        for formula in conjuncts:
            if not isinstance(self._nodes[formula], Atom):
                self._imply(None, formula)

    def forbid_simple_trades(self) -> None:
        """Cut off, all at once, the allocations that a gift or a ring of one-for-one exchanges dominates.

        There is no such ring just when the kinds can be ranked so that each held kind stands at or above
        those that its holder finds no dearer, and above those that the holder finds cheaper. That does not
        make an allocation Pareto optimal, but where none is, it saves most of the solver's calls.
        """
        problem = self.model.problem
        top = sum(len(set(row)) - 1 for row in problem.costs)  # The strict steps that a path can take.
        if top > MAX_COEFFICIENT:
            return
        ranks = [self._variable(0, top) for _ in problem.kinds]
        is_free = [0 in column for column in zip(*problem.costs, strict=True)]
        for agent, row in enumerate(problem.costs):
            ceilings = {level: self._variable(0, top) for level in sorted(set(row))}
            for lower, higher in pairwise(ceilings.values()):
                self._limit({lower: 1, higher: -1}, -1)
            for kind, cost in enumerate(row):
                variable = agent * len(row) + kind
                if cost and is_free[kind]:
                    self._limit({variable: 1}, 0)
                self._limit({ranks[kind]: 1, ceilings[cost]: -1}, 0)
                bit, when_empty = self._as_bit(self.model.table.atom({variable: 1}, 0))
                gap = {ceilings[cost]: 1, ranks[kind]: -1, bit: -top if when_empty else top}
                self._limit(gap, 0 if when_empty else top)

    def _imply(self, switch: int | None, formula: int) -> None:
        node = self._nodes[formula]
        if not isinstance(node, Atom):
            terms, most = Counter[int](), -node.least if switch is None else 0
            for variable, holds_at in map(self._as_bit, node.parts):
                terms[variable] += -1 if holds_at else 1
                most += not holds_at
            self._limit(terms if switch is None else {**terms, switch: node.least}, most)
        elif switch is not None and node.constant == 0 and all(a > 0 for _, a in node.terms):
            for variable, _ in node.terms:  # "None of these" is far tighter when said of each in turn.
                upper = self.columns[variable].high
                self._limit({variable: 1, switch: upper}, upper)
        elif switch is not None and (ceiling := self._ceiling(node)) + node.constant > 0:
            # With the switch off, the sum may rise to its ceiling. A low ceiling keeps the solver quick.
            self._limit({**self._sum(node), switch: ceiling + node.constant}, ceiling)

    def _as_bit(self, formula: int) -> tuple[int, int]:
        """A 0/1 variable, and the value that it may take only if the formula holds."""
        if isinstance(node := self._nodes[formula], Atom) and len(node.terms) == 1:
            ((variable, sign),) = node.terms
            if self.columns[variable].high == 1 and node.constant == (sign < 0):
                return variable, node.constant
        if formula not in self._switches:
            self._switches[formula] = self._variable(0, 1)
            for conjunct in self.model.conjuncts([formula]):
                self._imply(self._switches[formula], conjunct)
        return self._switches[formula], 1

    def _ceiling(self, atom: Atom) -> int:
        if (ceiling := self._ceilings.get(atom.terms)) is None:
            ceiling = self._ceilings[atom.terms] = self._extent(dict(atom.terms))[1]
        return ceiling

    def _sum(self, atom: Atom) -> Terms:
        """The terms, or one variable that is at least their sum once they have come up several times."""
        if (name := self._names.get(atom.terms)) is None:
            terms = dict(atom.terms)
            self._uses[atom.terms] += 1
            if self._uses[atom.terms] < 3 or len(terms) < 8 or _largest(terms) > MAX_COEFFICIENT:
                return terms
            name = self._names[atom.terms] = self._variable(*self._extent(terms))
            self._limit({**terms, name: -1}, 0)
        return {name: 1}

    def _limit(self, terms: Terms, most: int) -> None:
        """The sum is at most `most`.

        Rounding would decide a sum with large coefficients. So it is added up digit by digit, as on paper,
        with a variable for each carry. The whole solutions stay the same.
        """
        self.deadline.check()
        if _largest(terms) > MAX_COEFFICIENT:
            terms, most = self._with_a_smaller_base(terms, most)
        while _largest(terms) > MAX_COEFFICIENT:
            higher, digits = _divided(terms, _DIGIT_BASE)
            most, rest = divmod(most, _DIGIT_BASE)
            carry = self._variable(*(-((rest - end) // _DIGIT_BASE) for end in self._extent(digits)))
            self._limit({**digits, carry: -_DIGIT_BASE}, rest)
            terms = {**higher, carry: 1}
        terms = {v: a for v, a in terms.items() if a}
        low, high = self._extent(terms)
        if most < high:
            self.rows.append(MatrixRow(max(most, low - 1), list(terms), list(terms.values())))

    def _with_a_smaller_base(self, terms: Terms, most: int) -> tuple[Terms, int]:
        """Split each number into a multiple of one large base and a rest. If the rests can never add up to
        it, they only break ties between the multiples, and any base that they cannot reach does as well.
        """
        base = min(abs(a) for a in terms.values() if abs(a) > MAX_COEFFICIENT)
        multiples, rests = _divided(terms, base)
        low, high = self._extent(rests)
        if (smaller := high - low + 1) >= base:
            return terms, most
        multiple, rest = divmod(most - low, base)
        most = smaller * multiple + low + min(rest, high - low)
        return {v: smaller * multiples[v] + rests[v] for v in terms}, most

    def _variable(self, low: int, high: int) -> int:
        self.columns.append(Column(low, high))
        return len(self.columns) - 1

    def _extent(self, terms: Terms) -> tuple[int, int]:
        """The least and the greatest value that the variables' own bounds allow the sum."""
        least = greatest = 0
        for variable, a in terms.items():
            low, high, _ = self.columns[variable]
            least += a * (low if a > 0 else high)
            greatest += a * (high if a > 0 else low)
        return least, greatest


def _largest(terms: Terms) -> int:
    return max(map(abs, terms.values()), default=0)


def _divided(terms: Terms, base: int) -> tuple[Terms, Terms]:
    """For each coefficient, the nearest number of times that the base goes into it, and the rest."""
    multiples = {v: (a + base // 2) // base for v, a in terms.items()}
    return multiples, {v: a - base * multiples[v] for v, a in terms.items()}
