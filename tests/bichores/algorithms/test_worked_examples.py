"""The three worked examples of Lin, Wu and Zhou, which give earnings but no costs."""

from bichores import Instance
from bichores.algorithms.lwz import remove_envy_for_k2, remove_strong_envy
from bichores.algorithms.market import Market
from bichores.model.bivalued import as_bivalued
from bichores.steps import BundleSwapped, ChoresSwapped, HighChoreMoved


def market_of(k, holdings, likes):
    """`holdings` spells each bundle in high and low chores. Agent i finds its own low chores easy, and
    those of `likes[i]`."""
    chores = [(holder, price) for holder, bundle in enumerate(holdings.split()) for price in bundle]
    agents = range(len(holdings.split()))
    costs = [
        [1 if price == "L" and holder in (i, likes.get(i)) else k for holder, price in chores] for i in agents
    ]
    bundles = [[chore for chore, (holder, _) in enumerate(chores) if holder == i] for i in agents]
    return Market(as_bivalued(Instance(costs)), bundles)


def replayed(algorithm, market):
    steps = []
    before = [market.earning(agent) for agent in range(market.n)]
    algorithm(market, steps.append)
    return before, [type(step) for step in steps], [market.earning(agent) for agent in range(market.n)]


def test_agent_seven_gives_its_high_chore_for_the_bundle_of_agent_one():
    market = market_of(6, "LL LL LLL H HL HLL HLL", likes={6: 0, 3: 2})
    assert replayed(remove_strong_envy, market) == (
        [2, 2, 3, 6, 7, 8, 8],
        [BundleSwapped],
        [6, 2, 3, 6, 7, 8, 4],
    )


def test_agent_five_swaps_a_high_chore_for_a_low_one():
    market = market_of(2, "HLL HLLL HHL LLLLL HHLL HHH", likes={4: 0, 5: 3})
    assert replayed(remove_envy_for_k2, market) == ([4, 5, 5, 5, 6, 6], [ChoresSwapped], [5, 5, 5, 5, 5, 6])


def test_agent_five_gives_a_high_chore_to_an_agent_with_no_low_one():
    market = market_of(2, "HH HLL HH LLLLL HHLL HHH", likes={0: 3, 2: 3, 5: 3})
    assert replayed(remove_envy_for_k2, market) == ([4, 4, 4, 5, 6, 6], [HighChoreMoved], [6, 4, 4, 5, 4, 6])
