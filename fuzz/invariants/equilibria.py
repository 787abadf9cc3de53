"""What the paper says of every {1, k}-payment equilibrium, and of Algorithm 2, which builds a pEF1 one.

With weights, each earning is divided by its agent's weight.
"""

from itertools import combinations, pairwise, product

from bichores import steps
from fuzz.invariants.rulebook import Rulebook, agree, all_of
from fuzz.invariants.runs import CHANGES, Returned, Run

EQUILIBRIA = Rulebook[Run]("Every equilibrium", "bichores.algorithms.market.Market")
ALGORITHM_2 = Rulebook[Run]("Algorithm 2", "bichores.algorithms.pef1.pef1_equilibrium")
_ENDS = (steps.EquilibriumReached, Returned)
_MOVES = (steps.DirectMove, steps.ThreeWayMove)
_ROUNDS = (steps.GroupRaised, *_MOVES)


@EQUILIBRIA.invariant("Lemma 3.1, Lemma 4.6(2)", after=(steps.GroupRaised,))
def prices_are_one_or_k(run: Run) -> bool:
    """Chores are dealt at 1 or k, and a raise multiplies only prices of 1."""
    return not any(run.before.high_chores(agent) for agent in run.step.agents)


@EQUILIBRIA.invariant("Section 2", after=(steps.HardChoresDealt, *_ENDS))
def every_chore_has_one_holder(run: Run) -> bool:
    """The bundles are a partition of the chores."""
    return sorted(chore for bundle in run.now.bundles for chore in bundle) == list(range(run.m))


@EQUILIBRIA.invariant("Invariant 3.8, Lemma 4.5(1)", after=CHANGES)
def equilibrium(run: Run) -> bool:
    """Everybody holds only chores of minimum pain per buck."""
    return all(map(frozenset.issubset, run.now.bundles, run.now.prices.mpb))


@EQUILIBRIA.invariant("Lemma 2.6", after=_ENDS)
def scaled_total_cost_is_least(run: Run) -> bool:
    """Each chore is with an agent whose cost over alpha is least, which proves Pareto optimality."""
    inverses = [run.low ** (1 + power) * run.high ** (1 - power) for power in run.now.prices.powers]
    scaled = [[cost * inverse for cost in row] for row, inverse in zip(run.costs, inverses, strict=True)]
    least = list(map(min, zip(*scaled, strict=True)))
    return all(scaled[i][e] == least[e] for i, bundle in enumerate(run.now.bundles) for e in bundle)


@EQUILIBRIA.invariant("Lemma 2.9", after=_ENDS)
def pef1_implies_ef1(run: Run) -> bool | None:
    """A pEF1 equilibrium is EF1."""
    return run.now.factor("1") == 1 if run.now.is_pef1(run.now.agents) else None


@EQUILIBRIA.invariant("Lemma 2.10, Corollary 2.10.1", after=_ENDS)
def envy_implies_payment_envy(run: Run) -> bool | None:
    """Whoever is not beta-EFX towards a rival is not beta-pEFX towards it, for beta = 1 and 2 - 1/k."""
    now, betas = run.now, (1, run.beta)
    return all_of(
        [set(pairs) <= set(now.in_prices.envy(beta)) for beta in betas if (pairs := now.envy(beta))]
    )


@EQUILIBRIA.invariant("Lemma 3.3(1)", after=(steps.Deal, steps.GroupRaised))
def alpha_is_one_or_one_over_k(run: Run) -> bool:
    """Every minimum pain per buck is 1 or 1/k."""
    return set(run.now.prices.powers) <= {0, -1}


@EQUILIBRIA.invariant("Lemma 3.3(2)", after=CHANGES)
def low_group_has_alpha_one(run: Run) -> bool | None:
    """An agent who holds chores, all of them low, has alpha = 1."""
    now = run.now
    return all_of([now.prices.powers[agent] == 0 for agent in now.low_group if now.bundles[agent]])


