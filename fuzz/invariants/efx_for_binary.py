"""The algorithm for costs {0, b}. Free chores have the price 0, so the paper's lemmas do not apply."""

from fractions import Fraction

from bichores.steps import Deal, FreeChoresTaken, Trade
from fuzz.invariants.rulebook import Rulebook
from fuzz.invariants.run import Returned, Run

RULES = Rulebook[Run]()


@RULES.invariant(after=(Deal, Trade))
def total_cost_is_least(run: Run) -> bool:
    """With binary costs, each chore is with an agent who minds it least, which proves Pareto optimality."""
    least = [min(column) for column in zip(*run.costs, strict=True)]
    return all(run.costs[i][e] == least[e] for i, bundle in enumerate(run.now.bundles) for e in bundle)


@RULES.invariant(after=(FreeChoresTaken,))
def costly_chore_goes_for_all_free_ones(run: Run) -> bool:
    """An envious agent gives a costly chore for all of a rival's free ones, at most n times in all."""
    (agent, rival), before = run.traders, run.before
    return (
        (agent, rival) in before.envy(Fraction(1))
        and run.now.low_chores(agent) == before.low_chores(agent) | before.low_chores(rival)
        and len(run.now.high_chores(rival)) == len(before.high_chores(rival)) + 1
        and run.counts[FreeChoresTaken] <= run.n
    )


@RULES.invariant(after=(Returned,))
def binary_algorithm_ends_efx(run: Run) -> bool:
    """The binary algorithm ends EFX."""
    return not run.now.envy(Fraction(1))
