"""The stages that follow Algorithm 2 and remove the envy that it leaves.

Algorithm 1 runs for k other than 2, and Algorithm 3 for k = 2, where the prices are the paper's 1 and 2.
With costs {0, b}, free chores have the price 0, so the paper's lemmas do not apply and the binary algorithm
has its own. The searches for exact EFX and against conflicts come last.
"""

from bichores import steps
from fuzz.invariants.equilibria import high_chores_are_hard_and_mpb
from fuzz.invariants.rulebook import Rulebook, all_of
from fuzz.invariants.runs import Returned, Run, State

ALGORITHM_1 = Rulebook[Run]("Algorithm 1", "bichores.algorithms.lwz.remove_strong_envy")
ALGORITHM_3 = Rulebook[Run]("Algorithm 3", "bichores.algorithms.lwz.remove_envy_for_k2")
BINARY = Rulebook[Run]("Binary costs", "bichores.algorithms.lwz.remove_envy_for_binary")
SEARCHES = Rulebook[Run]("The searches that follow", "bichores.algorithms.bivalued")
_ROUNDS_OF_1 = (steps.EquilibriumReached, steps.BundleSwapped)
_TRADES_OF_3 = (steps.ChoresSwapped, steps.HighChoreMoved)
_ROUNDS_OF_3 = (steps.EquilibriumReached, *_TRADES_OF_3)


def _has_work(run: Run) -> bool:
    """The paper defines z only for a start that is not (2 - 1/k)-pEFX."""
    return bool(run.pef1.in_prices.envy(run.beta))


@ALGORITHM_1.invariant("Section 3.1", after=(steps.EquilibriumReached,))
def one_group_alone_is_nearly_pefx(run: Run) -> bool | None:
    """If the low or the high group is empty, the pEF1 equilibrium is (2 - 1/k)-pEFX."""
    return None if run.now.low_group and run.now.high_group else not _has_work(run)


@ALGORITHM_1.invariant("Lemma 3.6, Corollary 3.6.1", after=(steps.EquilibriumReached,), given=_has_work)
def low_group_starts_at_z_or_one_more(run: Run) -> bool:
    """If the start is not (2 - 1/k)-pEFX, the low group earns z or z + 1, for a whole z below k."""
    earnings = {run.now.earnings[agent] for agent in run.now.low_group}
    return run.z < run.high and run.z in earnings and earnings <= {run.z, run.z + run.low}


@ALGORITHM_1.invariant("Invariant 3.9, Lemma 3.12", after=_ROUNDS_OF_1, given=_has_work)
def low_group_stays_in_range(run: Run) -> bool:
    """The low group earns from z to k + z, and is (2 - 1/k)-EFX within itself."""
    now, low_group = run.now, set(run.now.low_group)
    in_range = all(run.z <= now.earnings[agent] <= run.high + run.z for agent in low_group)
    return in_range and not any(low_group.issuperset(pair) for pair in now.envy(run.beta))


@ALGORITHM_1.invariant("Corollary 3.6.1, Invariant 3.10, Lemma 3.12", after=_ROUNDS_OF_1, given=_has_work)
def high_group_stays_in_range(run: Run) -> bool:
    """The high group earns from k to k + z."""
    return all(run.high <= run.now.earnings[agent] <= run.high + run.z for agent in run.now.high_group)


@ALGORITHM_1.invariant("Lemma 3.11", after=_ROUNDS_OF_1)
def strong_envy_runs_from_high_to_low(run: Run) -> bool | None:
    """If i strongly envies j, then i is high with alpha = 1, j is low, and all j's chores are MPB for i."""
    now, prices = run.now, run.now.prices
    envious = [i for i in now.high_group if prices.powers[i] == 0]
    pairs = now.envy(run.beta)
    return all_of([i in envious and j in now.low_group and now.bundles[j] <= prices.mpb[i] for i, j in pairs])


@ALGORITHM_1.invariant("Algorithm 1", after=(steps.BundleSwapped,))
def swap_is_with_the_poorest_rival(run: Run) -> bool:
    """An agent gives its one high chore for the bundle of the least earner whom it strongly envies."""
    before, (agent, rival) = run.before, run.traders
    rivals = [j for i, j in before.envy(run.beta) if i == agent]
    return (
        rival in rivals
        and before.earnings[rival] == min(before.earnings[j] for j in rivals)
        and run.now.bundles[rival] == before.high_chores(agent)
        and run.now.bundles[agent] == before.low_chores(agent) | before.bundles[rival]
    )


@ALGORITHM_1.invariant("Lemma 3.13", after=(steps.BundleSwapped,))
def each_swap_unmixes_an_agent(run: Run) -> bool:
    """A swap leaves one agent fewer with both a high and a low chore, so there are at most n swaps."""
    return len(run.now.mixed) == len(run.before.mixed) - 1 and run.counts[steps.BundleSwapped] <= run.n


@ALGORITHM_1.invariant("Theorem 3.14", after=(Returned,))
def algorithm_1_ends_nearly_efx(run: Run) -> bool:
    """Algorithm 1 ends (2 - 1/k)-EFX, with the prices that it was given."""
    return not run.now.envy(run.beta) and run.now.prices.of == run.pef1.prices.of


