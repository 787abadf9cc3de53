"""Choosing the engine that suits a model, and keeping track of what its answers rest on."""

from collections.abc import Iterator
from functools import partial

from oracle.engines import enumerator, ilp, symmetry
from oracle.engines.branching import Branching
from oracle.engines.model import Model
from oracle.errors import FalseWitness
from oracle.kernel.problems import Counts
from oracle.verdicts import PROOF, Verdict

BASES = (PROOF, "exact search", "solver")
"""From the strongest to the weakest."""

QUICK_TO_ENUMERATE = 2_000_000
_EFFORT_OF_A_TRIAL, _MOST_VARIABLES_FOR_A_TRIAL = 10**8, 130

DEFINITIONS = Verdict(basis=PROOF, engine="enumerate", method="the definitions, in exact arithmetic")
ENUMERATION = Verdict(
    basis="exact search", engine="enumerate", method="exhaustive search in exact arithmetic"
)
_CASES = ENUMERATION.but(method="a split into cases in exact arithmetic")


class Engines:
    """The engines for one question. `verdict` has the basis, engine and method of their answers so far."""

    def __init__(self, wanted: str) -> None:
        self.wanted, self.verdict = wanted, DEFINITIONS
        self._trials_left = 2

    def solutions(self, model: Model, listing: bool = False) -> Iterator[Counts]:
        """The model's solutions. Unless `listing`, some may come twice."""
        problem = model.problem
        if not model.table.whole:
            return self._by(_CASES, Branching(model).solutions())
        if self.wanted == "enumerate" or not problem.m:
            return self._by(ENUMERATION, enumerator.solutions(model))
        if self.wanted != "auto":
            return self._by_solvers(model)
        is_wide = max(max(row) for row in problem.costs) > 10**6
        if symmetry.search_size(problem) <= (symmetry.MAX_SIZE if listing or is_wide else QUICK_TO_ENUMERATE):
            return self._by(ENUMERATION, enumerator.solutions(model))
        return self._by_a_trial_first(model)

    def rest_on(self, verdict: Verdict) -> None:
        """An answer is as strong as its weakest part."""
        if BASES.index(verdict.basis) > BASES.index(self.verdict.basis) or self.verdict is DEFINITIONS:
            self.verdict = verdict

    def confirm(self, holds: bool, what: str) -> None:
        """Stop unless what an engine found has passed its exact check."""
        if not holds:
            raise FalseWitness(f"{self.verdict.engine} returned {what}, but it fails the exact check")

    def _by_a_trial_first(self, model: Model) -> Iterator[Counts]:
        """Pruning often settles a problem that is far too large to list, and sooner than a solver starts."""
        if self._trials_left and len(model.problem.upper) <= _MOST_VARIABLES_FOR_A_TRIAL:
            before = self.verdict
            try:
                yield from self._by(ENUMERATION, enumerator.solutions(model, _EFFORT_OF_A_TRIAL))
                return
            except enumerator.OutOfEffort:
                self._trials_left -= 1
                if self.verdict.basis == PROOF:
                    self.verdict = before
        yield from self._by_solvers(model)

    def _by_solvers(self, model: Model) -> Iterator[Counts]:
        """A floating-point solver's word that no solution is left must be confirmed by another engine."""
        from oracle.engines import solvers  # Loading the solvers takes longer than most searches.

        name, words = solvers.usable_solver("highs" if self.wanted == "auto" else self.wanted)
        first = Verdict(basis=PROOF, engine=name, method=f"integer programming with {words}")
        yield from self._by(first, ilp.solutions(model, partial(solvers.solve, name)))
        if solvers.cbc_path():
            other = "highs" if name == "cbc" else "cbc"
            second, by_whom = ilp.solutions(model, partial(solvers.solve, other)), solvers.SOLVER_NAMES[other]
        else:
            second, by_whom = Branching(model).solutions(), _CASES.method
        confirmed = first.but(basis="solver", method=f"{first.method}, confirmed by {by_whom}")
        yield from self._by(confirmed, second)

    def _by(self, verdict: Verdict, solutions: Iterator[Counts]) -> Iterator[Counts]:
        """A solution proves itself. Only the end of the solutions rests on the engine's word."""
        self.rest_on(verdict.but(basis=PROOF))
        yield from solutions
        self.rest_on(verdict)
