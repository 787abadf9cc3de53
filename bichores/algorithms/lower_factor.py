"""Beyond the paper: a bounded search for exact EFX under the same prices."""

from random import Random

from bichores.algorithms.envy_table import EFX, EnvyTable
from bichores.algorithms.market import Market
from bichores.algorithms.walk import Conflicts, Walk
from bichores.model.allocation import transfers_between
from bichores.steps import FactorLowered, Observer


def lower_factor(market: Market, conflicts: Conflicts, observe: Observer) -> None:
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
