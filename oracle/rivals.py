"""Finding the second allocation that a quantified notion speaks of: a rival that beats, or a witness.

Any notion can be served by its formula alone. The fast paths serve built-in notions, by identity.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate

from oracle.engines import symmetry
from oracle.engines.choice import ENUMERATION, Engines
from oracle.engines.trades import Traders
from oracle.kernel import premises
from oracle.kernel.formulas import is_true
from oracle.kernel.premises import Rival
from oracle.kernel.prices import mispriced_agent
from oracle.kernel.problems import Counts, Problem
from oracle.notions import NOTIONS, Demand, ForAll, Notion
from oracle.notions.efficiency import BY_PRICES
from oracle.notions.epistemic import ENDINGS, MINIMUM_SHARES
from oracle.notions.groups import GMMS, PMMS
from oracle.verdicts import PROOF


class Rivals:
    """The searches for second allocations of one problem. All that they find is re-checked exactly."""

    def __init__(self, problem: Problem, engines: Engines) -> None:
        self.problem, self.engines, self.deadline = problem, engines, engines.deadline
        self._partitions: dict[tuple[object, ...], Counts] = {}
        self._witnesses: dict[tuple[Notion, int], Counts] = {}

    def beating(self, demand: Demand, counts: Counts, most: int = 1) -> list[Rival]:
        """Up to `most` rivals that beat the allocation, and none just when it meets the demand "for all"."""
        found: list[Rival] = []
        for rival in self._guesses(demand.notion, counts, most):
            if rival not in found and self._beats(demand, counts, rival):
                found.append(rival)
                if len(found) == most:
                    break
        if not found and (better := self._searched(demand, counts)) is not None:
            self.engines.confirm(self._beats(demand, counts, better), f"a rival that disproves {demand}")
            found = [better]
        return found

    def witness(self, demand: Demand, agent: int, counts: Counts) -> Counts | None:
        """The agent's witness for a demand "there is". Some likely ones are tried first."""
        problem = self.problem
        for guess in self.deadline.watching(self._likely_witnesses(demand, agent, counts)):
            if is_true(premises.witnesses(problem, demand, agent, counts, guess)):
                return guess
        wanted = premises.witnesses(problem, demand, agent, counts, problem.unknowns)
        found = self.engines.first(premises.second_problem(problem, demand.notion), [wanted])
        if found is not None:
            holds = is_true(premises.witnesses(problem, demand, agent, counts, found))
            self.engines.confirm(holds, f"a witness for {demand}")
            self._witnesses[demand.notion, agent] = found
        return found

    def share(self, agent: int, weighted: bool, enough: Fraction | None = None) -> tuple[Fraction, Counts]:
        """The agent's maximin share, and a partition that has it.

        Given what is `enough`, it stops at a partition whose hardest bundle is below that, or when there
        is none. The search is on the agent's own row, in which more chores are alike.
        """
        self.deadline.check()
        problem = self.problem
        weights = problem.weights if weighted else [1] * problem.n
        own = Problem([problem.matrix[agent]] * problem.n, weights, grouped=True)
        key = (weights[agent], weighted, *problem.matrix[agent])
        partition = self._partitions.get(key) or symmetry.greedy(own)
        floor = Fraction(sum(own.matrix[0]) * weights[agent], sum(weights))

        def hardest(partition: Counts) -> Fraction:
            return Fraction(max(part.constant for part in premises.parts(own, agent, partition)))

        share = hardest(partition)
        while floor < (bound := share if enough is None else enough) <= share:
            formulas = [*premises.more_even(own, agent, bound), *symmetry.twins_in_order(own, strict=True)]
            if (better := self.engines.first(own, formulas)) is None:
                break
            self._partitions[key], partition, share = better, better, hardest(better)
            self.engines.confirm(share < bound and premises.is_feasible(own, better), "a more even partition")
        self.engines.rest_on(ENUMERATION.but(engine=self.engines.verdict.engine))
        return share, problem.counts(symmetry.bundles_of(own, partition))

    def _beats(self, demand: Demand, counts: Counts, rival: Rival) -> bool:
        return not is_true(premises.withstands(self.problem, demand, counts, rival))

    def _guesses(self, notion: Notion, counts: Counts, most: int) -> Iterable[Rival]:
        is_auto = self.engines.wanted == "auto"
        if notion in BY_PRICES and (is_auto or most > 1):
            return Traders(self.problem, counts, self.deadline).simple_trades()
        if notion.quantifier == ForAll() and is_auto and len(self.problem.upper) > 60:
            return [sparse(symmetry.greedy(self.problem))]
        return ()

    def _searched(self, demand: Demand, counts: Counts) -> Rival | None:
        """A rival that beats the allocation, if there is one."""
        problem, notion, engines = self.problem, demand.notion, self.engines
        if isinstance(demand.factor, Fraction) and not demand.strict:
            if notion in (NOTIONS["mms"], NOTIONS["wmms"]):
                return self._by_shares(notion.weighted, demand.factor, counts)
            if notion in (PMMS, GMMS):
                return self._by_groups(2 if notion is PMMS else problem.n, demand.factor, counts)
        if notion in BY_PRICES and (engines.wanted == "auto" or premises.splits_chores(notion)):
            # Either there are prices, or there is a trading cycle, which may or may not be a rival.
            traders = Traders(problem, counts, self.deadline)
            if isinstance(outcome := traders.rates_or_cycle(), list):
                bundles, prices = symmetry.bundles_of(problem, counts), traders.equilibrium(outcome)
                engines.confirm(mispriced_agent(problem, bundles, prices) is None, "prices")
                engines.rest_on(engines.verdict.but(basis=PROOF, method="prices, in exact arithmetic"))
                return None
            if self._beats(demand, counts, outcome):
                return outcome
        return self._by_formula(demand, counts)

    def _by_formula(self, demand: Demand, counts: Counts) -> Rival | None:
        problem, notion = self.problem, demand.notion
        rivals, beaten = premises.second_problem(problem, notion), premises.beats(problem, demand, counts)
        if (better := self.engines.first(rivals, beaten, whole=not premises.splits_chores(notion))) is None:
            return None
        if not premises.by_trades(notion):
            return sparse(better)
        scale = math.lcm(*(amount.denominator for amount in better))
        trade = sparse(int((new - old) * scale) for new, old in zip(better, counts, strict=True))
        return trade if self._beats(demand, counts, trade) else {**trade, len(counts): scale}

    def _by_shares(self, weighted: bool, factor: Fraction, counts: Counts) -> Rival | None:
        """Each agent's maximin share is a small problem of its own."""
        view = self.problem.view(counts)
        for agent in view.agents:
            load = view.own_cost(agent).constant / factor
            share, partition = self.share(agent, weighted, load)
            if share < load:
                return sparse(partition)
        return None

    def _by_groups(self, largest: int, factor: Fraction, counts: Counts) -> Rival | None:
        """So is each agent's share within each group. Small groups come first."""
        problem, width = self.problem, len(self.problem.kinds)
        held = [[t for t in range(width) for _ in range(counts[j * width + t])] for j in range(problem.n)]
        table = [[sum(row[kind] for kind in bundle) for bundle in held] for row in problem.costs]
        for size in self.deadline.watching(range(2, largest + 1)):
            for agent, (row, costs) in enumerate(zip(problem.costs, table, strict=True)):
                load = costs[agent] / factor
                if load <= min(costs) or any(row[kind] >= load for kind in held[agent]):
                    continue  # No split is lighter.
                others = sorted((j for j in range(problem.n) if j != agent), key=costs.__getitem__)
                for group in _lighter_groups([agent], others, size, costs, load):
                    kinds = [kind for member in group for kind in held[member]]
                    pooled = Problem([[row[kind] for kind in kinds]] * size, [1] * size)
                    share, split = Rivals(pooled, self.engines).share(0, False, load)
                    if share < load:
                        trade = Counter[int]()
                        for member, part in zip(group, symmetry.bundles_of(pooled, split), strict=True):
                            trade.update(member * width + kinds[chore] for chore in part)
                            trade.subtract(member * width + kind for kind in held[member])
                        return {variable: change for variable, change in trade.items() if change}
        self.engines.rest_on(ENUMERATION.but(engine=self.engines.verdict.engine))
        return None

    def _likely_witnesses(self, demand: Demand, agent: int, counts: Counts) -> Iterator[Counts]:
        """The allocation itself, the agent's last witness, and for a built-in notion some greedy ones."""
        problem, notion = self.problem, demand.notion
        yield counts
        if last := self._witnesses.get((notion, agent)):
            yield last
        if self.engines.wanted != "auto" or problem.n == 1 or notion not in ENDINGS:
            return
        row, bundle = problem.matrix[agent], symmetry.bundles_of(problem, counts)[agent]
        dearest_first = sorted(range(problem.m), key=lambda chore: -row[chore])
        choices = [bundle]
        if notion in MINIMUM_SHARES:  # Dear chores make a hard bundle that is fair once one is dropped.
            load = sum(row[chore] for chore in bundle) / demand.bound
            totals = accumulate((row[chore] for chore in dearest_first), initial=0)
            choices.append(dearest_first[: sum(total < load for total in totals)])
        for kept in choices:  # Each other chore joins the cheapest other bundle.
            others = [list[int]() for _ in range(problem.n - 1)]
            for chore in dearest_first:
                if chore not in kept:
                    min(others, key=lambda other: sum(row[held] for held in other)).append(chore)
            yield problem.counts([*others[:agent], kept, *others[agent:]])


def _lighter_groups(
    group: list[int], others: list[int], size: int, costs: list[int], load: Fraction
) -> Iterator[list[int]]:
    """The ways to fill the group from others, cheapest first, so that its average cost is below the load."""
    if not (missing := size - len(group)):
        yield group
        return
    for place in range(len(others) - missing + 1):
        if sum(costs[member] for member in group + others[place : place + missing]) >= size * load:
            break
        yield from _lighter_groups([*group, others[place]], others[place + 1 :], size, costs, load)


def sparse(amounts: Iterable[int]) -> Rival:
    """The variables that are not 0, with their values."""
    return {variable: amount for variable, amount in enumerate(amounts) if amount}
