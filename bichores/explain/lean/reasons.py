"""For each notion, why a case has no allocation that meets it. Each reason mirrors one in a .lean file."""

import math
from collections import Counter
from functools import cache

import oracle
from bichores.explain.lean.cases import Bundle, Case, Setting
from bichores.explain.lean.definitions import form_of
from oracle.answers import Violation
from oracle.errors import TooLarge
from oracle.notions import Claim, Demand

_SECONDS_FOR_A_RIVAL, _MOST_SUMS = 60, 10**6
_DROPS = {"": ".whole", "1": ".one", "x": ".any", "x+": ".costly"}

Move = tuple[int, int, int]
"""A kind of chore, its giver and its taker."""


class Objection:
    """The reasons against one demand.

    Attributes:
        rule: A Lean term, which takes the arguments that a call gives and is then a `Reason`.
        library: The .lean file that defines it.
    """

    def __init__(self, setting: Setting, demand: Demand, hypothesis: str) -> None:
        """`hypothesis` is the Lean term that takes the demand out of the claim `h`."""
        self._setting, self._demand, self._total = setting, demand, setting.total
        family, self._drop, weighted = form_of(demand.notion)
        self._equity, self._scale = family == "eq", setting.weights if weighted else [1] * len(setting.costs)
        self._p, self._q = (1, 0) if demand.bound == math.inf else demand.bound.as_integer_ratio()
        self._trades: list[list[Move]] = []
        self._partitions: dict[int, tuple[list[int], list[Bundle]]] = {}
        self._sums = cache(self._subset_sums)
        if not demand.strict:
            covered = f"⟨{demand.bound}, Factor.atMost (by decide +kernel), {hypothesis}⟩"
        elif demand.bound == math.inf:
            covered = f"have ⟨β, _, h⟩ := {hypothesis}; ⟨β, Factor.finite β, h⟩"
        else:
            covered = f"have ⟨β, _, lt, h⟩ := {hypothesis}; ⟨β, Factor.below lt (by decide +kernel), h⟩"
        factor, flag = f"⟨{self._p}, {self._q}, {int(demand.strict)}⟩", str(weighted).lower()
        drop = _DROPS.get(self._drop, f"(.upTo {self._drop})")
        ending = f"(by decide +kernel) fun _ h => {covered}"
        self._find, self.library, self.rule = {
            "ef": (self._compared, "Fairness", f"compared {factor} {drop} {flag} false {ending}"),
            "eq": (self._compared, "Fairness", f"compared {factor} {drop} {flag} true {ending}"),
            "prop": (self._proportional, "Fairness", f"proportional {factor} {drop} {flag} {ending}"),
            "tefx": (self._transferred, "Fairness", f"transferred {factor} fun _ h => {covered}"),
            "balanced": (self._balanced, "Fairness", f"balanced fun _ h => {hypothesis}"),
            "mms": (self._maximin, "Rivals", f"maximin {factor} {flag} {ending}"),
            "pmms": (self._pairwise, "Rivals", f"pairwise {factor} {ending}"),
            "po": (self._improved, "Rivals", f"improved fun _ h => {hypothesis}"),
        }[family]
        if demand.strict and demand.bound == 1:
            self._find = lambda case: ""
            self.rule = f"never fun _ h => have ⟨β, le, lt, _⟩ := {hypothesis}; ⟨β, le, lt⟩"

    def __call__(self, case: Case) -> str | None:
        """The arguments with which the rule rejects the case, if there are any."""
        return self._find(case)

    def _least(self, load: int, divisor: int = 1) -> int:
        """The least x for which the factor allows the load against the bound x times the divisor."""
        return -(-(self._q * load + min(load, self._demand.strict)) // (self._p * divisor))

    def _load(self, i: int, bundle: Bundle) -> tuple[int, int]:
        """Agent i's load, and the cost of the last chore that it drops."""
        costs = sorted(self._setting.costs[i][chore] for chore in bundle)
        if self._drop.isdigit():
            kept = max(0, len(costs) - int(self._drop))
            return sum(costs[:kept]), costs[kept] if kept else 0
        droppable = [cost for cost in costs if self._drop == "x" or (self._drop == "x+" and cost)]
        dropped = min(droppable, default=0)
        return sum(costs) - dropped, dropped

    def _compared(self, case: Case) -> str | None:
        costs, scale = self._setting.costs, self._scale
        for i, bundle in enumerate(case.held):
            (load, dropped), lacking = self._load(i, bundle), 0
            for j, other in enumerate(case.held):
                has = self._total(j if self._equity else i, other)
                lacking += max(0, self._least(load * scale[j], scale[i]) - has)
            rows = costs if self._equity else [costs[i]]
            if lacking and lacking > sum(max(row[chore] for row in rows) for chore in case.rest):
                return f"{i} {dropped}"
        return None

    def _transferred(self, case: Case) -> str | None:
        for i, bundle in enumerate(case.held):
            moved = min((self._setting.costs[i][chore] for chore in bundle), default=0)
            need = self._least(self._total(i, bundle) - moved) - moved
            if sum(max(0, need - self._total(i, other)) for other in case.held) > self._total(i, case.rest):
                return f"{i} {moved}"
        return None

    def _proportional(self, case: Case) -> str | None:
        for i, bundle in enumerate(case.held):
            load, dropped = self._load(i, bundle)
            if self._least(load * sum(self._scale), self._scale[i]) > self._total(i, self._setting.order):
                return f"{i} {dropped}"
        return None

    def _balanced(self, case: Case) -> str | None:
        sizes = list(map(len, case.held))
        lacking = sum(max(0, max(sizes) - 1 - size) for size in sizes)
        return str(sizes.index(max(sizes))) if lacking > len(case.rest) else None

    def _maximin(self, case: Case, may_ask: bool = True) -> str | None:
        for i, (owners, parts) in self._partitions.items():
            load = self._total(i, case.held[i])
            needs = (self._least(load * scale, self._scale[i]) for scale in self._scale)
            if all(need > self._total(i, part) for need, part in zip(needs, parts, strict=True)):
                return f"{i} {owners}"
        if not (may_ask and (found := self._violation(case))):
            return None
        partition = found.rival or []
        self._partitions[found.agent or 0] = owners_of(partition), list(map(tuple, partition))
        return self._maximin(case, may_ask=False)

    def _improved(self, case: Case) -> str | None:
        for trade in self._trades:
            if all(case.held[giver].count(kind) >= _given(trade, kind, giver) for kind, giver, _ in trade):
                return str(trade)
        if not (found := self._violation(case)):
            return None
        before, after = owners_of(self._setting.bundles(case)), owners_of(found.rival or [])
        moves = ((self._setting.kind[e], giver, after[e]) for e, giver in enumerate(before))
        self._trades.append([move for move in moves if move[1] != move[2]])
        return str(self._trades[-1])

    def _pairwise(self, case: Case) -> str | None:
        for i, ours in enumerate(case.held):
            load, rest = self._total(i, ours), self._total(i, case.rest)
            most_kept, most_theirs = self._least(load + rest) - rest - 1, self._least(load) - rest - 1
            for j, theirs in enumerate(case.held):
                least_kept = load + self._total(i, theirs) - most_theirs
                if j == i or least_kept > most_kept:
                    continue
                for cost, kept in self._sums(i, tuple(sorted(ours + theirs))).items():
                    if least_kept <= cost <= most_kept:
                        gives, takes = Counter(ours) - Counter(kept), Counter(kept) - Counter(ours)
                        moves = [(e, i, j) for e in gives.elements()] + [(e, j, i) for e in takes.elements()]
                        return f"{i} {j} {moves}"
        return None

    def _subset_sums(self, i: int, chores: Bundle) -> dict[int, Bundle]:
        sums: dict[int, Bundle] = {0: ()}
        for chore in chores:
            sums = {
                cost + self._setting.costs[i][chore]: (*some, chore) for cost, some in sums.items()
            } | sums
            if len(sums) > _MOST_SUMS:
                raise TooLarge(f"two bundles may be split in at most {_MOST_SUMS:,} ways")
        return sums

    def _violation(self, case: Case) -> Violation | None:
        """The oracle is asked only about whole allocations. What it finds then serves for other cases too."""
        if case.rest:
            return None
        judge = oracle.Oracle(self._setting.problem, time_limit=_SECONDS_FOR_A_RIVAL)
        return judge.check(self._setting.bundles(case), Claim.of(self._demand)).value


def _given(trade: list[Move], kind: int, giver: int) -> int:
    return sum(move[:2] == (kind, giver) for move in trade)


def owners_of(bundles: list[list[int]]) -> list[int]:
    """Who gets each chore."""
    return [agent for _, agent in sorted((e, agent) for agent, bundle in enumerate(bundles) for e in bundle)]


def over_budget(setting: Setting, limit: int, case: Case) -> str | None:
    """Why no allocation keeps each cost below its agent's weight, and their sum below the limit."""
    spent = [setting.total(i, bundle) for i, bundle in enumerate(case.held)]
    for i, budget in enumerate(setting.weights):
        if spent[i] >= budget:
            return f"overBudget {i}"
    at_least = sum(spent) + sum(min(row[chore] for row in setting.costs) for chore in case.rest)
    return "overTotal" if at_least >= limit else None
