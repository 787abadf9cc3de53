"""Four classic ways to divide chores, as targets for `bichores fuzz` and `bichores hunt`.

Each takes a row of costs for each agent, and returns a bundle of chores for each. A tie goes to the agent or
the chore that comes first.
"""

from fractions import Fraction


def round_robin(costs):
    """The agents take turns, and each takes the cheapest chore that is left.

    It is EF1, and (2 - 1/n)-MMS. For the share, see Aziz, Rauchecker, Schryen and Walsh (arXiv:1604.01435).
    """
    n, m = len(costs), len(costs[0])
    return _picked(costs, [turn % n for turn in range(m)])


def weighted_picking(costs, weights):
    """Deal each turn to whoever has the fewest for their weight, and then play the turns from last to first.

    It is weighted EF1 (Wu, Zhang and Zhou, EC 2023).
    """
    turns = []
    for _ in costs[0]:
        turns.append(min(range(len(costs)), key=lambda agent: Fraction(turns.count(agent), weights[agent])))
    return _picked(costs, reversed(turns))


def _picked(costs, turns):
    bundles, left = [[] for _ in costs], list(range(len(costs[0])))
    for agent in turns:
        chore = min(left, key=costs[agent].__getitem__)
        bundles[agent].append(chore)
        left.remove(chore)
    return bundles


def envy_cycles(costs):
    """Give each chore in turn to somebody who envies nobody. If all envy, trade along a cycle of favourites.

    It is EF1 (Bhaskar, Sricharan and Vaish, arXiv:2012.06788), and EFX if every agent finds the chores
    in falling order of cost (Li, Li and Wu, arXiv:2103.11849).
    """
    agents = range(len(costs))
    bundles = [[] for _ in agents]

    def favourite(agent):
        """Whose bundle the agent finds cheapest. It is their own if that is no dearer than any."""
        return min([agent, *agents], key=lambda other: sum(costs[agent][e] for e in bundles[other]))

    for chore in range(len(costs[0])):
        taker = next((agent for agent in agents if favourite(agent) == agent), None)
        if taker is None:
            walk = [0]
            while (taker := favourite(walk[-1])) not in walk:
                walk.append(taker)
            cycle = walk[walk.index(taker) :]
            for agent, bundle in [(agent, bundles[favourite(agent)]) for agent in cycle]:
                bundles[agent] = bundle
        bundles[taker].append(chore)
    return bundles


def longest_first(costs):
    """Give the dearest chore that is left to whoever has the least load. All go by the first agent's costs.

    On identical costs it is (4/3 - 1/(3n))-MMS (Graham, SIAM Journal on Applied Mathematics, 1969).
    """
    bundles, loads = [[] for _ in costs], [0] * len(costs)
    for chore in sorted(range(len(costs[0])), key=costs[0].__getitem__, reverse=True):
        agent = min(range(len(costs)), key=loads.__getitem__)
        bundles[agent].append(chore)
        loads[agent] += costs[0][chore]
    return bundles
