"""Algorithm 1, for k other than 2."""

from bichores.steps import BundleSwapped, EquilibriumReached
from fuzz.invariants.rulebook import Rulebook, all_of
from fuzz.invariants.run import Returned, Run

RULES = Rulebook[Run]()
_ROUNDS = (EquilibriumReached, BundleSwapped)


@RULES.invariant("Section 3.1", after=(EquilibriumReached,))
def one_group_alone_is_nearly_pefx(run: Run) -> bool | None:
    """If the low or the high group is empty, the pEF1 equilibrium is (2 - 1/k)-pEFX."""
    return None if run.now.low_group and run.now.high_group else not _has_work(run)


@RULES.invariant("Lemma 3.6, Corollary 3.6.1", after=(EquilibriumReached,))
def low_group_starts_at_z_or_one_more(run: Run) -> bool | None:
    """If the start is not (2 - 1/k)-pEFX, the low group earns z or z + 1, for a whole z below k."""
    if not _has_work(run):
        return None
    earnings = {run.now.earnings[agent] for agent in run.now.low_group}
    return run.z < run.high and run.z in earnings and earnings <= {run.z, run.z + run.low}


@RULES.invariant("Invariant 3.9, Lemma 3.12", after=_ROUNDS)
def low_group_stays_in_range(run: Run) -> bool | None:
    """The low group earns from z to k + z, and is (2 - 1/k)-EFX within itself."""
    if not _has_work(run):
        return None
    now, low_group = run.now, set(run.now.low_group)
    in_range = all(run.z <= now.earnings[agent] <= run.high + run.z for agent in low_group)
    return in_range and not any(low_group.issuperset(pair) for pair in now.envy(run.beta))


@RULES.invariant("Corollary 3.6.1, Invariant 3.10, Lemma 3.12", after=_ROUNDS)
def high_group_stays_in_range(run: Run) -> bool | None:
    """The high group earns from k to k + z."""
    if not _has_work(run):
        return None
    return all(run.high <= run.now.earnings[agent] <= run.high + run.z for agent in run.now.high_group)


@RULES.invariant("Lemma 3.11", after=_ROUNDS)
def strong_envy_runs_from_high_to_low(run: Run) -> bool | None:
    """If i strongly envies j, then i is high with alpha = 1, j is low, and all j's chores are MPB for i."""
    now, prices = run.now, run.now.prices
    return all_of(
        [
            i in now.high_group
            and j in now.low_group
            and prices.alphas[i] == 1
            and now.bundles[j] <= prices.mpb[i]
            for i, j in now.envy(run.beta)
        ]
    )


@RULES.invariant("Algorithm 1", after=(BundleSwapped,))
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


@RULES.invariant("Lemma 3.13", after=(BundleSwapped,))
def each_swap_unmixes_an_agent(run: Run) -> bool:
    """A swap leaves one agent fewer with both a high and a low chore, so there are at most n swaps."""
    return len(run.now.mixed) == len(run.before.mixed) - 1 and run.counts[BundleSwapped] <= run.n


@RULES.invariant("Theorem 3.14", after=(Returned,))
def algorithm_1_ends_nearly_efx(run: Run) -> bool:
    """Algorithm 1 ends (2 - 1/k)-EFX, with the prices that it was given."""
    return not run.now.envy(run.beta) and run.now.prices == run.pef1.prices


def _has_work(run: Run) -> bool:
    """The paper defines z only for a start that is not (2 - 1/k)-pEFX."""
    return bool(run.pef1.payment_envy(run.beta))
