"""Finding the second allocation that a quantified notion speaks of: a rival that beats, or a witness.

Any notion can be served by its formula alone. The fast paths are registered for built-in notions by identity.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from oracle.engines import symmetry
from oracle.engines.choice import ENUMERATION, Engines
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.engines.trades import Traders
from oracle.kernel import premises
from oracle.kernel.formulas import All, is_true
from oracle.kernel.premises import Rival
from oracle.kernel.prices import mispriced_agent
from oracle.kernel.problems import Counts, Problem
from oracle.notions import NOTIONS, Demand, ForAll, Notion
from oracle.notions.epistemic import ENDINGS, MINIMUM_SHARES
from oracle.notions.groups import GMMS, PMMS
from oracle.verdicts import PROOF

BY_PRICES = (NOTIONS["po"], NOTIONS["fpo"])
"""The notions that prices prove."""


class Rivals:
    """The searches for second allocations of one problem. All that they find is re-checked exactly."""

    def __init__(self, problem: Problem, engines: Engines, deadline: Deadline) -> None:
        self.problem, self.engines, self.deadline = problem, engines, deadline
        self._partitions: dict[tuple[object, ...], Counts] = {}
        self._witnesses: dict[tuple[Notion, int], Counts] = {}

    def beating(self, demand: Demand, counts: Counts, most: int = 1) -> list[Rival]:
        """Up to `most` rivals that beat the allocation, and none just when it meets the demand "for all"."""
        found: list[Rival] = []
        for rival in self._guesses(demand.notion, counts, most):
            if rival not in found and self.beats(demand, counts, rival):
                found.append(rival)
                if len(found) == most:
                    break
        finder = FAST_PATHS.get(demand.notion, Rivals.by_formula)
        if not found and (better := finder(self, demand, counts)) is not None:
            self.engines.confirm(self.beats(demand, counts, better), f"a rival that disproves {demand}")
            found = [better]
        return found

    def beats(self, demand: Demand, counts: Counts, rival: Rival) -> bool:
        """Whether the rival shows that the allocation fails the demand."""
        return not is_true(premises.withstands(self.problem, demand, counts, rival))

    def by_formula(self, demand: Demand, counts: Counts) -> Rival | None:
        """A rival that beats the allocation, found by an engine."""
        problem, notion = self.problem, demand.notion
        model = Model(
            premises.second_problem(problem, notion),
            premises.beats(problem, demand, counts),
            self.deadline,
            whole=not premises.splits_chores(notion),
        )
        if (better := next(self.engines.solutions(model), None)) is None:
            return None
        if not premises.by_trades(notion):
            return sparse(better)
        scale = math.lcm(*(amount.denominator for amount in better))
        trade = sparse(int((new - old) * scale) for new, old in zip(better, counts, strict=True))
        return trade if self.beats(demand, counts, trade) else {**trade, len(counts): scale}

    def witness(self, demand: Demand, agent: int, counts: Counts) -> Counts | None:
        """The agent's witness for a demand "there is". Some likely ones are tried first."""
        problem = self.problem
        for guess in self.deadline.watching(self._likely_witnesses(demand, agent, counts)):
            if is_true(premises.witnesses(problem, demand, agent, counts, guess)):
                return guess
        wanted = premises.witnesses(problem, demand, agent, counts, problem.unknowns)
        model = Model(premises.second_problem(problem, demand.notion), [wanted], self.deadline)
        if (found := next(self.engines.solutions(model), None)) is not None:
            holds = is_true(premises.witnesses(problem, demand, agent, counts, found))
            self.engines.confirm(holds, f"a witness for {demand}")
            self._witnesses[demand.notion, agent] = found
        return found

    def share(
        self, agent: int, weighted: bool, stop_below: Fraction | None = None
    ) -> tuple[Fraction, Counts]:
        """The agent's maximin share, and a partition that has it.

        With `stop_below`, it is enough to find a partition whose hardest bundle is below that, or that there
        is none. The search is on the agent's own row, in which more chores are alike.
        """
        problem = self.problem
        weights = problem.weights if weighted else [1] * problem.n
        own = Problem([problem.matrix[agent]] * problem.n, weights, grouped=True)
        key = (weights[agent], weighted, *problem.matrix[agent])
        partition = self._partitions.get(key) or symmetry.greedy(own)
        floor = Fraction(sum(own.matrix[0]) * weights[agent], sum(weights))
        while True:
            hardest = Fraction(max(part.constant for part in premises.parts(own, agent, partition)))
            bound = hardest if stop_below is None else stop_below
            if hardest < bound or bound <= floor:
                break
            formulas = [*premises.more_even(own, agent, bound), *symmetry.twins_in_order(own, strict=True)]
            if (better := next(self.engines.solutions(Model(own, formulas, self.deadline)), None)) is None:
                break
            holds = is_true(All(part < bound for part in premises.parts(own, agent, better)))
            self.engines.confirm(holds and premises.is_feasible(own, better), "a more even partition")
            self._partitions[key] = partition = better
        self.engines.rest_on(ENUMERATION.but(engine=self.engines.verdict.engine))
        return hardest, problem.counts(symmetry.bundles_of(own, partition))

    def _guesses(self, notion: Notion, counts: Counts, most: int) -> Iterable[Rival]:
        is_auto = self.engines.wanted == "auto"
        if notion in BY_PRICES and (is_auto or most > 1):
            return Traders(self.problem, counts, self.deadline).simple_trades()
        if notion.quantifier == ForAll() and is_auto and len(self.problem.upper) > 60:
            return [sparse(symmetry.greedy(self.problem))]
        return ()

    def _likely_witnesses(self, demand: Demand, agent: int, counts: Counts) -> Iterator[Counts]:
        """The allocation itself, the agent's last witness, and for a built-in notion some greedy ones."""
        problem, notion = self.problem, demand.notion
        yield counts
        if last := self._witnesses.get((notion, agent)):
            yield last
        if self.engines.wanted != "auto" or problem.n == 1:
            return
        bundle = symmetry.bundles_of(problem, counts)[agent]
        if notion in ENDINGS:
            yield _dealt(problem, agent, bundle)
        if notion in MINIMUM_SHARES:  # Dear chores make a hard bundle that is fair once one is dropped.
            row, dearest = problem.matrix[agent], []
            missing = sum(row[chore] for chore in bundle) / demand.bound
            for chore in sorted(range(problem.m), key=lambda chore: -row[chore]):
                if missing > 0:
                    dearest.append(chore)
                    missing -= row[chore]
            yield _dealt(problem, agent, dearest)


