"""The search of Search.lean, run here to find the reason that ends each case. Lean checks every one."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from oracle.errors import Rejected, TooLarge
from oracle.kernel.problems import Allocation, Problem

MOST_CASES, MOST_DEPTH = 500_000, 400
_CASES_IN_A_THEOREM = 500  # Lean's kernel frees its memory after each theorem.

Bundle = tuple[int, ...]


class Case(NamedTuple):
    """What each agent holds, the chores that are left, and the first agent who may get the next one."""

    held: tuple[Bundle, ...]
    rest: Bundle
    first: int = 0

    def yes(self) -> "Case":
        """That agent gets it."""
        held, chore, rest = list(self.held), self.rest[0], self.rest[1:]
        held[self.first] += (chore,)
        return Case(tuple(held), rest, self.first if rest[:1] == (chore,) else 0)


Reason = Callable[[Case], str | None]
"""A function that gives the Lean term of a reason that rejects the case, if it has one."""


class Setting:
    """An instance in which the first of some identical chores, their *kind*, stands for each of them."""

    def __init__(self, costs: Sequence[Sequence[int]], weights: Sequence[int]) -> None:
        self.problem = Problem(costs, weights, grouped=True)
        self.costs, self.weights, self.agents = costs, weights, range(len(costs))
        self.kind = {chore: chores[0] for chores in self.problem.kinds for chore in chores}
        self.total = cache(lambda agent, bundle: sum(costs[agent][chore] for chore in bundle))
        totals = [sum(row) or 1 for row in costs]

        def dearness(kind: int) -> tuple[Fraction, int]:
            shares = [Fraction(row[kind], total) for row, total in zip(costs, totals, strict=True)]
            return sum(shares) + len(shares) * min(shares), -kind

        self.order = tuple(sorted(self.kind.values(), key=dearness, reverse=True))

    def bundles(self, case: Case) -> Allocation:
        """An allocation that has the kinds of a case in which nothing is left."""
        chores = {chores[0]: iter(chores) for chores in self.problem.kinds}
        return [[next(chores[kind]) for kind in bundle] for bundle in case.held]

    def in_lean(self, name: str, costs: str) -> str:
        """Its definition. `costs` is a term for them."""
        kinds = [self.kind[chore] for chore in range(self.problem.m)]
        return (
            f"def {name} : Setting {self.problem.n} {self.problem.m} :=\n"
            f"  ⟨{costs}, ({list(self.weights)}.getD · 0), fun e => {kinds}.getD e e,\n"
            f"    {list(self.order)}, by decide +kernel⟩"
        )


class _Tree(NamedTuple):
    term: str
    size: int  # It is 0 if the term is a theorem that closes the case.


class Refutation:
    """The Lean `lines` that close every case, and the `proof` that no allocation has the property.

    Args:
        setting: The instance.
        reasons: They are tried in turn.
        name: What the setting is called in Lean. The names of the lines start with it.
        quality: A Lean term for the property.

    Raises:
        Rejected: No reason rejects some whole allocation.
    """

    def __init__(self, setting: Setting, reasons: Sequence[Reason], name: str, quality: str) -> None:
        self._setting, self._reasons, self._name = setting, reasons, name
        self._about, self._cases, self._leaves = f"{name} {quality}", 0, dict[str, str]()
        agents = [(list(row), weight) for row, weight in zip(setting.costs, setting.weights, strict=True)]
        self._twins = [(i, j) for i, j in combinations(setting.agents, 2) if agents[i] == agents[j]]
        # Of two bundles, the one with more of an earlier kind has the greater key.
        self._key = cache(lambda bundle: [-setting.order.index(kind) for kind in bundle])
        self.lines: list[str] = []
        tree = self._closed(Case(((),) * len(agents), setting.order), "")
        self.proof = f"(refuted {self._theorem(tree, '').term})"

    def _closed(self, case: Case, path: str) -> _Tree:
        self._cases += 1
        if self._cases > MOST_CASES or path.count(".") > MOST_DEPTH:
            raise TooLarge(f"a proof in Lean may have {MOST_CASES:,} cases, at most {MOST_DEPTH} deep")
        if leaf := self._leaf(case, is_new=not path.endswith("no")):
            if leaf not in self._leaves:
                self._leaves[leaf] = f"{self._name}r{len(self._leaves)}"
                self.lines.append(f"def {self._leaves[leaf]} : Tree {self._about} := {leaf}")
            return _Tree(self._leaves[leaf], 1)
        if not case.rest:
            raise Rejected(f"the allocation {self._setting.bundles(case)} (by position) tells against it")
        parts = {".yes": self._closed(case.yes(), path + ".yes")}
        if case.first + 1 < len(case.held):
            parts[".no"] = self._closed(case._replace(first=case.first + 1), path + ".no")
        rule, sizes = ".ask" if ".no" in parts else ".last", [part.size for part in parts.values()]
        if all(sizes) and sum(sizes) < _CASES_IN_A_THEOREM:
            return _Tree(f"({rule} {' '.join(part.term for part in parts.values())})", sum(sizes) + 1)
        proofs = [self._theorem(part, path + step).term for step, part in parts.items()]
        return self._stated(path, " ".join([rule, *proofs, "(by decide +kernel)"][:3]))

    def _leaf(self, case: Case, is_new: bool) -> str | None:
        """The reasons look only at what is held and left, so a step "no" gives them nothing new."""
        if not is_new:
            return None
        for i, j in self._twins:
            if self._key(case.held[i]) < self._key(case.held[j]):
                return f".unsorted {i} {j}"
        found = next(filter(None, (reason(case) for reason in self._reasons)), None)
        return found and f".because ({found})"

    def _theorem(self, tree: _Tree, path: str) -> _Tree:
        return self._stated(path, f"Tree.closed {tree.term} (by decide +kernel)") if tree.size else tree

    def _stated(self, path: str, proof: str) -> _Tree:
        name = f"{self._name}case{len(self.lines)}"
        self.lines.append(f"theorem {name} : Closed {self._about} {self._name}.start{path} :=\n  {proof}")
        return _Tree(name, 0)
