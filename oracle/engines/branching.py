"""The engine that writes proofs: it splits into cases until the exact simplex method refutes each.

It keeps only the steps that a contradiction really needed, and leaves out a case split whose supposition
turns out not to matter.
"""

import math
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from oracle.engines.model import Model
from oracle.engines.simplex import Vertex, solve
from oracle.engines.symmetry import twins
from oracle.errors import TooLarge
from oracle.kernel.problems import Counts
from oracle.kernel.proofs import FALSE, TRUE, Atom, Count, Table

MAX_VARIABLES = 200
MAX_CASES = 50_000

Step = tuple[Any, ...]
"""A step of a proof, as in `oracle.kernel.proofs`, with formulas by their numbers in a table."""


class Argument(NamedTuple):
    """Steps that, given the formulas `needs`, make the formulas `gives` known."""

    steps: list[Step]
    needs: set[int]
    gives: Iterable[int] = ()


class Branching:
    """A search for solutions. Once `solutions` is exhausted, `steps` refutes the roots in `premises`."""

    def __init__(self, model: Model) -> None:
        if (variables := len(model.problem.upper)) > MAX_VARIABLES:
            raise TooLarge(f"a proof would have {variables:,} variables; the limit is {MAX_VARIABLES}")
        self.model, self.nodes = model, model.table.nodes
        self.steps: list[Step] = []
        self.premises: set[int] = set()
        self.known: dict[int, None] = {TRUE: None}
        self.cases = 0
        self.most_cases: float = MAX_CASES
        self.activity = Counter[int]()  # How much each formula, or else variable, has helped lately.

    def solutions(self) -> Iterator[list[Any]]:
        """The model's solutions: whole numbers, or fractions if its table is not whole."""
        try:
            origin = Vertex.origin(self.model.variables)
            self.steps, self.premises, _ = yield from self._refuted(TRUE, origin)
        except RecursionError:
            raise TooLarge("a proof would nest too many cases") from None

    def _refuted(self, supposed: int, vertex: Vertex) -> Generator[list[Any], None, Argument]:
        """Go through the solutions in which `supposed` holds, and return the proof that none is left."""
        self.cases += 1
        if self.cases > self.most_cases:
            raise TooLarge(f"a proof would have more than {MAX_CASES:,} cases, which is the limit")
        size, trail = len(self.known), list[Argument]()
        end = self._learn(Argument([], {supposed}, [supposed]), trail)
        while (end := end or self._propagate(trail)) is None:
            self.model.deadline.check()
            atoms = {f: node for f in self.known if isinstance(node := self.nodes[f], Atom)}
            found = solve(vertex, atoms, self.model.deadline)
            if isinstance(found, dict):
                end = Argument([("sum", *(x for pair in found.items() for x in pair))], set(found))
            elif (split := self._split(vertex := found)) is None:
                roots = len(self.model.roots)
                yield (point := self._point(vertex))
                if roots == len(self.model.roots):
                    self.model.exclude(point)
            else:
                case = yield from self._refuted(split, vertex)
                if split not in case.needs:
                    end = case
                    break
                steps = [("suppose", split), *case.steps, ("close",)]
                end = self._learn(Argument(steps, case.needs - {split}, [-split]), trail)
        while len(self.known) > size:
            self.known.popitem()
        return self._trimmed(trail, end)

    def _learn(self, argument: Argument, trail: list[Argument]) -> Argument | None:
        """Take what the argument gives as known. Return the contradiction, if that makes one."""
        new = [formula for formula in argument.gives if formula not in self.known]
        trail.append(argument._replace(gives=new))
        self.known.update(dict.fromkeys(new))
        for formula in new:
            if -formula in self.known:
                return Argument([], {formula, -formula})
            is_all = isinstance(node := self.nodes[formula], Count) and node.least == len(node.parts)
            if is_all and (end := self._learn(Argument([], {formula}, node.parts), trail)):  # type: ignore[union-attr]
                return end
        return None

    def _propagate(self, trail: list[Argument]) -> Argument | None:
        size = 0
        while size != (size := len(self.known)):
            for root in self.model.roots:
                if root not in self.known and (end := self._learn(Argument([], {root}, [root]), trail)):
                    return end
            for formula, node in self._open_choices():
                possible = [part for part in node.parts if -part not in self.known]
                if len(possible) <= node.least:
                    needs = {formula, *(-part for part in node.parts if -part in self.known)}
                    gives = possible if len(possible) == node.least else [FALSE]
                    if end := self._learn(Argument([("use", formula)], needs, gives), trail):
                        return end
        return None

    def _open_choices(self) -> list[tuple[int, Count]]:
        """The known formulas that need more of their parts than are known."""
        known = self.known
        return [
            (formula, node)
            for formula in known
            if isinstance(node := self.nodes[formula], Count)
            and sum([part in known for part in node.parts]) < node.least
        ]

    def _split(self, vertex: Vertex) -> int | None:
        """A formula to suppose that the vertex fails, or None if the vertex is a solution."""
        values: dict[int, bool] = {}
        options = []
        for formula, node in self._open_choices():
            if not self._holds(formula, vertex, values):
                parts = [p for p in node.parts if -p not in self.known and not self._holds(p, vertex, values)]
                if parts := [part for part in parts if part not in self.known]:
                    options.append((-len(parts), self.activity[formula], min(parts, key=self._weight)))
        if options:
            return max(options, key=lambda option: option[:2])[2]
        width, problem = len(self.model.problem.kinds), self.model.problem
        fractional = [v for v, row in enumerate(vertex.rows) if row[-2] % vertex.denominator]
        if not fractional or not self.model.table.whole:
            return None
        variable = max(fractional, key=lambda v: problem.costs[v // width % problem.n][v % width])
        return self.model.table.atom({variable: 1}, -(vertex.rows[variable][-2] // vertex.denominator))

    def _holds(self, formula: int, vertex: Vertex, values: dict[int, bool]) -> bool:
        if formula not in values:
            if isinstance(node := self.nodes[formula], Atom):
                values[formula] = vertex.excess(node) <= (0, 0)
            else:
                values[formula] = sum(self._holds(part, vertex, values) for part in node.parts) >= node.least
        return values[formula]

    def _weight(self, formula: int) -> tuple[bool, int]:
        """Short inequalities are supposed first, because their negations say the most."""
        node = self.nodes[formula]
        return (False, len(node.terms)) if isinstance(node, Atom) else (True, len(node.parts))

    def _trimmed(self, trail: list[Argument], end: Argument) -> Argument:
        needs, kept = set(end.needs), [end.steps]
        for argument in reversed(trail):
            if not needs.isdisjoint(argument.gives):
                needs.difference_update(argument.gives)
                needs |= argument.needs
                kept.append(argument.steps)
                if argument.steps and argument.steps[0][0] == "use":
                    self.activity[argument.steps[0][1]] += self.cases
        return Argument([step for steps in reversed(kept) for step in steps], needs)

    def _point(self, vertex: Vertex) -> list[Any]:
        if self.model.table.whole:
            return [row[-2] // vertex.denominator for row in vertex.rows]
        atoms = [node for f in self.known if isinstance(node := self.nodes[f], Atom)]
        # No slack is below 1 / denominator, so an epsilon this small uses none of it up.
        reach = max((sum(abs(a) for _, a in atom.terms) for atom in atoms), default=1)
        epsilon = Fraction(1, 2 + reach * max(abs(row[-1]) for row in vertex.rows))
        return [(row[-2] + epsilon * row[-1]) / vertex.denominator for row in vertex.rows]


class Lookahead(Branching):
    """Chooses each split by trying out several, to the end, until `effort` cases have been spent.

    `cut_off` is given each solution that a trial meets, and must rule it out.
    """

    def __init__(self, model: Model, cut_off: Callable[[Counts], None], effort: int) -> None:
        super().__init__(model)
        self._cut_off, self._effort, self._trying = cut_off, effort, False
        problem, width = model.problem, len(model.problem.kinds)
        groups = [*([agent] for agent in range(problem.n)), *(g for g in twins(problem) if len(g) > 1)]
        self._sums = [[i * width + kind for i in group] for group in groups for kind in range(width)]
        self._sums += [[i * width + kind for i in group for kind in range(width)] for group in groups]

    def _split(self, vertex: Vertex) -> int | None:
        if (split := super()._split(vertex)) is None or self._trying or self.cases > self._effort:
            return split
        options = [split]
        for variables in self._sums:
            total = sum(vertex.rows[v][-2] for v in variables)
            for most in sorted({total // vertex.denominator, (total - 1) // vertex.denominator}):
                options.append(self.model.table.atom(dict.fromkeys(variables, 1), -most))
        best, self._trying = math.inf, True
        for option in dict.fromkeys(options):
            if option not in self.known and -option not in self.known:
                first = self._trial(option, vertex, best)
                second = self._trial(-option, vertex, best - first) if first < best else math.inf
                if first + second < best:
                    best, split = first + second, option if first <= second else -option
        self._trying = False
        return split

    def _trial(self, supposed: int, vertex: Vertex, to_beat: float) -> float:
        """The length of the refutation of one case, or infinity if it is given up or needs no supposition."""
        known, self.most_cases = dict(self.known), self.cases + min(to_beat / 4, 500)
        search = self._refuted(supposed, vertex)
        try:
            while True:
                self._cut_off(next(search))
        except StopIteration as end:
            return length(end.value.steps) if supposed in end.value.needs else math.inf
        except TooLarge:
            return math.inf
        finally:
            self.known, self.most_cases = known, math.inf


def length(steps: Iterable[Sequence[Any]]) -> int:
    """Roughly how much there is to read: each sum, each of its terms, and each other step."""
    return sum(4 + len(step) // 2 if step[0] == "sum" else 1 for step in steps)


def written(table: Table, steps: Iterable[Step], earlier: Iterable[list[Any]] = ()) -> dict[str, Any]:
    """The steps as a certificate holds them. The formulas that they name are listed after any `earlier`."""
    names: dict[int, int] = {}
    formulas = list(earlier)

    def name(formula: int) -> int:
        if formula not in names:
            if isinstance(node := table.nodes[formula], Atom):
                formulas.append(["<" if node.strict else "<=", node.constant, *sum(node.terms, ())])
            else:
                formulas.append(["of", node.least, *map(name, node.parts)])
            names[formula], names[-formula] = len(formulas), -len(formulas)
        return names[formula]

    def renamed(rule: str, *numbers: int) -> list[Any]:
        return [rule, *(x if rule == "sum" and place % 2 else name(x) for place, x in enumerate(numbers))]

    listed = [renamed(*step) for step in steps]
    return {"formulas": formulas, "steps": listed}
