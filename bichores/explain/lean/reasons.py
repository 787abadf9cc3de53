"""For each notion, why a case has no allocation that meets it. Each reason mirrors one in a .lean file."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache

import oracle
from bichores.explain.lean.cases import Bundle, OpenCase, Setting
from bichores.explain.lean.definitions import form_of
from bichores.explain.lean.theorem import BY_KERNEL
from oracle.answers import Violation
from oracle.errors import TooLarge
from oracle.notions import Claim, Demand

_SECONDS_FOR_A_RIVAL, _MOST_SUMS = 60, 10**6
_DROPS = {"": ".whole", "1": ".one", "x": ".any", "x+": ".costly"}


class Objection:
    """The reasons against one demand of the Lean proposition `quality`, out of which `hypothesis` takes it.

    A rule is declared in the theorem. Each private method yields arguments with which it rejects a case.
    """

    def __init__(self, setting: Setting, demand: Demand, quality: str, hypothesis: str) -> None:
        self._setting, self._demand, self._total = setting, demand, setting.total
        family, self._drop, weighted = form_of(demand.notion)
        self._equity, self._scale = family == "eq", setting.weights if weighted else [1] * len(setting.costs)
        self._p, self._q = (1, 0) if demand.bound == math.inf else demand.bound.as_integer_ratio()
        self._trades: list[list[tuple[int, int, int]]] = []  # Each move has a kind, its giver and its taker.
        self._partitions: dict[int, list[list[int]]] = {}
        self._sums = cache(self._subset_sums)
        if not demand.strict:
            covered = f"⟨{demand.bound}, Factor.atMost {BY_KERNEL}, {hypothesis}⟩"
        elif demand.bound == math.inf:
            covered = f"have ⟨β, _, h⟩ := {hypothesis}; ⟨β, Factor.finite β, h⟩"
        else:
            covered = f"have ⟨β, _, lt, h⟩ := {hypothesis}; ⟨β, Factor.below lt {BY_KERNEL}, h⟩"
        factor, flag = f"⟨{self._p}, {self._q}, {int(demand.strict)}⟩", str(weighted).lower()
        drop, ending = _DROPS.get(self._drop, f"(.upTo {self._drop})"), f"{BY_KERNEL} fun _ h => {covered}"
        self._find, library, rule = {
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
            self._find = lambda case: iter([""])
            rule = f"never fun _ h => have ⟨β, le, lt, _⟩ := {hypothesis}; ⟨β, le, lt⟩"
        setting.theorem.libraries.add(library)
        rule = rule.replace(" ", f" (S := {setting.name}) (Q := {quality}) ", 1)
        self._rule = setting.theorem.declare("def", f":= {rule}")

    def __call__(self, case: OpenCase) -> str | None:
        return next((f"{self._rule} {arguments}" for arguments in self._find(case)), None)

    def _least(self, load: int, divisor: int = 1) -> int:
        """The least x for which the factor allows the load against the bound x times the divisor."""
        return -(-(self._q * load + min(load, self._demand.strict)) // (self._p * divisor))

    def _loads(self, case: OpenCase) -> Iterator[tuple[int, int, int]]:
        """Each agent, its load, and the cost of the last chore that it drops."""
        for i, bundle in enumerate(case.held):
            costs = sorted(self._setting.costs[i][chore] for chore in bundle)
            if self._drop.isdigit():
                kept = max(0, len(costs) - int(self._drop))
                yield i, sum(costs[:kept]), costs[kept] if kept else 0
            else:
                droppable = [cost for cost in costs if self._drop == "x" or (self._drop == "x+" and cost)]
                dropped = min(droppable, default=0)
                yield i, sum(costs) - dropped, dropped

    def _compared(self, case: OpenCase) -> Iterator[str]:
        costs, scale = self._setting.costs, self._scale
        for i, load, dropped in self._loads(case):
            lacking = 0
            for j, other in enumerate(case.held):
                has = self._total(j if self._equity else i, other)
                lacking += max(0, self._least(load * scale[j], scale[i]) - has)
            rows = costs if self._equity else [costs[i]]
            if lacking and lacking > sum(max(row[chore] for row in rows) for chore in case.rest):
                yield f"{i} {dropped}"

    def _transferred(self, case: OpenCase) -> Iterator[str]:
        for i, load, moved in self._loads(case):
            need = self._least(load) - moved
            if sum(max(0, need - self._total(i, other)) for other in case.held) > self._total(i, case.rest):
                yield f"{i} {moved}"

    def _proportional(self, case: OpenCase) -> Iterator[str]:
        for i, load, dropped in self._loads(case):
            if self._least(load * sum(self._scale), self._scale[i]) > self._total(i, self._setting.order):
                yield f"{i} {dropped}"

    def _balanced(self, case: OpenCase) -> Iterator[str]:
        sizes = list(map(len, case.held))
        if sum(max(0, max(sizes) - 1 - size) for size in sizes) > len(case.rest):
            yield str(sizes.index(max(sizes)))

    def _maximin(self, case: OpenCase) -> Iterator[str]:
        for i, parts in self._partitions.items():
            load = self._total(i, case.held[i])
            needs = (self._least(load * scale, self._scale[i]) for scale in self._scale)
            if all(need > self._total(i, tuple(part)) for need, part in zip(needs, parts, strict=True)):
                yield f"{i} {owners_of(parts)}"
        if found := self._violation(case):
            self._partitions[found.agent or 0] = found.rival or []
            yield f"{found.agent} {owners_of(found.rival or [])}"

    def _improved(self, case: OpenCase) -> Iterator[str]:
        for trade in self._trades:
            given = [move[:2] for move in trade]
            if all(case.held[giver].count(kind) >= given.count((kind, giver)) for kind, giver in given):
                yield str(trade)
        if found := self._violation(case):
            before, after = owners_of(self._setting.bundles(case)), owners_of(found.rival or [])
            moves = ((self._setting.kind[e], giver, after[e]) for e, giver in enumerate(before))
            self._trades.append([move for move in moves if move[1] != move[2]])
            yield str(self._trades[-1])

    def _pairwise(self, case: OpenCase) -> Iterator[str]:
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
                        yield f"{i} {j} {moves}"

    def _subset_sums(self, i: int, chores: Bundle) -> dict[int, Bundle]:
        costs, sums = self._setting.costs[i], dict[int, Bundle]({0: ()})
        for chore in chores:
            sums = {cost + costs[chore]: (*some, chore) for cost, some in sums.items()} | sums
            if len(sums) > _MOST_SUMS:
                raise TooLarge(f"two bundles may be split in at most {_MOST_SUMS:,} ways")
        return sums

    def _violation(self, case: OpenCase) -> Violation | None:
        """The oracle is asked only about whole allocations. What it finds then serves for other cases too."""
        if case.rest:
            return None
        judge = oracle.Oracle(self._setting.problem, time_limit=_SECONDS_FOR_A_RIVAL)
        return judge.check(self._setting.bundles(case), Claim.of(self._demand)).value


def owners_of(bundles: list[list[int]]) -> list[int]:
    """Who gets each chore."""
    return [agent for _, agent in sorted((e, agent) for agent, bundle in enumerate(bundles) for e in bundle)]


def over_budget(setting: Setting, limit: int, case: OpenCase) -> str | None:
    """Why no allocation keeps each cost below its agent's weight, and their sum below the limit."""
    spent = [setting.total(i, bundle) for i, bundle in enumerate(case.held)]
    for i, budget in enumerate(setting.weights):
        if spent[i] >= budget:
            return f"overBudget {i}"
    at_least = sum(spent) + sum(min(row[chore] for row in setting.costs) for chore in case.rest)
    return "overTotal" if at_least >= limit else None
