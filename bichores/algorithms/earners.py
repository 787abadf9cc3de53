"""Finding the big earner and the least earner without a scan."""

from collections.abc import Iterable
from heapq import heappop, heappush

from bichores.algorithms.market import Market


class Earners:
    """Two heaps over the agents. Ties go to the agent who comes first in `order`.

    An entry is `value * n + rank`, one integer, which compares faster than a pair. Outdated entries
    stay in a heap until they surface.
    """

    def __init__(self, market: Market, order: list[int]) -> None:
        self._market = market
        self._order = order
        self._rank = {agent: rank for rank, agent in enumerate(order)}
        self._big: list[int] = []
        self._least: list[int] = []
        self._big_entry = [0] * market.n
        self._least_entry = [0] * market.n
        self.update(order)

    def update(self, agents: Iterable[int]) -> None:
        """Take note that the earnings of these agents have changed."""
        market = self._market
        for agent in agents:
            rank, scale = self._rank[agent], market.scales[agent] * market.n
            self._big_entry[rank] = entry = rank - market.earning_but_one(agent) * scale
            heappush(self._big, entry)
            self._least_entry[rank] = entry = rank + market.earning(agent) * scale
            heappush(self._least, entry)

    def big_and_least(self) -> tuple[int, int] | None:
        """The two earners, or None once the big one is pEF1 towards the least."""
        big, least, n = self._big, self._least, self._market.n
        while big[0] != self._big_entry[big[0] % n]:
            heappop(big)
        while least[0] != self._least_entry[least[0] % n]:
            heappop(least)
        if -(big[0] // n) <= least[0] // n:
            return None
        return self._order[big[0] % n], self._order[least[0] % n]