@ALGORITHM_3.invariant("Lemma 4.7", after=(steps.EquilibriumReached,))
def high_chores_suit_the_unraised(run: Run) -> bool | None:
    """For an unraised agent, every high chore costs k and is MPB."""
    return high_chores_are_hard_and_mpb(run, [i for i in run.now.agents if i not in run.now.raised])


@ALGORITHM_3.invariant("Invariant 4.8, Lemma 4.12", after=_ROUNDS_OF_3)
def earnings_stay_within_two_of_z(run: Run) -> bool:
    """Every earning is z, z + 1 or z + 2, and the equilibrium stays pEF1."""
    return set(run.now.earnings) <= {run.z, run.z + 1, run.z + 2} and run.now.is_pef1(run.now.agents)


@ALGORITHM_3.invariant("Lemma 4.9", after=_ROUNDS_OF_3)
def envy_runs_from_mixed_top_to_bottom(run: Run) -> bool | None:
    """If i envies j, then i earns z + 2 from high and low chores, and j earns z from chores MPB for i."""
    now, mpb, top = run.now, run.now.prices.mpb, _mixed_top_earners(run, run.now)
    return all_of([i in top and now.earnings[j] == run.z and now.bundles[j] <= mpb[i] for i, j in now.envy()])


@ALGORITHM_3.invariant("Lemma 4.9", after=_ROUNDS_OF_3)
def envy_is_among_the_unraised(run: Run) -> bool | None:
    """If i envies j, then neither is raised."""
    return all_of([run.now.raised.isdisjoint(pair) for pair in run.now.envy() if run.now.raised])


@ALGORITHM_3.invariant("Algorithm 3", after=_TRADES_OF_3)
def high_chore_goes_to_an_envied_rival(run: Run) -> bool:
    """An envious agent gives a rival one high chore, and takes one low chore if the rival has any."""
    before, now, (agent, rival) = run.before, run.now, run.traders
    given, taken = before.bundles[agent] - now.bundles[agent], now.bundles[agent] - before.bundles[agent]
    return (
        (agent, rival) in before.envy()
        and (len(given), len(taken)) == (1, min(1, len(before.low_chores(rival))))
        and given <= before.high_chores(agent)
        and taken <= before.low_chores(rival)
    )


@ALGORITHM_3.invariant("Theorem 4.13", after=_TRADES_OF_3)
def potential_falls(run: Run) -> bool:
    """Each round leaves one agent fewer earning z + 2 from both high and low chores, so at most n run."""
    falls = len(_mixed_top_earners(run, run.now)) == len(_mixed_top_earners(run, run.before)) - 1
    return falls and run.counts[steps.ChoresSwapped] + run.counts[steps.HighChoreMoved] <= run.n


@ALGORITHM_3.invariant("Theorem 4.13", after=(Returned,))
def algorithm_3_ends_efx(run: Run) -> bool:
    """Algorithm 3 ends EFX, with the prices that it was given."""
    return not run.now.envy() and run.now.prices.of == run.pef1.prices.of


def _mixed_top_earners(run: Run, state: State) -> list[int]:
    return [agent for agent in state.mixed if state.earnings[agent] == run.z + 2]


@BINARY.invariant(after=(steps.Deal, steps.Trade))
def total_cost_is_least(run: Run) -> bool:
    """With binary costs, each chore is with an agent who minds it least, which proves Pareto optimality."""
    least = [min(column) for column in zip(*run.costs, strict=True)]
    return all(run.costs[i][e] == least[e] for i, bundle in enumerate(run.now.bundles) for e in bundle)


@BINARY.invariant(after=(steps.FreeChoresTaken,))
def costly_chore_goes_for_all_free_ones(run: Run) -> bool:
    """An envious agent gives a costly chore for all of a rival's free ones, at most n times in all."""
    (agent, rival), before = run.traders, run.before
    return (
        (agent, rival) in before.envy()
        and run.now.low_chores(agent) == before.low_chores(agent) | before.low_chores(rival)
        and len(run.now.high_chores(rival)) == len(before.high_chores(rival)) + 1
        and run.counts[steps.FreeChoresTaken] <= run.n
    )


@BINARY.invariant(after=(Returned,))
def binary_algorithm_ends_efx(run: Run) -> bool:
    """The binary algorithm ends EFX."""
    return not run.now.envy()


@SEARCHES.invariant(after=(steps.FactorLowered,))
def search_lowers_the_factor(run: Run) -> bool:
    """The search for exact EFX changes the allocation only to lower its factor."""
    return run.now.factor("x") < run.before.factor("x")


@SEARCHES.invariant(after=(steps.FactorLowered,))
def search_adds_no_conflict(run: Run) -> bool | None:
    """The search for exact EFX gives nobody a conflict of interest."""
    return _conflicts(run, run.now) <= _conflicts(run, run.before) if run.conflicts else None


@SEARCHES.invariant(after=(steps.ConflictsAvoided,))
def avoiding_conflicts_leaves_fewer(run: Run) -> bool:
    """The search against conflicts changes the allocation only to leave fewer of them."""
    return len(_conflicts(run, run.now)) < len(_conflicts(run, run.before))


def _conflicts(run: Run, state: State) -> set[tuple[int, int]]:
    return {(agent, chore) for agent, chore in run.conflicts if chore in state.bundles[agent]}