def _dealt(problem: Problem, agent: int, kept: list[int]) -> Counts:
    """The agent has these chores. Each other one, from the dearest to it, joins the cheapest other bundle."""
    row, others = problem.matrix[agent], [list[int]() for _ in range(problem.n - 1)]
    for chore in sorted(set(range(problem.m)) - set(kept), key=lambda chore: -row[chore]):
        min(others, key=lambda bundle: sum(row[held] for held in bundle)).append(chore)
    return problem.counts([*others[:agent], kept, *others[agent:]])


def _by_groups(rivals: Rivals, demand: Demand, counts: Counts) -> Rival | None:
    """Each agent's share within each group is a small problem of its own. Small groups come first."""
    if not isinstance(demand.factor, Fraction) or demand.strict:
        return rivals.by_formula(demand, counts)
    problem, width = rivals.problem, len(rivals.problem.kinds)
    held = [[t for t in range(width) for _ in range(counts[j * width + t])] for j in range(problem.n)]
    table = [[sum(row[kind] for kind in bundle) for bundle in held] for row in problem.costs]
    for size in rivals.deadline.watching([2] if demand.notion is PMMS else range(2, problem.n + 1)):
        for agent, (row, costs) in enumerate(zip(problem.costs, table, strict=True)):
            load = costs[agent] / demand.factor
            if load <= min(costs) or any(row[kind] >= load for kind in held[agent]):  # No split is lighter.
                continue
            for group in rivals.deadline.watching(_lighter_groups(costs, agent, size, load)):
                kinds = [kind for member in group for kind in held[member]]
                pooled = Problem([[row[kind] for kind in kinds]] * size, [1] * size)
                share, split = Rivals(pooled, rivals.engines, rivals.deadline).share(0, False, load)
                if share < load:
                    trade = Counter[int]()
                    for member, part in zip(group, symmetry.bundles_of(pooled, split), strict=True):
                        trade.update(member * width + kinds[chore] for chore in part)
                        trade.subtract(member * width + kind for kind in held[member])
                    return {variable: change for variable, change in trade.items() if change}
    rivals.engines.rest_on(ENUMERATION.but(engine=rivals.engines.verdict.engine))
    return None


def _lighter_groups(costs: list[int], agent: int, size: int, load: Fraction) -> Iterator[tuple[int, ...]]:
    """The groups of this size around the agent whose bundles cost less than the load, on average."""
    others = sorted((j for j in range(len(costs)) if j != agent), key=costs.__getitem__)

    def grown(group: tuple[int, ...], start: int) -> Iterator[tuple[int, ...]]:
        if len(group) == size:
            yield group
            return
        for place in range(start, len(others) - (size - len(group)) + 1):
            cheapest = (*group, *others[place : place + size - len(group)])
            if sum(costs[member] for member in cheapest) >= size * load:
                break
            yield from grown((*group, others[place]), place + 1)

    return grown((agent,), 0)


def _by_shares(rivals: Rivals, demand: Demand, counts: Counts) -> Rival | None:
    """Each agent's maximin share is a small problem of its own."""
    if not isinstance(demand.factor, Fraction) or demand.strict:
        return rivals.by_formula(demand, counts)
    view = rivals.problem.view(counts)
    for agent in view.agents:
        load = view.own_cost(agent).constant / demand.factor
        share, partition = rivals.share(agent, demand.notion.weighted, load)
        if share < load:
            return sparse(partition)
    return None


def _by_prices(rivals: Rivals, demand: Demand, counts: Counts) -> Rival | None:
    """Either there are prices, or there is a trading cycle, which may or may not be a rival."""
    problem, engines = rivals.problem, rivals.engines
    if engines.wanted == "auto" or premises.splits_chores(demand.notion):
        traders = Traders(problem, counts, rivals.deadline)
        if isinstance(outcome := traders.rates_or_cycle(), list):
            bundles = symmetry.bundles_of(problem, counts)
            engines.confirm(mispriced_agent(problem, bundles, traders.equilibrium(outcome)) is None, "prices")
            engines.rest_on(engines.verdict.but(basis=PROOF, method="prices, in exact arithmetic"))
            return None
        if rivals.beats(demand, counts, outcome):
            return outcome
    return rivals.by_formula(demand, counts)


FAST_PATHS: dict[Notion, Callable[[Rivals, Demand, Counts], Rival | None]] = {
    NOTIONS["mms"]: _by_shares,
    NOTIONS["wmms"]: _by_shares,
    PMMS: _by_groups,
    GMMS: _by_groups,
    NOTIONS["po"]: _by_prices,
    NOTIONS["fpo"]: _by_prices,
}


def sparse(amounts: Iterable[int]) -> Rival:
    """The variables that are not 0, with their values."""
    return {variable: amount for variable, amount in enumerate(amounts) if amount}