@EQUILIBRIA.invariant("Lemma 3.3(3)", after=CHANGES)
def high_chores_suit_the_low_group(run: Run) -> bool | None:
    """For an agent who holds chores, all of them low, every high chore costs k and is MPB."""
    holders = [agent for agent in run.now.low_group if run.now.bundles[agent]]
    return high_chores_are_hard_and_mpb(run, holders)


@EQUILIBRIA.invariant("Lemma 3.4", after=(steps.Trade, *_ENDS))
def high_group_holds_few_low_chores(run: Run) -> bool | None:
    """A pEF1 agent of the high group has no more low chores than anybody in the low group."""
    now = run.now
    if run.weighted or not now.low_group:
        return None
    fewest, least = min(len(now.bundles[agent]) for agent in now.low_group), min(now.earnings)
    return all_of([len(now.low_chores(i)) <= fewest for i in now.mixed if now.but_dearest[i] <= least])


@EQUILIBRIA.invariant("Lemma 3.5", after=_ENDS)
def strongly_envied_earn_less_than_k(run: Run) -> bool | None:
    """If i is pEF1 but not (2 - 1/k)-pEFX towards j, then j earns less than k."""
    now = run.now
    pairs = [] if run.weighted else now.in_prices.envy(run.beta)
    return all_of([now.earnings[j] < run.high for i, j in pairs if now.but_dearest[i] <= now.earnings[j]])


def high_chores_are_hard_and_mpb(run: Run, agents: list[int]) -> bool | None:
    high, mpb = run.now.prices.high_chores, run.now.prices.mpb
    return all_of([high <= mpb[i] and high.isdisjoint(run.now.prices.easy[i]) for i in agents if high])


@ALGORITHM_2.invariant("Definition 4.1", after=(steps.HardChoresDealt,))
def first_prices_are_least_costs(run: Run) -> bool:
    """A chore starts at price k if it is hard for everybody, and else at 1."""
    return run.now.prices.of == dict(enumerate(map(min, zip(*run.costs, strict=True))))


@ALGORITHM_2.invariant("Section 4.1.1", after=(steps.HardChoresDealt,))
def no_path_can_be_resolved(run: Run) -> bool | None:
    """No MPB path leads from i to a j who, without its dearest chore, earns more than i."""
    now = run.now
    loaded = [j for j in now.agents if now.but_dearest[j] > min(now.earnings)]
    return all_of(
        [now.but_dearest[j] <= now.earnings[i] for j in loaded for i in now.reaching(j, now.agents)]
    )


@ALGORITHM_2.invariant("Definition 4.2, Section 4.1.1", after=(steps.GroupsFormed,))
def groups_gather_round_big_earners(run: Run) -> bool:
    """Each group is a big earner among the ungrouped, with all of them who have an MPB path to it."""
    now, rest = run.now, set(run.now.agents)
    for group in run.groups:
        leads = now.but_dearest[group[0]] == max(now.but_dearest[agent] for agent in rest)
        if not leads or sorted(group) != sorted(now.reaching(group[0], rest)):
            return False
        rest -= set(group)
    return not rest


@ALGORITHM_2.invariant("Lemma 4.3(1)", after=(steps.GroupsFormed,))
def higher_groups_hold_what_lower_ones_find_hard(run: Run) -> bool | None:
    """Every chore of a higher group costs k to everybody in a lower group."""
    pairs = (pair for higher, lower in combinations(run.groups, 2) for pair in product(higher, lower))
    return all_of([run.now.bundles[i].isdisjoint(run.now.prices.easy[j]) for i, j in pairs])


@ALGORITHM_2.invariant("Lemma 4.3(2)", after=(steps.GroupsFormed,))
def lowest_group_holds_the_hard_chores(run: Run) -> bool | None:
    """The chores that are hard for everybody all start in the lowest group."""
    return all_of([agent in run.groups[-1] for agent in run.now.high_group])


@ALGORITHM_2.invariant("Lemma 4.3(3), Lemma 4.5(2)", after=(steps.GroupsFormed, *_ROUNDS))
def groups_are_pef1_within(run: Run) -> bool | None:
    """The agents of one group are pEF1 towards each other.

    A raise and the move that follows it are one round, but this holds between them too.
    """
    return all_of([run.now.is_pef1(group) for group in run.groups if len(group) > 1])


