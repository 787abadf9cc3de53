"""Algorithm 3, for k = 2. Prices are the paper's 1 and 2 here."""

from fractions import Fraction

from bichores.steps import ChoresSwapped, EquilibriumReached, HighChoreMoved
from fuzz.invariants.equilibria import high_chores_are_hard_and_mpb
from fuzz.invariants.rulebook import Rulebook, all_of
from fuzz.invariants.run import Returned, Run
from fuzz.invariants.state import State

RULES = Rulebook[Run]()
_TRADES = (ChoresSwapped, HighChoreMoved)
_ROUNDS = (EquilibriumReached, *_TRADES)
_EXACT = Fraction(1)


@RULES.invariant("Lemma 4.7", after=(EquilibriumReached,))
def high_chores_suit_the_unraised(run: Run) -> bool | None:
    """For an unraised agent, every high chore costs k and is MPB."""
    return high_chores_are_hard_and_mpb(run, [i for i in run.now.agents if i not in run.now.raised])


@RULES.invariant("Invariant 4.8, Lemma 4.12", after=_ROUNDS)
def earnings_stay_within_two_of_z(run: Run) -> bool:
    """Every earning is z, z + 1 or z + 2, and the equilibrium stays pEF1."""
    return set(run.now.earnings) <= {run.z, run.z + 1, run.z + 2} and run.now.is_pef1(run.now.agents)


@RULES.invariant("Lemma 4.9", after=_ROUNDS)
def envy_runs_from_mixed_top_to_bottom(run: Run) -> bool | None:
    """If i envies j, then i earns z + 2 from high and low chores, and j earns z from chores MPB for i."""
    now = run.now
    return all_of(
        [
            i in _mixed_top_earners(run, now)
            and now.earnings[j] == run.z
            and now.bundles[j] <= now.prices.mpb[i]
            for i, j in now.envy(_EXACT)
        ]
    )


@RULES.invariant("Lemma 4.9", after=_ROUNDS)
def envy_is_among_the_unraised(run: Run) -> bool | None:
    """If i envies j, then neither is raised."""
    now = run.now
    return all_of([now.raised.isdisjoint(pair) for pair in now.envy(_EXACT)]) if now.raised else None


@RULES.invariant("Algorithm 3", after=_TRADES)
def high_chore_goes_to_an_envied_rival(run: Run) -> bool:
    """An envious agent gives a rival one high chore, and takes one low chore if the rival has any."""
    before, now, (agent, rival) = run.before, run.now, run.traders
    given, taken = before.bundles[agent] - now.bundles[agent], now.bundles[agent] - before.bundles[agent]
    return (
        (agent, rival) in before.envy(_EXACT)
        and (len(given), len(taken)) == (1, min(1, len(before.low_chores(rival))))
        and given <= before.high_chores(agent)
        and taken <= before.low_chores(rival)
    )


@RULES.invariant("Theorem 4.13", after=_TRADES)
def potential_falls(run: Run) -> bool:
    """Each round leaves one agent fewer earning z + 2 from both high and low chores, so at most n run."""
    falls = len(_mixed_top_earners(run, run.now)) == len(_mixed_top_earners(run, run.before)) - 1
    return falls and run.counts[ChoresSwapped] + run.counts[HighChoreMoved] <= run.n


@RULES.invariant("Theorem 4.13", after=(Returned,))
def algorithm_3_ends_efx(run: Run) -> bool:
    """Algorithm 3 ends EFX, with the prices that it was given."""
    return not run.now.envy(_EXACT) and run.now.prices == run.pef1.prices


def _mixed_top_earners(run: Run, state: State) -> list[int]:
    return [agent for agent in state.mixed if state.earnings[agent] == run.z + 2]
