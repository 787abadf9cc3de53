"""The searches that `solve` runs after the paper's algorithms."""

from bichores.steps import ConflictsAvoided, FactorLowered
from fuzz.invariants.rulebook import Rulebook
from fuzz.invariants.run import Run
from fuzz.invariants.state import State
from oracle.definitions import Factor, efx_factor

RULES = Rulebook[Run]()


@RULES.invariant(after=(FactorLowered,))
def search_lowers_the_factor(run: Run) -> bool:
    """The search for exact EFX changes the allocation only to lower its factor."""
    return _factor(run, run.now) < _factor(run, run.before)


@RULES.invariant(after=(FactorLowered,))
def search_adds_no_conflict(run: Run) -> bool | None:
    """The search for exact EFX gives nobody a conflict of interest."""
    return _conflicts(run, run.now) <= _conflicts(run, run.before) if run.conflicts else None


@RULES.invariant(after=(ConflictsAvoided,))
def avoiding_conflicts_leaves_fewer(run: Run) -> bool:
    """The search against conflicts changes the allocation only to leave fewer of them."""
    return len(_conflicts(run, run.now)) < len(_conflicts(run, run.before))


def _factor(run: Run, state: State) -> Factor:
    return efx_factor(run.costs, [list(bundle) for bundle in state.bundles])


def _conflicts(run: Run, state: State) -> set[tuple[int, int]]:
    return {(agent, chore) for agent, chore in run.conflicts if chore in state.bundles[agent]}
