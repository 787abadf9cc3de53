"""Z3 behind the kernel's formulas. It takes them as clauses, and gives back costs or a refutation."""

import math
import signal
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any

import z3

from fuzz.hunt.arithmetic import OLDER_SIMPLEX, holds_at
from fuzz.hunt.reals.clauses import Clause, ClauseForm
from fuzz.hunt.reals.refutation import multipliers, refutation
from oracle.engines.branching import Step
from oracle.errors import Undecided
from oracle.kernel.formulas import Formula, Linear, combination
from oracle.kernel.proofs import FALSE, TRUE, Atom, Table


class Solver(ClauseForm):
    """Finds values of 0 or more for so many `variables` that satisfy all the formulas added so far.

    With `effort`, the values are whole numbers, and Z3 gives up after that much work.
    """

    def __init__(
        self, variables: int, formulas: Iterable[Formula] = (), effort: int = 0, table: Table | None = None
    ) -> None:
        super().__init__(table or Table(whole=False), formulas)
        self.holds = partial(holds_at, self.table)
        self._is_limited, self._sent = effort > 0, 0
        context = z3.Context()  # Its own, so that no answer depends on what was solved before.
        self._z3 = z3.SolverFor("QF_LIA" if effort else "QF_LRA", ctx=context)
        self._z3.set(*(("rlimit", effort) if effort else ("arith.solver", OLDER_SIMPLEX)))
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
        for clause in self.clauses[self._sent :]:
            self._unsent.append(f"(assert (or false {' '.join(map(self._text, clause.literals))}))")
        self._z3.from_string("".join(self._unsent))
        self._unsent, self._sent = [], len(self.clauses)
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
        top, bottom = math.lcm(*(x.denominator for x in values)), math.gcd(*(x.numerator for x in values))
        return [value * top // (bottom or 1) for value in values]

    def _text(self, number: int) -> str:
        if number < 0:
            return f"(not {self._text(-number)})"
        if number not in self._texts:
            if isinstance(node := self.table.nodes[number], Atom):
                total = " ".join(f"(* {_numeral(a)} x{v})" for v, a in node.terms)
                sign = "<" if node.strict else "<="
                self._texts[number] = f"({sign} (+ {total}) {_numeral(-node.constant)})"
            else:
                self._texts[number] = f"f{number}"
                self._unsent.append(f"(declare-const f{number} Bool)")
        return self._texts[number]


class Prover(Solver):
    """A solver that notes Z3's lemmas of arithmetic. They are hints, and are not trusted."""

    def __init__(self, variables: int, formulas: Iterable[Formula], table: Table) -> None:
        super().__init__(variables, formulas, table=table)
        self._lemmas: dict[tuple[int, ...], None] = {}
        self._read: dict[int, tuple[z3.ExprRef, Any]] = {}  # Holding each term keeps its address its own.
        # Z3's own OnClause is slower, and keeps its listener in a global variable that threads would share.
        self._context, self._callback = self._z3.ctx.ref(), z3.Z3_on_clause_eh(self._record)
        z3.Z3_solver_register_on_clause(self._context, self._z3.solver, None, self._callback)

    def refuted(self) -> list[Step]:
        """The steps that refute the formulas, once `solve` has found that they have no solution."""
        # Z3 does not log a last contradiction among the inequalities that hold outright.
        outright = (self._meaning(term.ast) for term in self._z3.trail())
        if last := multipliers(self.table, [-literal for literal in outright if type(literal) is int]):
            self._lemmas[tuple(-literal for literal in last)] = None
        # What it logs as arithmetic may be only the false literals that it has cut from a clause of ours.
        places = defaultdict[int, set[int]](set)
        for place, clause in enumerate(self.clauses):
            for literal in clause.literals:
                places[literal].add(place)
        lemmas = [
            Clause(list(literals), "arithmetic")
            for literals in self._lemmas
            if not set.intersection(*map(places.__getitem__, literals)) or multipliers(self.table, literals)
        ]
        if (steps := refutation(self.table, self.clauses + lemmas)) is None:
            raise Undecided("the solver's log has a gap, so no proof could be made of it")
        return steps

    def _record(self, _data: int, hint: int, _count: int, _premises: object, clause: int) -> None:
        if self._meaning(z3.to_Ast(hint)) == "smt":
            vector = z3.to_AstVectorObj(clause)
            size = z3.Z3_ast_vector_size(self._context, vector)
            literals = {self._meaning(z3.Z3_ast_vector_get(self._context, vector, i)) for i in range(size)}
            literals.discard(FALSE)
            if literals and TRUE not in literals and all(type(literal) is int for literal in literals):
                self._lemmas[tuple(sorted(literals))] = None

    def _meaning(self, address: z3.Ast) -> Any:
        """A term as a `Linear`, a formula as its number in the table, and anything else as its name."""
        if address.value not in self._read:
            term = z3.ExprRef(address, self._z3.ctx)
            self._read[address.value] = term, self._parse(term)
        return self._read[address.value][1]

    def _parse(self, term: z3.ExprRef) -> Any:
        if z3.Z3_is_numeral_ast(self._context, term.ast):
            return Linear({}, Fraction(z3.Z3_get_numeral_string(self._context, term.ast)))
        name = term.decl().name()
        match name, [self._meaning(child.ast) for child in term.children()]:
            case "+", terms:
                return combination((1, term) for term in terms)
            case "*", [left, right]:
                return left * right
            case "<=" | ">=", [left, right]:
                return self.table.add(left <= right if name == "<=" else left >= right)
            case "not", [int(number)]:
                return -number
            case "true" | "false", []:
                return TRUE if name == "true" else FALSE
            case _, [] if name[1:].isdigit():
                return Linear({int(name[1:]): 1}) if name[0] == "x" else int(name[1:])
        return name


def _numeral(number: int) -> str:
    return f"(- {-number})" if number < 0 else str(number)
