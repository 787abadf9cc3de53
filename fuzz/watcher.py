"""The observer that applies the invariants after each step, and counts the branches."""

from bichores.steps import Step
from fuzz.branches import branches_taken
from fuzz.case import Case
from fuzz.invariants import approximate_efx, efx_for_binary, efx_for_k2, equilibria, pef1, searches
from fuzz.invariants.rulebook import Rulebook, Tally
from fuzz.invariants.run import Run


class Watcher:
    """Pass it as `observe`. It raises `Violation` from inside the algorithm, which so ends a faulty loop."""

    def __init__(self, case: Case, tally: Tally) -> None:
        self.run = Run(case)
        self._tally = tally
        self._rulebooks = _rulebooks_for(self.run, weighted=bool(case.weights))

    def __call__(self, step: Step) -> None:
        self.run.advance(step)
        self._tally.update(branches_taken(self.run))
        for rulebook in self._rulebooks:
            rulebook.enforce(self.run, self._tally, step)


def _rulebooks_for(run: Run, *, weighted: bool) -> list[Rulebook[Run]]:
    if not run.low:
        return [efx_for_binary.RULES, searches.RULES]
    last_phase = [] if weighted else [efx_for_k2.RULES if run.k == 2 else approximate_efx.RULES]
    return [equilibria.RULES, pef1.RULES, *last_phase, searches.RULES]
