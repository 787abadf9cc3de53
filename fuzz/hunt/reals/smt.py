"""Z3 behind the kernel's formulas. It takes them as clauses, and gives back costs or what it learned."""

import math
import signal
from fractions import Fraction
from typing import Any

import z3

from fuzz.hunt.reals.clauses import Clause, ClauseForm
from oracle.errors import Undecided
from oracle.kernel.formulas import Linear, combination
from oracle.kernel.proofs import FALSE, TRUE, Atom, Table

_OLDER_SIMPLEX = 2  # Several times faster on these formulas than Z3's default arithmetic.


class Solver(ClauseForm):
    """Finds values of 0 or more for so many `variables` that satisfy all the formulas added so far.

    With `effort`, the values are whole numbers, and Z3 gives up after that much work.
    """

    def __init__(self, variables: int, effort: int | None = None, table: Table | None = None) -> None:
        super().__init__(table or Table(whole=False))
        self._is_limited = effort is not None
        context = z3.Context()  # Its own, so that no answer depends on what was solved before.
        self._z3 = z3.SolverFor("QF_LIA" if effort else "QF_LRA", ctx=context)
        if effort:
            self._z3.set("rlimit", effort)
        else:
            self._z3.set("arith.solver", _OLDER_SIMPLEX)
        self._z3.set("ignore_solver1", True)  # That one rewrites the formulas, and logs nothing of it.
        # Z3 says "canceled" both for Ctrl-C and for spent effort. So a limited run, which ends soon anyway,
        # leaves Ctrl-C to Python.
        is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        self._z3.set("ctrl_c", is_heeded and not self._is_limited)
        self._variables = [(z3.Int if effort else z3.Real)(f"x{v}", context) for v in range(variables)]
        self._unsent = [f"(declare-const {x} {x.sort()})(assert (>= {x} 0))" for x in self._variables]
        self._texts: dict[int, str] = {}

    def solve(self, limit: int | None = None) -> list[int] | None:
        """A solution with no value above `limit`, scaled to whole numbers, or None if there is none."""
        self._z3.from_string("".join(self._unsent))
        self._unsent.clear()
        bounds = [] if limit is None else [x <= limit for x in self._variables]
        if (verdict := self._z3.check(*bounds)) == z3.unknown:
            reason = self._z3.reason_unknown()  # Z3 catches Ctrl-C itself, and has two words for it.
            if "keyboard" in reason or (reason == "canceled" and not self._is_limited):
                raise KeyboardInterrupt
            raise Undecided(f"Z3 gave up ({reason})")
        if verdict == z3.unsat:
            return None
        model = self._z3.model()
        values = [Fraction(model.eval(x, model_completion=True).as_string()) for x in self._variables]
        scale = Fraction(
            math.lcm(*(x.denominator for x in values)), math.gcd(*(x.numerator for x in values)) or 1
        )
        return [int(value * scale) for value in values]

    def holds(self, number: int, values: list[int]) -> bool:
        """Whether a formula of the table holds at these values."""
        if isinstance(node := self.table.nodes[number], Atom):
            return node.constant + sum([a * values[v] for v, a in node.terms]) + node.strict <= 0
        return sum([self.holds(part, values) for part in node.parts]) >= node.least

    def keep_log(self) -> "Log":
        """Have a new solver record the clauses that it learns."""
        return Log(self._z3, self.table)

    def _send(self, clause: Clause) -> None:
        super()._send(clause)
        texts = " ".join(map(self._text, clause.literals))
        self._unsent.append(f"(assert (or false {texts}))")

    def _text(self, number: int) -> str:
        if number < 0:
            return f"(not {self._text(-number)})"
        if number not in self._texts:
            if isinstance(node := self.table.nodes[number], Atom):
                terms = " ".join(f"(* {_numeral(a)} x{v})" for v, a in node.terms)
                self._texts[number] = (
                    f"({'<' if node.strict else '<='} (+ {terms}) {_numeral(-node.constant)})"
                )
            else:
                self._texts[number] = f"f{number}"
                self._unsent.append(f"(declare-const f{number} Bool)")
        return self._texts[number]


class Log:
    """The `clauses` that a Z3 solver has learned, over the table. They are hints, and are not trusted."""

    def __init__(self, solver: z3.Solver, table: Table) -> None:
        self.clauses: list[Clause] = []
        self._table, self._context = table, solver.ctx
        self._read: dict[int, tuple[z3.ExprRef, Any]] = {}  # Holding each term keeps its address its own.
        # Z3's own OnClause is slower, and keeps its listener in a global variable that threads would share.
        self._callback = z3.Z3_on_clause_eh(self._record)
        z3.Z3_solver_register_on_clause(solver.ctx.ref(), solver.solver, None, self._callback)

    def _record(self, _data: int, hint: int, _count: int, _premises: object, clause: int) -> None:
        rule = self._meaning(z3.to_Ast(hint))
        if rule in ("smt", "rup"):
            context, vector = self._context.ref(), z3.to_AstVectorObj(clause)
            size = z3.Z3_ast_vector_size(context, vector)
            literals = {self._meaning(z3.Z3_ast_vector_get(context, vector, i)) for i in range(size)}
            if TRUE not in literals and all(type(literal) is int for literal in literals):
                self.clauses.append(
                    Clause(sorted(literals - {FALSE}), "arithmetic" if rule == "smt" else "propagation")
                )

    def _meaning(self, address: z3.Ast) -> Any:
        """A term as a `Linear`, a formula as its number in the table, and anything else as its name."""
        if address.value not in self._read:
            term = z3.ExprRef(address, self._context)
            self._read[address.value] = term, self._parse(term)
        return self._read[address.value][1]

    def _parse(self, term: z3.ExprRef) -> Any:
        if z3.Z3_is_numeral_ast(self._context.ref(), term.ast):
            return Linear({}, Fraction(z3.Z3_get_numeral_string(self._context.ref(), term.ast)))
        name = term.decl().name()
        match name, [self._meaning(child.ast) for child in term.children()]:
            case "+", terms:
                return combination((1, term) for term in terms)
            case "*", [left, right]:
                return left * right
            case "<=" | ">=", [left, right]:
                return self._table.add(left <= right if name == "<=" else left >= right)
            case "not", [int(number)]:
                return -number
            case "true" | "false", []:
                return TRUE if name == "true" else FALSE
            case _, [] if name[1:].isdigit():
                return Linear({int(name[1:]): 1}) if name[0] == "x" else int(name[1:])
        return name


def _numeral(number: int) -> str:
    return f"(- {-number})" if number < 0 else str(number)