@ALGORITHM_2.invariant("Lemma 4.5(3)", after=(steps.GroupsFormed, steps.GroupRaised))
def raised_agents_have_alpha_one_over_k(run: Run) -> bool:
    """Alpha is 1/k for the raised agents and 1 for the others."""
    return run.now.prices.powers == [-1 if i in run.now.raised else 0 for i in run.now.agents]


@ALGORITHM_2.invariant("Lemma 4.5(4)", after=(steps.GroupRaised,))
def raised_groups_form_a_prefix(run: Run) -> bool:
    """The raised agents are those of the first few groups, and never the lowest group."""
    count = run.counts[steps.GroupRaised]
    return count < len(run.groups) and run.now.raised == {i for group in run.groups[:count] for i in group}


@ALGORITHM_2.invariant("Lemma 4.6(1)", after=_ROUNDS)
def least_earning_never_falls(run: Run) -> bool:
    """The least earning never falls."""
    return min(run.now.earnings) >= min(run.before.earnings)


@ALGORITHM_2.invariant("Lemma 4.6(2)", after=_MOVES)
def only_the_two_earners_change(run: Run) -> bool:
    """A move takes k from the big earner and gives k to the least earner, and changes no other earning."""
    big, least = _earners_of_the_move(run)
    expected = list(run.before.earnings)
    expected[big] -= run.high * run.now.scales[big]
    expected[least] += run.high * run.now.scales[least]
    return run.now.earnings == expected


@ALGORITHM_2.invariant("Algorithm 2", after=_MOVES)
def moves_follow_the_cases(run: Run) -> bool:
    """A raised agent gives to an unraised one, who passes a raised least earner one of its first chores."""
    (big, taker), raised = run.traders, run.now.raised
    if big not in raised or taker in raised or run.round_start.is_pef1(run.now.agents):
        return False
    if isinstance(run.step, steps.DirectMove):
        return len(run.step.transfers) == 1
    _, (chore, go_between, least) = run.step.transfers
    return go_between == taker and least in raised and chore in run.initial.bundles[least]


@ALGORITHM_2.invariant("Definition 4.2, Section 4.1.2", after=_MOVES)
def earners_are_first_after_reindexing(run: Run) -> bool:
    """A move is from the big to the least earner. Ties go to the higher group, then to the smaller index."""
    start, order = run.round_start, [agent for group in run.groups for agent in sorted(group)]
    due = max(order, key=start.but_dearest.__getitem__), min(order, key=start.earnings.__getitem__)
    return agree(big_and_least_earner=due, giver_and_taker=_earners_of_the_move(run))


@ALGORITHM_2.invariant("Lemma 3.1, Theorem 4.4", after=(steps.PathResolved, *_MOVES))
def algorithm_2_takes_few_rounds(run: Run) -> bool:
    """At most 2nm paths are resolved, and at most m moves follow.

    Whoever has received a chore as the least earner is never the big earner again, so each move
    takes from an agent one of the chores that it started with.
    """
    moves = run.counts[steps.DirectMove] + run.counts[steps.ThreeWayMove]
    return run.counts[steps.PathResolved] <= 2 * run.n * run.m and moves <= run.m


@ALGORITHM_2.invariant("Lemma 4.9 (proof)", after=(steps.GroupsFormed,))
def representatives_earn_in_falling_order(run: Run) -> bool | None:
    """Without their dearest chores, the groups' representatives earn less and less, or the same."""
    earnings = [run.now.but_dearest[group[0]] for group in run.groups]
    return all_of([higher >= lower for higher, lower in pairwise(earnings)])


@ALGORITHM_2.invariant("Lemma 3.1, Theorem 4.4", after=(steps.EquilibriumReached,))
def algorithm_2_ends_pef1(run: Run) -> bool:
    """Algorithm 2 ends in a pEF1 equilibrium."""
    return run.now.is_pef1(run.now.agents)


def _earners_of_the_move(run: Run) -> tuple[int, int]:
    return run.step.transfers[0].giver, run.step.transfers[-1].taker
