"""The search of Search.lean, run here to find the reason that ends each case. Lean checks every one."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from bichores.explain.lean.theorem import BY_KERNEL, Theorem
from oracle.errors import Rejected, TooLarge
from oracle.kernel.problems import Allocation, Problem

MOST_CASES, MOST_DEPTH = 500_000, 400
_CASES_IN_A_THEOREM = 500  # Lean's kernel frees its memory after each theorem.

Bundle = tuple[int, ...]


class OpenCase(NamedTuple):
    """What each agent holds, the chores that are left, and the first agent who may get the next one."""

    held: tuple[Bundle, ...]
    rest: Bundle
    first: int = 0

    def yes(self) -> "OpenCase":
        """That agent gets it."""
        held, chore, rest = list(self.held), self.rest[0], self.rest[1:]
        held[self.first] += (chore,)
        return OpenCase(tuple(held), rest, self.first if rest[:1] == (chore,) else 0)


Reason = Callable[[OpenCase], str | None]
"""A function that gives the Lean term of a reason that rejects the case, if it has one."""


class Setting:
    """An instance in which the first of some identical chores, their *kind*, stands for each of them.

    It is declared in the theorem as `name`, with the Lean `term` for its costs.
    """

    def __init__(self, theorem: Theorem, costs: list[list[int]], weights: Sequence[int], term: str) -> None:
        self.theorem, self.costs, self.weights = theorem, costs, list(weights)
        self.problem = problem = Problem(costs, weights, grouped=True)
        self.kind = {chore: chores[0] for chores in problem.kinds for chore in chores}
        self.total = cache(lambda agent, bundle: sum(costs[agent][chore] for chore in bundle))

        def dearness(kind: int) -> tuple[Fraction, int]:
            shares = [Fraction(row[kind], sum(row) or 1) for row in costs]
            return sum(shares) + len(shares) * min(shares), -kind

        self.order = tuple(sorted(self.kind.values(), key=dearness, reverse=True))
        kinds = f"fun e => {[self.kind[chore] for chore in range(problem.m)]}.getD e e"
        fields = f"{term}, ({self.weights}.getD · 0), {kinds},\n    {list(self.order)}, by decide +kernel"
        self.name = theorem.declare("def", f": Setting {problem.n} {problem.m} :=\n  ⟨{fields}⟩")

    def bundles(self, case: OpenCase) -> Allocation:
        """An allocation that has the kinds of a case in which nothing is left."""
        chores = {chores[0]: iter(chores) for chores in self.problem.kinds}
        return [[next(chores[kind]) for kind in bundle] for bundle in case.held]


class Refutation:
    """The `proof` that no allocation has a quality, which is a Lean term. The reasons are tried in turn.

    Raises:
        Rejected: No reason rejects some whole allocation.
    """

    def __init__(self, setting: Setting, reasons: Sequence[Reason], quality: str) -> None:
        self._setting, self._reasons, self._about = setting, reasons, f"{setting.name} {quality}"
        agents, self._cases = list(zip(setting.costs, setting.weights, strict=True)), 0
        self._twins = [(i, j) for i, j in combinations(range(len(agents)), 2) if agents[i] == agents[j]]
        # Of two bundles, the one with more of an earlier kind has the greater key.
        self._key = cache(lambda bundle: [-setting.order.index(kind) for kind in bundle])
        self._named = cache(lambda leaf: setting.theorem.declare("def", f": Tree {self._about} := {leaf}"))
        start = OpenCase(((),) * len(agents), setting.order)
        self.proof = f"(refuted {self._theorem('', *self._closed(start, ''))})"

    def _closed(self, case: OpenCase, path: str) -> tuple[str, int]:
        """A tree that closes the case, and its size; or else a theorem that does, and 0."""
        self._cases += 1
        if self._cases > MOST_CASES or path.count(".") > MOST_DEPTH:
            raise TooLarge(f"a proof in Lean may have {MOST_CASES:,} cases, at most {MOST_DEPTH} deep")
        # The reasons look only at what is held and left, so a step "no" gives them nothing new.
        if not path.endswith("no") and (leaf := self._leaf(case)):
            return self._named(leaf), 1
        if not case.rest:
            raise Rejected(f"the allocation {self._setting.bundles(case)} (by position) tells against it")
        parts = {".yes": self._closed(case.yes(), path + ".yes")}
        if case.first + 1 < len(case.held):
            parts[".no"] = self._closed(case._replace(first=case.first + 1), path + ".no")
        rule, (terms, sizes) = ".ask" if ".no" in parts else ".last", zip(*parts.values(), strict=True)
        if all(sizes) and sum(sizes) < _CASES_IN_A_THEOREM:
            return f"({rule} {' '.join(terms)})", sum(sizes) + 1
        proofs = [self._theorem(path + step, *part) for step, part in parts.items()]
        return self._stated(path, " ".join([rule, *proofs, BY_KERNEL][:3])), 0

    def _leaf(self, case: OpenCase) -> str | None:
        for i, j in self._twins:
            if self._key(case.held[i]) < self._key(case.held[j]):
                return f".unsorted {i} {j}"
        found = next(filter(None, (reason(case) for reason in self._reasons)), None)
        return found and f".because ({found})"

    def _theorem(self, path: str, term: str, size: int) -> str:
        return self._stated(path, f"Tree.closed {term} {BY_KERNEL}") if size else term

    def _stated(self, path: str, proof: str) -> str:
        case = f"{self._setting.name}.start{path}"
        return self._setting.theorem.declare("theorem", f": Closed {self._about} {case} :=\n  {proof}")
