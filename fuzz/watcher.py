"""The observer that applies the invariants after each step, and counts the branches."""

from bichores import steps
from fuzz.case import Case
from fuzz.invariants import approximate_efx, efx_for_binary, efx_for_k2, equilibria, pef1, searches
from fuzz.invariants.rulebook import Rulebook, Tally
from fuzz.invariants.run import Run

_STEP_BRANCHES: dict[type[steps.Step], str] = {
    steps.PathResolved: "path resolved",
    steps.GroupRaised: "group raised",
    steps.DirectMove: "direct move",
    steps.ThreeWayMove: "three-way move",
    steps.BundleSwapped: "swap of Algorithm 1",
    steps.ChoresSwapped: "swap of Algorithm 3",
    steps.HighChoreMoved: "plain move of Algorithm 3",
    steps.FreeChoresTaken: "trade of the binary algorithm",
    steps.FactorLowered: "factor lowered by the search",
    steps.ConflictsAvoided: "conflicts avoided",
}
_LONG_PATH = "path through a third agent"
_LATER_RAISE = "second or later raise"
_WEIGHTED_THREE_WAY = "three-way move with weights"
BRANCHES = (*_STEP_BRANCHES.values(), _LONG_PATH, _LATER_RAISE, _WEIGHTED_THREE_WAY)


class Watcher:
    """Pass it as `observe`. It raises `Violation` from inside the algorithm, which so ends a faulty loop."""

    def __init__(self, case: Case, tally: Tally) -> None:
        self.run = Run(case)
        self._tally = tally
        self._rulebooks = _rulebooks_for(self.run, weighted=bool(case.weights))

    def __call__(self, step: steps.Step) -> None:
        self.run.advance(step)
        self._tally.update(_branches(self.run))
        for rulebook in self._rulebooks:
            rulebook.enforce(self.run, self._tally, step)


def _rulebooks_for(run: Run, *, weighted: bool) -> list[Rulebook[Run]]:
    if not run.low:
        return [efx_for_binary.RULES, searches.RULES]
    last_phase = [] if weighted else [efx_for_k2.RULES if run.k == 2 else approximate_efx.RULES]
    return [equilibria.RULES, pef1.RULES, *last_phase, searches.RULES]


def _branches(run: Run) -> list[str]:
    step = run.step
    taken = {
        _LONG_PATH: isinstance(step, steps.PathResolved) and len({t.giver for t in step.transfers}) > 1,
        _LATER_RAISE: isinstance(step, steps.GroupRaised) and bool(run.before.raised),
        _WEIGHTED_THREE_WAY: isinstance(step, steps.ThreeWayMove) and run.weighted,
    }
    plain = [_STEP_BRANCHES[type(step)]] if type(step) in _STEP_BRANCHES else []
    return plain + [branch for branch, is_taken in taken.items() if is_taken]
