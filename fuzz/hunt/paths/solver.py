"""Z3 with a stack of formulas, which follows a search down a tree of paths and back."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, partial
from itertools import combinations

import z3

from fuzz.hunt.arithmetic import OLDER_SIMPLEX, holds_at
from oracle.errors import Undecided
from oracle.kernel.formulas import Inequality, Linear
from oracle.kernel.proofs import Atom, Table

Point = list[int]
"""A whole number for each variable."""

_MOST_EFFORT = 200_000_000  # For one question, in Z3's own units, which do not depend on the clock.


class StackSolver:
    """Finds points of 0 or more at which the formulas on its `stack` hold. They are numbers of its `table`.

    A real point is scaled to whole numbers. That changes no inequality unless it has a constant, so from the
    first that has one the solver is `whole`: it looks among whole numbers only. Z3's functions are called
    directly where its wrappers would take most of the time.
    """

    def __init__(self, variables: int) -> None:
        self.table, self.whole, self.stack = Table(whole=False), False, list[int]()
        self.holds = partial(holds_at, self.table)
        self._comparisons: dict[tuple[object, ...], int] = {}
        context = z3.Context()  # Its own, so that no point depends on earlier searches.
        self._unknowns = [z3.Real(f"x{v}", context) for v in range(variables)]
        self._names = [x.decl() for x in self._unknowns]
        self._z3, parser = z3.SimpleSolver(ctx=context), z3.ParserContext(context)
        self._z3.set("arith.solver", OLDER_SIMPLEX, "rlimit", _MOST_EFFORT, "ctrl_c", False)
        self._z3.add([x >= 0 for x in self._unknowns])
        for name in self._names:
            parser.add_decl(name)
        self._text = cache(self._in_smt_lib)
        self._parsed = cache(lambda number: parser.from_string(f"(assert {self._text(number)})")[0])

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
            z3.Z3_solver_assert(self._z3.ctx.ref(), self._z3.solver, self._parsed(number).ast)
            self.stack.append(number)

    def pop_to(self, height: int) -> None:
        self._z3.pop(len(self.stack) - height)
        del self.stack[height:]

    @contextmanager
    def supposing(self, *numbers: int, alone: bool = False) -> Iterator[None]:
        """Hold these formulas for a while: on top of the stack, or else `alone`."""
        height = 0 if alone else len(self.stack)
        set_aside = self.stack[height:]
        self.pop_to(height)
        self.push(*numbers)
        try:
            yield
        finally:
            self.pop_to(height)
            self.push(*set_aside)

    def point(self, *numbers: int) -> Point | None:
        """A point at which these formulas hold too, or None if there is none."""
        with self.supposing(self.every(*numbers)):
            if self.whole:
                self._z3.add(list(map(z3.IsInt, self._unknowns)))
            if (verdict := self._z3.check()) == z3.unknown:
                raise Undecided(f"Z3 gave up ({self._z3.reason_unknown()})")
            if verdict == z3.unsat:
                return None
            model, context = self._z3.model(), self._z3.ctx.ref()
        found = (z3.Z3_model_get_const_interp(context, model.model, name.ast) for name in self._names)
        values = [Fraction(z3.Z3_get_numeral_string(context, value) if value else 0) for value in found]
        scale = math.lcm(*(value.denominator for value in values))
        return [value.numerator * scale // value.denominator for value in values]

    def _in_smt_lib(self, number: int) -> str:
        if isinstance(node := self.table.nodes[number], Atom):
            self.whole |= node.constant != 0
            terms = " ".join(f"(* {a}.0 x{v})" for v, a in node.terms)
            return f"({'<' if node.strict else '<='} (+ {terms}) {-node.constant}.0)"
        parts = list(map(self._text, node.parts))
        if node.least > 1:
            parts = [f"(and {' '.join(choice)})" for choice in combinations(parts, node.least)]
        return f"(or {'false' if node.least else 'true'} {' '.join(parts)})"
