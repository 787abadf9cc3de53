"""Everything that must hold of bichores, as small named predicates. docs/invariants.md lists them."""

from bichores.model.bivalued import Bivalued
from bichores.steps import EasyChoresDealt, Step
from fuzz.harness.findings import Case
from fuzz.invariants.checks import CHECKS, ENGINES
from fuzz.invariants.envy_removal import ALGORITHM_1, ALGORITHM_3, BINARY, SEARCHES
from fuzz.invariants.equilibria import ALGORITHM_2, EQUILIBRIA
from fuzz.invariants.results import CERTIFICATES, REFUSALS, RESULTS
from fuzz.invariants.rulebook import Counts
from fuzz.invariants.runs import Run, branches_of

_OF_RUNS = (EQUILIBRIA, ALGORITHM_2, ALGORITHM_1, ALGORITHM_3, BINARY, SEARCHES)
RULEBOOKS = (*_OF_RUNS, RESULTS, REFUSALS, CERTIFICATES, CHECKS, ENGINES)
INVARIANTS = {invariant.name: invariant for rulebook in RULEBOOKS for invariant in rulebook.invariants}


class Watcher:
    """An observer that applies the invariants after each step of the paper's algorithms.

    It raises `Broken` from inside the algorithm, and so ends a faulty loop.
    """

    def __init__(self, case: Case, costs: Bivalued, counts: Counts) -> None:
        self.run, self._counts = Run(case, costs), counts
        last_stage = [] if case.weights else [ALGORITHM_3 if costs.k == 2 else ALGORITHM_1]
        self._rulebooks = [EQUILIBRIA, ALGORITHM_2, *last_stage] if costs.low else [BINARY]
        self._rulebooks.append(SEARCHES)

    def __call__(self, step: Step) -> None:
        if not self.run.counts and not isinstance(step, EasyChoresDealt):
            return  # Another algorithm is running.
        self.run.advance(step)
        self._counts.update(branches_of(step, self.run))
        for rulebook in self._rulebooks:
            rulebook.enforce(self.run, self._counts, step)
