"""The branches of the algorithms, as they show in the steps."""

from collections.abc import Mapping

from bichores import steps
from fuzz.invariants.run import Run

# Each branch's name, and how much it counts when Hypothesis is steered towards rare runs.
_OF_STEP: dict[type[steps.Step], tuple[str, int]] = {
    steps.PathResolved: ("path resolved", 0),
    steps.GroupRaised: ("group raised", 1),
    steps.DirectMove: ("direct move", 0),
    steps.ThreeWayMove: ("three-way move", 4),
    steps.BundleSwapped: ("swap of Algorithm 1", 3),
    steps.ChoresSwapped: ("swap of Algorithm 3", 1),
    steps.HighChoreMoved: ("plain move of Algorithm 3", 4),
    steps.FreeChoresTaken: ("trade of the binary algorithm", 1),
    steps.FactorLowered: ("factor lowered by the search", 4),
    steps.ConflictsAvoided: ("conflicts avoided", 1),
}
_LONG_PATH = "path through a third agent"
_LATER_RAISE = "second or later raise"
_WEIGHTED_THREE_WAY = "three-way move with weights"
BRANCHES = (*(name for name, _ in _OF_STEP.values()), _LONG_PATH, _LATER_RAISE, _WEIGHTED_THREE_WAY)


def branches_of(step: steps.Step) -> list[str]:
    """The branch that the step's type names, if any."""
    return [_OF_STEP[type(step)][0]] if type(step) in _OF_STEP else []


def branches_taken(run: Run) -> list[str]:
    """Those of the last step, with the ones that only its place in the run shows."""
    step = run.step
    taken = {
        _LONG_PATH: isinstance(step, steps.PathResolved) and len({t.giver for t in step.transfers}) > 1,
        _LATER_RAISE: isinstance(step, steps.GroupRaised) and bool(run.before.raised),
        _WEIGHTED_THREE_WAY: isinstance(step, steps.ThreeWayMove) and run.weighted,
    }
    return branches_of(step) + [branch for branch, is_taken in taken.items() if is_taken]


def rarity(counts: Mapping[str, int]) -> int:
    """How far off the beaten track a run went, given how often it took each branch."""
    return sum(weight * counts.get(name, 0) for name, weight in _OF_STEP.values())
