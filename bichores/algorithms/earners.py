"""Finding the big earner and the least earner without a scan."""

from collections.abc import Iterable
from heapq import heappop, heappush, heapreplace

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
        self._high_price = [market.costs.high * market.scales[agent] * market.n for agent in order]
        self._givers: set[int] = set()
        self.update(order)

    def pass_high_price(self) -> None:
        """Take note that the big earner has one high chore fewer, and the least earner one more.

        Each moves in its own heap only. The least earning never falls, so a taker is never again the big
        earner. The big earning falls until the next raise, so until then a giver is not the least earner.
        """
        big, least, n = self._big, self._least, self._market.n
        giver, taker = big[0] % n, least[0] % n
        self._big_entry[giver] = entry = big[0] + self._high_price[giver]
        heapreplace(big, entry)
        self._least_entry[taker] = entry = least[0] + self._high_price[taker]
        heapreplace(least, entry)
        self._givers.add(self._order[giver])

    def update(self, agents: Iterable[int]) -> None:
        """Take note of any other change to these agents' earnings."""
        market, outdated, self._givers = self._market, self._givers.union(agents), set()
        for agent in outdated:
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
