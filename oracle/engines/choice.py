"""Choosing the engine that suits a model, and keeping track of what its answers rest on."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from oracle.engines import enumerator, ilp, symmetry
from oracle.engines.branching import Branching
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.errors import FalseWitness
from oracle.kernel.formulas import Formula
from oracle.kernel.problems import Counts, Problem
from oracle.verdicts import PROOF, Verdict

BASES = (PROOF, "exact search", "solver")
"""From the strongest to the weakest."""

QUICK_TO_ENUMERATE = 2_000_000
MOST_VARIABLES_FOR_A_TRIAL = 130
_EFFORT_OF_A_TRIAL = 10**8

DEFINITIONS = Verdict(basis=PROOF, engine="enumerate", method="the definitions, in exact arithmetic")
ENUMERATION = DEFINITIONS.but(basis="exact search", method="exhaustive search in exact arithmetic")
_CASES = ENUMERATION.but(method="a split into cases in exact arithmetic")


class Engines:
    """The engines for one question. `verdict` has the basis, engine and method of their answers so far."""

    def __init__(self, wanted: str, deadline: Deadline) -> None:
        self.wanted, self.deadline, self.verdict = wanted, deadline, DEFINITIONS
        self._trials_left = 2

    def first(self, problem: Problem, formulas: Iterable[Formula], *, whole: bool = True) -> Counts | None:
        """A solution of the formulas, if they have one."""
        return next(self.solutions(Model(problem, formulas, self.deadline, whole=whole)), None)

    def solutions(self, model: Model, listing: bool = False, in_order: bool = False) -> Iterator[Counts]:
        """The model's solutions. Unless `listing`, some may come twice.

        `in_order` says that the model puts twins in a strict order, and so leaves few patterns.
        """
        problem, size = model.problem, symmetry.search_size(model.problem)
        if not model.table.whole:
            return self._by(_CASES, Branching(model).solutions())
        is_wide = any(cost > 10**6 for row in problem.costs for cost in row)
        is_quick = size <= (symmetry.MAX_SIZE if listing or is_wide else QUICK_TO_ENUMERATE)
        if self.wanted == "enumerate" or not problem.m or (self.wanted == "auto" and is_quick):
            symmetry.require_enumerable(problem)
            return self._by(ENUMERATION, enumerator.solutions(model))
        is_promising = in_order or size <= symmetry.MAX_SIZE
        return self._by_solvers(model, _EFFORT_OF_A_TRIAL * (10 if is_promising else 1))

    def rest_on(self, verdict: Verdict) -> None:
        """An answer is as strong as its weakest part."""
        if BASES.index(verdict.basis) > BASES.index(self.verdict.basis) or self.verdict is DEFINITIONS:
            self.verdict = verdict

    def confirm(self, holds: bool, what: str) -> None:
        """Stop unless what an engine found has passed its exact check."""
        if not holds:
            raise FalseWitness(f"{self.verdict.engine} returned {what}, but it fails the exact check")

    def _by_solvers(self, model: Model, effort: int) -> Iterator[Counts]:
        """A floating-point solver's word that no solution is left must be confirmed by another engine.

        Pruning often settles a problem that is far too large to list, so `auto` first gives that a trial.
        """
        is_small = len(model.problem.upper) <= MOST_VARIABLES_FOR_A_TRIAL
        if self.wanted == "auto" and self._trials_left and is_small:
            before = self.verdict
            with suppress(enumerator.OutOfEffort):
                yield from self._by(ENUMERATION, enumerator.solutions(model, effort))
                return
            self._trials_left -= 1
            if self.verdict.basis == PROOF:
                self.verdict = before
        from oracle.engines import solvers  # Loading the solvers takes longer than most searches.

        name, words = solvers.usable_solver("highs" if self.wanted == "auto" else self.wanted)
        first = Verdict(basis="solver", engine=name, method=f"integer programming with {words}")
        self.rest_on(first.but(basis=PROOF))
        yield from ilp.solutions(model, partial(solvers.solve, name))
        if solvers.cbc_path():
            other = "highs" if name == "cbc" else "cbc"
            second, by_whom = ilp.solutions(model, partial(solvers.solve, other)), solvers.SOLVER_NAMES[other]
        else:
            second, by_whom = Branching(model).solutions(), _CASES.method
        yield from self._by(first.but(method=f"{first.method}, confirmed by {by_whom}"), second)

    def _by(self, verdict: Verdict, solutions: Iterator[Counts]) -> Iterator[Counts]:
        """A solution proves itself. Only the end of the solutions rests on the engine's word."""
        self.rest_on(verdict.but(basis=PROOF))
        yield from solutions
        self.rest_on(verdict)
