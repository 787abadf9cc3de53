"""Z3 with a stack of formulas, which follows a search down a tree of paths and back."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, partial
from itertools import combinations

import z3

from oracle.errors import Undecided
from oracle.kernel.formulas import Inequality, Linear
from oracle.kernel.proofs import Atom, Count, Table

Point = list[int]
"""A whole number for each variable."""

_OLDER_SIMPLEX = 2
_MOST_EFFORT = 200_000_000  # For one question, in Z3's own units, which do not depend on the clock.


class StackSolver:
    """Finds points of 0 or more at which the formulas on its `stack` hold. They are numbers of its `table`.

    A real point is scaled to whole numbers. That changes no inequality unless it has a constant, so from the
    first that has one the solver is `whole`: it looks among whole numbers only.
    """

    def __init__(self, variables: int) -> None:
        self.variables, self.table, self.whole = variables, Table(whole=False), False
        self.stack: list[int] = []
        self._context = context = z3.Context()  # Its own, so that no point depends on earlier searches.
        self._unknowns = [z3.Real(f"x{v}", context) for v in range(variables)]
        self._names = [x.decl() for x in self._unknowns]
        self._formulas: dict[int, z3.ExprRef] = {}
        self._comparisons: dict[tuple[object, ...], int] = {}
        self._numeral = cache(partial(z3.RealVal, ctx=context))
        self._z3 = z3.SimpleSolver(ctx=context)
        self._z3.set("arith.solver", _OLDER_SIMPLEX, "rlimit", _MOST_EFFORT, "ctrl_c", False)
        self._z3.add([x >= 0 for x in self._unknowns])

    def below(self, left: Linear, right: Linear, strict: bool) -> int:
        """The number of a comparison. Most come again on each path, so they are remembered."""
        key = *left.terms.items(), left.constant, *right.terms.items(), right.constant, strict
        if (number := self._comparisons.get(key)) is None:
            number = self._comparisons[key] = self.table.add(Inequality(left, right, strict))
        return number

    def every(self, *numbers: int) -> int:
        """The number of the formula that all of these hold."""
        return self.table.at_least(len(numbers), list(numbers))

    def push(self, *numbers: int) -> None:
        for number in numbers:
            self._z3.push()
            z3.Z3_solver_assert(self._context.ref(), self._z3.solver, self._built(number).ast)
            self.stack.append(number)

    def pop_to(self, height: int) -> None:
        self._z3.pop(len(self.stack) - height)
        del self.stack[height:]

    @contextmanager
    def supposing(self, *numbers: int) -> Iterator[None]:
        """Hold these formulas on the stack for a while."""
        height = len(self.stack)
        self.push(*numbers)
        try:
            yield
        finally:
            self.pop_to(height)

    def point(self, *numbers: int) -> Point | None:
        """A point at which these formulas hold too, or None if there is none."""
        with self.supposing(self.every(*numbers)):
            if self.whole:
                self._z3.add(list(map(z3.IsInt, self._unknowns)))
            if (verdict := self._z3.check()) == z3.unknown:
                raise Undecided(f"Z3 gave up ({self._z3.reason_unknown()})")
            if verdict == z3.unsat:
                return None
            values = self._values()
        scale = math.lcm(*(value.denominator for value in values))
        return [value.numerator * scale // value.denominator for value in values]

    def holds(self, number: int, point: Point) -> bool:
        if isinstance(node := self.table.nodes[number], Atom):
            return node.constant + sum([a * point[v] for v, a in node.terms]) + node.strict <= 0
        return sum([self.holds(part, point) for part in node.parts]) >= node.least

    def closure(self, number: int, point: Point) -> Iterator[int]:
        """Inequalities that hold at the point and imply the formula, each with < weakened to <=."""
        if isinstance(node := self.table.nodes[number], Atom):
            yield self.table.atom(dict(node.terms), node.constant)
            return
        for part in [part for part in node.parts if self.holds(part, point)][: node.least]:
            yield from self.closure(part, point)

    def _values(self) -> list[Fraction]:
        """Z3's functions are called directly here and below. Its wrappers would take most of the time."""
        model, context = self._z3.model(), self._context.ref()
        found = (z3.Z3_model_get_const_interp(context, model.model, name.ast) for name in self._names)
        return [Fraction(z3.Z3_get_numeral_string(context, value) if value else 0) for value in found]

    def _built(self, number: int) -> z3.ExprRef:
        if number not in self._formulas:
            self._formulas[number] = self._build(self.table.nodes[number])
        return self._formulas[number]

    def _build(self, node: Atom | Count) -> z3.ExprRef:
        if isinstance(node, Atom):
            self.whole |= node.constant != 0
            total = self._joined(z3.Z3_mk_add, [self._multiple(term) for term in node.terms])
            compare, bound = z3.Z3_mk_lt if node.strict else z3.Z3_mk_le, self._numeral(-node.constant)
            return z3.ExprRef(compare(self._context.ref(), total.ast, bound.ast), self._context)
        parts = list(map(self._built, node.parts))
        if not parts:
            return z3.BoolVal(node.least == 0, self._context)
        if node.least in (1, len(parts)):
            return self._joined(z3.Z3_mk_or if node.least == 1 else z3.Z3_mk_and, parts)
        choices = combinations(parts, node.least)
        return self._joined(z3.Z3_mk_or, [self._joined(z3.Z3_mk_and, choice) for choice in choices])

    def _multiple(self, term: tuple[int, int]) -> z3.ExprRef:
        return self._joined(z3.Z3_mk_mul, [self._numeral(term[1]), self._unknowns[term[0]]])

    def _joined(self, make: Callable[..., z3.Ast], parts: Sequence[z3.ExprRef]) -> z3.ExprRef:
        addresses = (z3.Ast * len(parts))(*[part.ast for part in parts])
        return z3.ExprRef(make(self._context.ref(), len(parts), addresses), self._context)
