"""Algorithm 2. With weights, each earning is divided by its agent's weight."""

from itertools import pairwise

from bichores.steps import (
    DirectMove,
    EquilibriumReached,
    GroupRaised,
    GroupsFormed,
    HardChoresDealt,
    PathResolved,
    ThreeWayMove,
)
from fuzz.invariants.rulebook import Rulebook, agree, all_of
from fuzz.invariants.run import Run

RULES = Rulebook[Run]()
_MOVES = (DirectMove, ThreeWayMove)
_ROUNDS = (GroupRaised, *_MOVES)


@RULES.invariant("Definition 4.1", after=(HardChoresDealt,))
def first_prices_are_least_costs(run: Run) -> bool:
    """A chore starts at price k if it is hard for everybody, and else at 1."""
    return run.now.prices.of == dict(enumerate(map(min, zip(*run.costs, strict=True))))


@RULES.invariant("Section 4.1.1", after=(HardChoresDealt,))
def no_path_can_be_resolved(run: Run) -> bool | None:
    """No MPB path leads from i to a j who, without its dearest chore, earns more than i."""
    now = run.now
    loaded = [j for j in now.agents if now.but_dearest[j] > min(now.earnings)]
    return all_of(
        [now.but_dearest[j] <= now.earnings[i] for j in loaded for i in now.reaching(j, now.agents)]
    )


@RULES.invariant("Definition 4.2, Section 4.1.1", after=(GroupsFormed,))
def groups_gather_round_big_earners(run: Run) -> bool:
    """Each group is a big earner among the ungrouped, with all of them who have an MPB path to it."""
    now, rest = run.now, set(run.now.agents)
    for group in run.groups:
        leads = now.but_dearest[group[0]] == max(now.but_dearest[agent] for agent in rest)
        if not leads or sorted(group) != sorted(now.reaching(group[0], rest)):
            return False
        rest -= set(group)
    return not rest


@RULES.invariant("Lemma 4.3(1)", after=(GroupsFormed,))
def higher_groups_hold_what_lower_ones_find_hard(run: Run) -> bool | None:
    """Every chore of a higher group costs k to everybody in a lower group."""
    return all_of(
        [
            all(run.costs[j][chore] == run.high for chore in run.now.bundles[i])
            for rank, group in enumerate(run.groups)
            for lower in run.groups[rank + 1 :]
            for i in group
            for j in lower
        ]
    )


@RULES.invariant("Lemma 4.3(2)", after=(GroupsFormed,))
def lowest_group_holds_the_hard_chores(run: Run) -> bool | None:
    """The chores that are hard for everybody all start in the lowest group."""
    return all_of([agent in run.groups[-1] for agent in run.now.high_group])


@RULES.invariant("Lemma 4.3(3), Lemma 4.5(2)", after=(GroupsFormed, *_ROUNDS))
def groups_are_pef1_within(run: Run) -> bool | None:
    """The agents of one group are pEF1 towards each other.

    A raise and the move that follows it are one round, but this holds between them too.
    """
    return all_of([run.now.is_pef1(group) for group in run.groups if len(group) > 1])


@RULES.invariant("Lemma 4.5(3)", after=(GroupsFormed, GroupRaised))
def raised_agents_have_alpha_one_over_k(run: Run) -> bool:
    """Alpha is 1/k for the raised agents and 1 for the others."""
    return run.now.prices.alphas == [1 / run.k if i in run.now.raised else 1 for i in run.now.agents]


@RULES.invariant("Lemma 4.5(4)", after=(GroupRaised,))
def raised_groups_form_a_prefix(run: Run) -> bool:
    """The raised agents are those of the first few groups, and never the lowest group."""
    count = run.counts[GroupRaised]
    return count < len(run.groups) and run.now.raised == {i for group in run.groups[:count] for i in group}


@RULES.invariant("Lemma 4.6(1)", after=_ROUNDS)
def least_earning_never_falls(run: Run) -> bool:
    """The least earning never falls."""
    return min(run.now.earnings) >= min(run.before.earnings)


@RULES.invariant("Lemma 4.6(2)", after=_MOVES)
def only_the_two_earners_change(run: Run) -> bool:
    """A move takes k from the big earner and gives k to the least earner, and changes no other earning."""
    big, least = _earners_of_the_move(run)
    expected = list(run.before.earnings)
    expected[big] -= run.high * run.now.scales[big]
    expected[least] += run.high * run.now.scales[least]
    return run.now.earnings == expected


@RULES.invariant("Algorithm 2", after=_MOVES)
def moves_follow_the_cases(run: Run) -> bool:
    """A raised agent gives to an unraised one, who passes a raised least earner one of its first chores."""
    assert isinstance(run.step, _MOVES)
    (big, taker), raised = run.traders, run.now.raised
    if big not in raised or taker in raised or run.round_start.is_pef1(run.now.agents):
        return False
    if isinstance(run.step, DirectMove):
        return len(run.step.transfers) == 1
    _, (chore, go_between, least) = run.step.transfers
    return go_between == taker and least in raised and chore in run.initial.bundles[least]


@RULES.invariant("Definition 4.2, Section 4.1.2", after=_MOVES)
def earners_are_first_after_reindexing(run: Run) -> bool:
    """A move is from the big to the least earner. Ties go to the higher group, then to the smaller index."""
    start, order = run.round_start, [agent for group in run.groups for agent in sorted(group)]
    due = max(order, key=start.but_dearest.__getitem__), min(order, key=start.earnings.__getitem__)
    return agree(big_and_least_earner=due, giver_and_taker=_earners_of_the_move(run))


@RULES.invariant("Lemma 3.1, Theorem 4.4", after=(PathResolved, *_MOVES))
def algorithm_2_takes_few_rounds(run: Run) -> bool:
    """At most 2nm paths are resolved, and at most m moves follow.

    Whoever has received a chore as the least earner is never the big earner again, so each move
    takes from an agent one of the chores that it started with.
    """
    moves = run.counts[DirectMove] + run.counts[ThreeWayMove]
    return run.counts[PathResolved] <= 2 * run.n * run.m and moves <= run.m


@RULES.invariant("Lemma 4.9 (proof)", after=(GroupsFormed,))
def representatives_earn_in_falling_order(run: Run) -> bool | None:
    """Without their dearest chores, the groups' representatives earn less and less, or the same."""
    earnings = [run.now.but_dearest[group[0]] for group in run.groups]
    return all_of([higher >= lower for higher, lower in pairwise(earnings)])


@RULES.invariant("Lemma 3.1, Theorem 4.4", after=(EquilibriumReached,))
def algorithm_2_ends_pef1(run: Run) -> bool:
    """Algorithm 2 ends in a pEF1 equilibrium."""
    return run.now.is_pef1(run.now.agents)


def _earners_of_the_move(run: Run) -> tuple[int, int]:
    assert isinstance(run.step, _MOVES)
    return run.step.transfers[0].giver, run.step.transfers[-1].taker
