"""One moment of a run in the paper's terms, worked out from the definitions and not by the algorithms."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import permutations

from fuzz.case import Matrix

Pair = tuple[int, int]


@dataclass(frozen=True)
class Prices:
    """A price for each chore that has been dealt. The paper's 1 and k are `low` and `high`, as in `costs`."""

    costs: Matrix
    low: int
    high: int
    of: dict[int, int]

    @cached_property
    def high_chores(self) -> set[int]:
        """The paper's H."""
        return {chore for chore, price in self.of.items() if price > self.low}

    @cached_property
    def _pain_per_buck(self) -> list[dict[int, int]]:
        """Each cost over its price, times `low * high` to keep it whole."""
        inverses = {chore: self.low * self.high // price for chore, price in self.of.items()}
        return [{chore: row[chore] * inverse for chore, inverse in inverses.items()} for row in self.costs]

    @cached_property
    def alphas(self) -> list[Fraction]:
        """Each agent's minimum pain per buck."""
        unit = self.low * self.high
        return [Fraction(min(pains.values(), default=unit), unit) for pains in self._pain_per_buck]

    @cached_property
    def mpb(self) -> list[set[int]]:
        """Each agent's chores of minimum pain per buck."""
        least = [min(pains.values(), default=0) for pains in self._pain_per_buck]
        return [{e for e in pains if pains[e] == least[i]} for i, pains in enumerate(self._pain_per_buck)]


@dataclass(frozen=True)
class State:
    """An allocation with its prices. Multiplying by `scales[i]` stands for dividing by i's weight."""

    bundles: list[frozenset[int]]
    prices: Prices
    raised: frozenset[int]
    scales: list[int]

    @property
    def agents(self) -> range:
        return range(len(self.bundles))

    @cached_property
    def _paid(self) -> list[list[int]]:
        price = self.prices.of
        return [[price[e] * self.scales[i] for e in bundle] for i, bundle in enumerate(self.bundles)]

    @cached_property
    def earnings(self) -> list[int]:
        return [sum(paid) for paid in self._paid]

    @cached_property
    def but_dearest(self) -> list[int]:
        """Each earning without the dearest chore: the paper's p-hat."""
        return [sum(paid) - max(paid, default=0) for paid in self._paid]

    @cached_property
    def but_cheapest(self) -> list[int]:
        return [sum(paid) - min(paid, default=0) for paid in self._paid]

    def high_chores(self, agent: int) -> frozenset[int]:
        return self.bundles[agent] & self.prices.high_chores

    def low_chores(self, agent: int) -> frozenset[int]:
        return self.bundles[agent] - self.prices.high_chores

    @cached_property
    def high_group(self) -> list[int]:
        """The paper's N_H."""
        return [agent for agent in self.agents if self.high_chores(agent)]

    @cached_property
    def low_group(self) -> list[int]:
        """The paper's N_L."""
        return [agent for agent in self.agents if not self.high_chores(agent)]

    @cached_property
    def mixed(self) -> list[int]:
        """The agents who hold both a high and a low chore."""
        return [agent for agent in self.high_group if self.low_chores(agent)]

    def is_pef1(self, among: Iterable[int]) -> bool:
        among = list(among)
        return max(self.but_dearest[i] for i in among) <= min(self.earnings[j] for j in among)

    def reaching(self, goal: int, among: Iterable[int]) -> set[int]:
        """The goal, and everybody with an MPB path to it. On a path, each can take a chore from the next."""
        found, rest = [goal], set(among) - {goal}
        for giver in found:
            takers = {taker for taker in rest if self.bundles[giver] & self.prices.mpb[taker]}
            rest -= takers
            found += takers
        return set(found)

    def payment_envy(self, beta: Fraction) -> list[Pair]:
        """Each (i, j) for which i is not beta-pEFX towards j."""
        return self._beyond(beta, self.but_cheapest, [self.earnings for _ in self.agents])

    def envy(self, beta: Fraction) -> list[Pair]:
        """Each (i, j) for which i is not beta-EFX towards j."""
        burdens = [self._views[i][i] - min(self._own_costs(i), default=0) for i in self.agents]
        return self._beyond(beta, burdens, self._views)

    def is_ef1(self) -> bool:
        burdens = [self._views[i][i] - max(self._own_costs(i), default=0) for i in self.agents]
        return not self._beyond(Fraction(1), burdens, self._views)

    @cached_property
    def _views(self) -> Matrix:
        """What j's bundle costs i stands at [i][j]."""
        holdings = list(zip(self.bundles, self.scales, strict=True))
        return [
            [sum(map(row.__getitem__, bundle)) * scale for bundle, scale in holdings]
            for row in self.prices.costs
        ]

    def _own_costs(self, agent: int) -> list[int]:
        return [self.prices.costs[agent][chore] * self.scales[agent] for chore in self.bundles[agent]]

    def _beyond(self, beta: Fraction, burdens: list[int], views: Matrix) -> list[Pair]:
        over, under = beta.as_integer_ratio()
        return [(i, j) for i, j in permutations(self.agents, 2) if burdens[i] * under > views[i][j] * over]

    def __str__(self) -> str:
        return "\n".join(
            f"agent {i}{' (raised)' if i in self.raised else ''}: "
            f"low chores {sorted(self.low_chores(i))}, high chores {sorted(self.high_chores(i))}"
            for i in self.agents
        )
