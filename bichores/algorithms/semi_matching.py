"""Spread the chores that are easy for somebody as evenly as possible among those agents."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from bichores.algorithms.market import Chores
from bichores.model.allocation import Bundles, Transfer
from bichores.model.bits import AgentSet, EasyMatrix, Packed, members, pack, set_of, unpack
from bichores.steps import EasyChoresDealt, Observer, PathResolved


def balance_easy_chores(easy: EasyMatrix, scales: Sequence[int], observe: Observer) -> Bundles:
    """An optimal semi-matching: no path leads from an agent to one that is lighter by two chores.

    Aim at perfectly even loads, and pass chores along paths until none is left. Whoever an overloaded
    agent can still reach must share that overload among themselves, so the agents split into two parts
    that are balanced separately. This is the decomposition method for convex costs on a polymatroid.
    """
    bundles = _first_assignment(easy)
    if observe:
        observe(EasyChoresDealt(tuple(map(tuple, bundles))))
    network = _Network(easy, bundles, observe)
    parts = [(1 << easy.n) - 1]
    while parts:
        part = parts.pop()
        loads = {agent: len(network.bundles[agent]) for agent in members(part)}
        if len(loads) > 1 and (overloaded := network.pass_on(surplus(loads, scales))):
            parts += [overloaded, part ^ overloaded]
    return [list(bundle) for bundle in network.bundles]


def least_earners(earnings: dict[int, int], price: int, scales: Sequence[int]) -> Iterator[int]:
    """Who gets each further chore of this price, if it always goes to the least earner.

    Of equal earners the one of largest weight goes first, because the chore burdens it least.
    """
    queue = [(earning * scales[agent], scales[agent], agent) for agent, earning in earnings.items()]
    heapq.heapify(queue)
    while True:
        earning, scale, agent = queue[0]
        yield agent
        heapq.heapreplace(queue, (earning + price * scale, scale, agent))


def surplus(loads: dict[int, int], scales: Sequence[int]) -> dict[int, int]:
    """How many more chores each agent has than if anybody could take any chore."""
    total, lightest_scale = sum(loads.values()), max(scales[agent] for agent in loads)
    # Rounding the weights up, finely, gives a start that is never above an agent's quota.
    weights = {agent: (lightest_scale << 64) // scales[agent] for agent in loads}
    whole = sum(weights.values()) + len(loads)
    quotas = {agent: max(total - len(loads), 0) * weight // whole for agent, weight in weights.items()}
    for agent in islice(least_earners(quotas, 1, scales), total - sum(quotas.values())):
        quotas[agent] += 1
    return {agent: load - quotas[agent] for agent, load in loads.items()}


def _first_assignment(easy: EasyMatrix) -> Bundles:
    """Any start would do. Serving the choosiest agents first leaves few paths to resolve."""
    bundles: Bundles = [[] for _ in range(easy.n)]
    free = np.bitwise_or.reduce(easy.by_agent, axis=0)
    left = int.from_bytes(free).bit_count()
    choices = [int.from_bytes(row).bit_count() for row in easy.by_agent]
    for served, agent in enumerate(sorted(range(easy.n), key=choices.__getitem__)):
        share = -(-left // (easy.n - served))
        bundles[agent] = _take(easy.by_agent[agent], free, share)
        left -= len(bundles[agent])
    for chore in unpack(free, easy.m).nonzero()[0].tolist() if left else ():
        bundles[easy.easy_for[chore].bit_length() - 1].append(chore)
    return bundles


def _take(wanted: Packed, free: Packed, count: int) -> list[int]:
    """Remove up to `count` wanted chores from the free ones."""
    available = wanted & free
    if len(free) <= 8:  # A few chores fit one machine word, and need no further call of numpy.
        taken = list(islice(members(int.from_bytes(available, "little")), count))
        for chore in taken:
            free[chore >> 3] ^= 1 << (chore & 7)
        return taken
    spots = (available != 0).nonzero()[0][:count]
    flags = unpack(available[spots], 8 * len(spots))
    bits = flags.nonzero()[0]
    flags[bits[count:]] = 0
    free[spots] ^= pack(flags)
    return (8 * spots[bits >> 3] + (bits & 7))[:count].tolist()  # type: ignore[no-any-return]


class _Network:
    """Agents, with an edge wherever one finds a chore of another easy.

    `takers` may keep an edge whose last chore has left. It is dropped when a path runs into it.
    """

    def __init__(self, easy: EasyMatrix, bundles: Bundles, observe: Observer) -> None:
        self.easy = easy
        self.bundles: list[Chores] = [dict.fromkeys(bundle) for bundle in bundles]
        self.takers = [easy.takers(bundle) for bundle in bundles]
        self.observe = observe

    def pass_on(self, surplus: dict[int, int]) -> AgentSet:
        """Move surplus to agents who are short. Return everybody whom the rest of it can reach."""
        part = within = set_of(surplus)
        short = set_of(agent for agent in surplus if surplus[agent] < 0)
        for source in surplus:
            while surplus[source] > 0 and within >> source & 1:
                path, reached = self._shortest_path(source, short, within)
                if not path:
                    within ^= reached
                    break
                moved = self._resolve(path, min(surplus[source], -surplus[path[-1]]))
                surplus[source] -= moved
                surplus[path[-1]] += moved
                if not surplus[path[-1]]:
                    short ^= 1 << path[-1]
        return part ^ within

    def _shortest_path(self, source: int, goals: AgentSet, within: AgentSet) -> tuple[list[int], AgentSet]:
        """A path to a goal, or no path and everybody who was reached."""
        unseen = within ^ (1 << source)
        queue: list[tuple[list[int], AgentSet]] = [([], 1 << source)]
        for path, agents in queue:
            for agent in members(agents):
                if takers := self.takers[agent] & unseen:
                    if found := takers & goals:
                        return [*path, agent, next(members(found))], 0
                    unseen ^= takers
                    queue.append(([*path, agent], takers))
        return [], within ^ unseen

    def _resolve(self, path: list[int], most: int) -> int:
        hops = [(giver, taker, self._easy_chores(giver, taker, most)) for giver, taker in pairwise(path)]
        count = min(len(chores) for _, _, chores in hops)
        for giver, taker, chores in hops:
            for chore in chores[:count]:
                self.bundles[taker][chore] = self.bundles[giver].pop(chore)
            self.takers[taker] |= self.easy.takers(chores[:count])
            if not chores:
                self.takers[giver] = self.easy.takers(self.bundles[giver])
            elif len(chores) == count < most:
                # On a shortest path, what the giver has just received is of no use to the taker.
                self.takers[giver] &= ~(1 << taker)
        if self.observe and count:
            moves = (
                Transfer(chore, giver, taker) for giver, taker, chores in hops for chore in chores[:count]
            )
            self.observe(PathResolved(tuple(moves)))
        return count

    def _easy_chores(self, giver: int, taker: int, most: int) -> list[int]:
        return list(islice(self.easy.among(taker, self.bundles[giver]), most))
