"""What the paper says of every {1, k}-payment equilibrium."""

from bichores.steps import Deal, EquilibriumReached, GroupRaised, HardChoresDealt, Trade
from fuzz.invariants.rulebook import Rulebook, all_of
from fuzz.invariants.run import Returned, Run

RULES = Rulebook[Run]()
_CHANGES = (Deal, Trade, GroupRaised)
_ENDS = (EquilibriumReached, Returned)


@RULES.invariant("Lemma 3.1, Lemma 4.6(2)", after=(GroupRaised,))
def prices_are_one_or_k(run: Run) -> bool:
    """Chores are dealt at 1 or k, and a raise multiplies only prices of 1."""
    assert isinstance(run.step, GroupRaised)
    return not any(run.before.high_chores(agent) for agent in run.step.agents)


@RULES.invariant("Section 2", after=(HardChoresDealt, *_ENDS))
def every_chore_has_one_holder(run: Run) -> bool:
    """The bundles are a partition of the chores."""
    return sorted(chore for bundle in run.now.bundles for chore in bundle) == list(range(run.m))


@RULES.invariant("Invariant 3.8, Lemma 4.5(1)", after=_CHANGES)
def equilibrium(run: Run) -> bool:
    """Everybody holds only chores of minimum pain per buck."""
    return all(bundle <= mpb for bundle, mpb in zip(run.now.bundles, run.now.prices.mpb, strict=True))


@RULES.invariant("Lemma 2.6", after=_ENDS)
def scaled_total_cost_is_least(run: Run) -> bool:
    """Each chore is with an agent whose cost over alpha is least, which proves Pareto optimality."""
    inverses = [int(run.low / alpha) for alpha in run.now.prices.alphas]
    return all(
        run.costs[holder][chore] * inverses[holder] <= row[chore] * inverse
        for holder, bundle in enumerate(run.now.bundles)
        for chore in bundle
        for row, inverse in zip(run.costs, inverses, strict=True)
    )


@RULES.invariant("Lemma 2.9", after=_ENDS)
def pef1_implies_ef1(run: Run) -> bool | None:
    """A pEF1 equilibrium is EF1."""
    return run.now.is_ef1() if run.now.is_pef1(run.now.agents) else None


@RULES.invariant("Lemma 2.10, Corollary 2.10.1", after=_ENDS)
def envy_implies_payment_envy(run: Run) -> bool | None:
    """Whoever is not beta-EFX towards a rival is not beta-pEFX towards it, for beta = 1 and 2 - 1/k."""
    now, betas = run.now, (run.beta**0, run.beta)
    return all_of([set(pairs) <= set(now.payment_envy(beta)) for beta in betas if (pairs := now.envy(beta))])


@RULES.invariant("Lemma 3.3(1)", after=(Deal, GroupRaised))
def alpha_is_one_or_one_over_k(run: Run) -> bool:
    """Every minimum pain per buck is 1 or 1/k."""
    return set(run.now.prices.alphas) <= {1, 1 / run.k}


@RULES.invariant("Lemma 3.3(2)", after=_CHANGES)
def low_group_has_alpha_one(run: Run) -> bool | None:
    """An agent who holds chores, all of them low, has alpha = 1."""
    now = run.now
    return all_of([now.prices.alphas[agent] == 1 for agent in now.low_group if now.bundles[agent]])


@RULES.invariant("Lemma 3.3(3)", after=_CHANGES)
def high_chores_suit_the_low_group(run: Run) -> bool | None:
    """For an agent who holds chores, all of them low, every high chore costs k and is MPB."""
    holders = [agent for agent in run.now.low_group if run.now.bundles[agent]]
    return high_chores_are_hard_and_mpb(run, holders)


@RULES.invariant("Lemma 3.4", after=(Trade, *_ENDS))
def high_group_holds_few_low_chores(run: Run) -> bool | None:
    """A pEF1 agent of the high group has no more low chores than anybody in the low group."""
    now = run.now
    if run.weighted or not now.low_group:
        return None
    fewest, least = min(len(now.bundles[agent]) for agent in now.low_group), min(now.earnings)
    return all_of([len(now.low_chores(i)) <= fewest for i in now.mixed if now.but_dearest[i] <= least])


@RULES.invariant("Lemma 3.5", after=_ENDS)
def strongly_envied_earn_less_than_k(run: Run) -> bool | None:
    """If i is pEF1 but not (2 - 1/k)-pEFX towards j, then j earns less than k."""
    now = run.now
    pairs = [] if run.weighted else now.payment_envy(run.beta)
    return all_of([now.earnings[j] < run.high for i, j in pairs if now.but_dearest[i] <= now.earnings[j]])


def high_chores_are_hard_and_mpb(run: Run, agents: list[int]) -> bool | None:
    high, mpb = run.now.prices.high_chores, run.now.prices.mpb
    if not high:
        return None
    return all_of([high <= mpb[i] and all(run.costs[i][e] == run.high for e in high) for i in agents])
