"""Beyond the paper: a bounded search for exact EFX by trades along MPB edges, with prices fixed."""

from collections.abc import Iterator, Sequence
from random import Random

from bichores.algorithms.envy_table import EFX, EnvyTable
from bichores.algorithms.market import Market
from bichores.model.allocation import transfers_between
from bichores.model.constraints import Flags
from bichores.steps import FactorLowered, Observer

_FAILURES_BEFORE_KICK = 40
_PATIENCE = 5000
"""The walk gives up after this many tries that bring the total shortfall to no new low."""


def lower_factor(market: Market, conflicts: Flags | None, observe: Observer) -> None:
    """Leave the market at the least EFX factor that the walk saw, which is never above the first.

    The work is bounded by a number of tries, so the result does not depend on the machine.
    """
    table = EnvyTable(market, EFX)
    if table.envious_agent() is None:
        return
    before = market.bundles()
    walk = Walk(table, conflicts, Random(0))
    best = table.worst_ratio()
    # Measuring the factor reads the whole table, so large ones are measured less often.
    interval = 1 + market.n**2 // 4096
    for trades, _ in enumerate(walk.wander(tries=4000 + 20 * market.n)):
        if trades % interval == 0 and (factor := table.worst_ratio()) < best:
            best = factor
            walk.keep()
    if table.worst_ratio() >= best:
        walk.go_back()
    if observe and (transfers := transfers_between(before, market.bundles())):
        observe(FactorLowered(transfers))


class Walk:
    """Trades that shrink the total shortfall from a standard, and hand nobody a conflict of interest.

    Each try picks an envious agent and a rival, and proposes a trade in which one of them takes part.
    It stands if the shortfall does not grow, or if many tries in a row have not shrunk it.
    """

    def __init__(self, table: EnvyTable, conflicts: Flags | None, random: Random) -> None:
        self.table = table
        self.market = table.market
        self._conflicts = conflicts
        self._random = random
        self._since_kept: list[tuple[int, int, Sequence[int], Sequence[int]]] = []

    def wander(self, tries: int) -> Iterator[None]:
        """Yield after each trade that stands, until nobody is envious, or the tries are spent or futile."""
        table, random, failures = self.table, self._random, 0
        above_lowest = last_progress = 0
        for attempt in range(tries):
            agent = table.envious_agent(random.randrange(self.market.n))
            if agent is None or attempt > last_progress + _PATIENCE:
                return
            rivals = table.worst_rivals(agent) if random.randrange(4) else table.rivals(agent)
            first, second, given, taken = self._proposal(agent, random.choice(rivals))
            if not given and not taken:
                continue
            before = table.excess(first, second)
            table.trade(first, second, given, taken)
            self._since_kept.append((first, second, given, taken))
            growth = table.excess(first, second) - before
            if growth > 0 and failures < _FAILURES_BEFORE_KICK:
                self._undo_one()
                failures += 1
            else:
                failures = 0 if growth else failures + 1
                if (above_lowest := above_lowest + growth) < 0:
                    above_lowest, last_progress = 0, attempt
                yield

    def keep(self) -> None:
        """Make the present allocation the one to go back to."""
        self._since_kept.clear()

    def go_back(self) -> None:
        while self._since_kept:
            self._undo_one()

    def _undo_one(self) -> None:
        first, second, given, taken = self._since_kept.pop()
        self.table.trade(first, second, taken, given)

    def _proposal(self, agent: int, rival: int) -> tuple[int, int, list[int], list[int]]:
        """Lighten the agent, or load the rival, or both at once."""
        random, n = self._random, self.market.n
        match random.randrange(5):
            case 0:
                giver, taker = agent, rival
            case 1:
                giver, taker = agent, (agent + random.randrange(1, n)) % n
            case 2:
                giver, taker = (rival + random.randrange(1, n)) % n, rival
            case _:
                return agent, rival, *self._levelling(agent, rival)
        return giver, taker, self._lot(giver, taker), self._lot(taker, giver) if random.randrange(2) else []

    def _levelling(self, richer: int, poorer: int) -> tuple[list[int], list[int]]:
        """What the richer gives and takes to about halve the gap: low chores, and at most one high one."""
        market, random = self.market, self._random
        gap = market.earning(richer) - market.earning(poorer)
        if not market.costs.low:
            return [], []
        for highs in random.sample((-1, 0, 1), 3):
            lows = (gap - 2 * highs * market.costs.high + market.costs.low) // (2 * market.costs.low)
            given: list[int] = []
            taken: list[int] = []
            for count, high in (lows, False), (highs, True):
                lot, pair = (given, (richer, poorer)) if count > 0 else (taken, (poorer, richer))
                chores = self.movable(*pair, high=high) if count else []
                if len(chores) < abs(count):
                    break
                lot += random.sample(chores, abs(count))
            else:
                return given, taken
        return [], []

    def _lot(self, giver: int, taker: int) -> list[int]:
        """One high chore, or low ones that are together worth no more than about one high chore."""
        market, random = self.market, self._random
        if random.randrange(2) and (high := self.movable(giver, taker, high=True)):
            return [random.choice(high)]
        low = self.movable(giver, taker, high=False)
        most = min(len(low), market.costs.high // (market.costs.low or 1) + 1)
        return random.sample(low, random.choice((1, random.randint(1, most)))) if low else []

    def movable(self, giver: int, taker: int, *, high: bool) -> list[int]:
        chores = self.market.mpb_chores(giver, taker, high=high)
        if self._conflicts is None:
            return chores
        return [chore for chore in chores if not self._conflicts[taker, chore]]
