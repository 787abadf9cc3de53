"""A researcher's notions, conjecture and algorithms. A stored checkpoint holds this file's checksum."""

from fractions import Fraction

import fuzz
from oracle.notions import All, Any, AtLeast, Fairness, Implies, Not, Notion


def _envy_free(p):
    pairs = [(i, j) for i in p.agents for j in p.agents if i != j]
    return All(All(p.own_cost(i) <= p.cost(i, p.bundle(j)), agent=i, other=j) for i, j in pairs)


def _efx(p):
    return All(
        All(Implies(p.holds(i, e), p.own_cost(i) - p.cost(i, e) <= p.cost(i, p.bundle(j))), agent=i, chore=e)
        for i in p.agents
        for j in p.agents
        for e in p.chores
    )


def _undominated(p, q):
    worse = [p.own_cost(i) < q.own_cost(i) for i in p.agents]
    return Any(Any(worse), Not(Any(q.own_cost(i) < p.own_cost(i) for i in p.agents)))


def _maximin(p, q):
    return All(Any(p.own_cost(i) <= p.cost(i, q.bundle(j)) for j in p.agents) for i in p.agents)


def _weighted_share(p):
    return All(
        p.own_cost(i) <= p.cost(i, p.chores) * Fraction(p.weights[i], sum(p.weights)) for i in p.agents
    )


def _ratios(_agents, chores, _weights, _factor):
    return {Fraction(top, bottom) for top in range(chores + 1) for bottom in range(1, top)}


ef = Notion("ef", "Nobody envies.", _envy_free, title="Calm")
symmetric_ef = Notion("ef", "Nobody envies.", _envy_free, symmetric=True)
ef_for_all_k = Notion("ef", "Nobody envies.", _envy_free, symmetric=True, breakpoints=_ratios)
efx = Notion("efx", "Envy ends without any one chore.", _efx)
symmetric_efx = Notion("efx", "Envy ends without any one chore.", _efx, symmetric=True)
po = Notion("po", "No allocation dominates.", _undominated, rivals="allocations", has_factor=False)
traded_po = Notion("po", "No trade helps.", _undominated, rivals="trades", has_factor=False, symmetric=True)
fpo = Notion("fpo", "No split helps.", _undominated, rivals="fractional trades", has_factor=False)
mms = Notion(name="mms", words="Nobody is over their share.", define=_maximin, rivals="partitions")
wprop = Notion("wprop", "Nobody is over their part.", _weighted_share, weighted=True)
busy = Notion("busy", "All but one work.", lambda p: AtLeast(p.n - 1, [p.size(i) >= 1 for i in p.agents]))
capped = Notion("capped", "Nobody carries more than 3.", lambda p: All(p.own_cost(i) <= 3 for i in p.agents))
eqx_plus = Fairness("eq", "x+", "Equitable without any chore that is not free.")
weq1 = Fairness(family="eq", drop="1", words="Equitable by weight, up to one chore.", weighted=True)


def few_chores(costs):
    return len(costs[0]) < 3


def cheapest(costs):
    """Each chore's owner is the first agent who minds it least."""
    return [column.index(min(column)) for column in zip(*costs, strict=True)]


def heaviest(costs, weights):
    return dict.fromkeys(range(len(costs[0])), list(weights).index(max(weights)))


def picky(costs):
    raise fuzz.Reject
