"""The local search at fixed prices, for both markets. Each proposes the trades that its prices allow."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from bichores.algorithms.envy import Envy, traders
from bichores.model.allocation import Transfer

_FAILURES_BEFORE_KICK = 40


def walk(
    envy: Envy[Any], propose: Callable[[int, int], list[Transfer]], random: Random, patience: int
) -> Iterator[None]:
    """Try the trades that are proposed for an envious agent and a rival, and yield now and then.

    A trade stands if the total shortfall does not grow, or if many tries in a row have not shrunk it. The
    walk ends when nobody is envious, or after `patience` tries that bring the total to no new low.
    """
    failures = trades = above_lowest = last_progress = 0
    interval = 1 + envy.n**2 // 4096  # At each yield, the caller reads the whole table.
    for attempt in range(4000 + 20 * envy.n):
        agent = envy.envious_agent(random.randrange(envy.n))
        if agent is None or attempt > last_progress + patience:
            break
        views = envy.views[:, agent].copy()
        rivals = views == views.min() if random.randrange(4) else views < envy.burdens[agent]
        if not (trade := propose(agent, int(random.choice(rivals.nonzero()[0])))):
            continue
        agents = traders(trade)
        before = envy.shortfall(agents)
        envy.trade(trade)
        growth = envy.shortfall(agents) - before
        if growth > 0 and failures < _FAILURES_BEFORE_KICK:
            envy.trade([Transfer(chore, taker, giver) for chore, giver, taker in reversed(trade)])
            failures += 1
            continue
        failures = 0 if growth else failures + 1
        above_lowest += growth
        if above_lowest < 0:
            above_lowest, last_progress = 0, attempt
        trades += 1
        if trades % interval == 0:
            yield
    yield
