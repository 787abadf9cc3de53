from random import Random

import numpy as np
import pytest

from benchmarks.assignments import ratings
from bichores import Instance, check, solve
from bichores.algorithms.envy import EF1, Envy
from bichores.algorithms.general import search
from bichores.algorithms.general.auction import Auction
from bichores.algorithms.general.clearing import meet_load_limits
from bichores.algorithms.general.exchange import Exchange
from bichores.algorithms.general.limits import Limits
from bichores.algorithms.general.soft_market import jump_to_fair_prices

COSTS = ratings(40, 200, np.random.default_rng(0))


def test_a_jump_removes_most_envy_and_keeps_the_plan_efficient():
    instance = Instance(COSTS, copies=3, min_load=15, max_load=15)
    meet_load_limits(auction := Auction(Limits(instance), [1] * instance.n))
    envy = Envy(Exchange(auction, None), EF1)
    before = search.unfairness(envy).squared_shortfalls
    jump_to_fair_prices(envy, Random(0))
    assert search.unfairness(envy).squared_shortfalls < before / 4
    assert check(instance, auction.bundles()).holds("constraints & fpo")


@pytest.mark.parametrize("scale", [1, 10**9])
def test_a_jump_copes_with_pins_conflicts_weights_and_somebody_who_takes_nothing(monkeypatch, scale):
    jumps = []
    monkeypatch.setattr(search, "_LEAST_SIZE_FOR_A_JUMP", 0)
    monkeypatch.setattr(search, "_allowed_work", lambda *_, **__: 1)
    monkeypatch.setattr(
        search, "jump_to_fair_prices", lambda *given: jumps.append(jump_to_fair_prices(*given))
    )
    conflicts = (np.arange(COSTS.size) % 41 == 7).reshape(COSTS.shape)
    costs = COSTS * scale * (np.arange(40) != 9)[:, None]
    instance = Instance(
        costs, copies=3, max_load={5: 0}, conflicts=conflicts, pinned=[(0, 0), (1, 0), (2, 0)]
    )
    assert solve(instance, weights={3: 2}, even_loads=True).prices
    assert jumps
