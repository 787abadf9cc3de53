"""The front door: read the arguments, run the search, and say what the answer rests on."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from oracle.answers import Answer, Violation, violation_of
from oracle.certificates.writing import written
from oracle.engines import symmetry
from oracle.engines.deadline import Deadline
from oracle.errors import BadInput, FalseWitness, Undecided
from oracle.inputs import common_ratio, read_bundles, read_efx, read_problem, read_time_limit
from oracle.kernel import premises
from oracle.kernel.formulas import Factor, Not
from oracle.kernel.problems import Allocation, Counts, Problem
from oracle.notions import Claim, Conjecture, Demand, Notion, ThereIs, parse_claim, parse_conjecture
from oracle.rules import in_words
from oracle.search import Search, plain_first

ENGINES = ("auto", "cbc", "highs", "enumerate")
_SECONDS_FOR_THE_BEST_WITNESS = 2

Found = TypeVar("Found")


class Oracle:
    """Answers questions about one instance. Each question has the whole time limit.

    In the questions, a `claim` is text such as `"efx(5/4) & po"`, a `notion` is a name such as `"mms"`, and
    `bundles` has a list of 0-based chores for each agent. `pareto_optimal` admits only Pareto optimal
    allocations. Each question that does not list allocations returns an `Answer`, and describes its `value`.

    Args:
        costs: A matrix with a row for each agent, or a `bichores.Instance`.
        engine: One of `oracle.ENGINES`.
        time_limit: Seconds, or None for no limit.
        weights: One positive number for each agent, for the weighted notions.
        constraints: A dict of the rules' settings, with agents and chores as positions: `copies`, `min_load`
            and `max_load` (a number or a list each), `pinned` and `conflicts` (pairs), and so on. By default,
            those of the instance.

    Raises:
        ValueError: An argument cannot be used.
        Undecided: From any question, if time runs out or it is past a limit.
    """

    def __init__(
        self,
        costs: object,
        engine: str = "auto",
        time_limit: float | None = None,
        *,
        weights: object = None,
        constraints: object = None,
    ) -> None:
        if engine not in ENGINES:
            raise BadInput(
                f"engine is {engine!r}, but no engine has that name; choose one of {', '.join(ENGINES)}"
            )
        self._engine = engine
        self._seconds = read_time_limit(time_limit)
        self._problem = read_problem(costs, weights, constraints)

    def find(self, claim: str | Claim, hint: object = None) -> Answer[Allocation | None]:
        """An allocation that meets the claim, or None if there is none. A `hint` is one to try first."""
        wanted = self._claim(claim)
        search = self._search(wanted)
        guess = None if hint is None else self._bundles(hint)
        counts = search.find(wanted, None if guess is None else search.problem.counts(guess))
        if counts is None:
            return self._answer(search, None, {"none": wanted})
        bundles = symmetry.bundles_of(search.problem, counts, guess)
        return self._answer(search, bundles, {"meets": wanted}, bundles)

    def least(
        self, notion: str | Notion, claim: str | Claim | None = None
    ) -> Answer[tuple[Factor, Allocation] | None]:
        """The least factor of a notion among the allocations that meet the claim, and one that has it.

        The value is None if no allocation meets the claim.
        """
        measure, wanted = self._notion(notion), self._claim(claim) if claim else Claim(())

        def within(factor: Factor, strict: bool = False) -> Claim:
            return Claim.of(Demand(measure, factor, strict), *wanted.demands)

        search = self._search(within(1))
        if (found := search.least(measure, wanted)) is None:
            return self._answer(search, None, {"none": within(math.inf)})
        factor, bundles = found[0], symmetry.bundles_of(search.problem, found[1])
        claims = {"meets": within(factor)} | ({"none": within(factor, True)} if factor != 1 else {})
        return self._answer(search, (factor, bundles), claims, bundles)

    def count(self, claim: str | Claim) -> Answer[int]:
        """How many labelled allocations meet the claim."""
        search, patterns = self._patterns(self._claim(claim))
        groups = symmetry.twins(search.problem)
        return self._answer(search, sum(symmetry.member_count(search.problem, p, groups) for p in patterns))

    def allocations(self, claim: str | Claim) -> Iterator[Allocation]:
        """Every labelled allocation that meets the claim, lazily. The time limit runs from this call."""
        search, patterns = self._patterns(self._claim(claim))
        groups = symmetry.twins(search.problem)
        members = (bundles for p in patterns for bundles in symmetry.members(search.problem, p, groups))
        return search.deadline.watching(members)

    def check(self, bundles: object, claim: str | Claim) -> Answer[Violation | None]:
        """Why a feasible allocation fails the claim, or None if it meets it."""
        wanted, allocation = self._claim(claim), self._bundles(bundles)
        search = self._search(wanted, is_known=True)
        counts = self._feasible_counts(search.problem, allocation)
        for demand in plain_first(wanted):
            if found := search.violation(demand, counts):
                is_shown = not isinstance(demand.notion.quantifier, ThereIs)
                if not is_shown and demand.notion.has_factor:
                    with suppress(Undecided):  # The verdict stands without the witness that comes closest.
                        brief = Deadline(min(_SECONDS_FOR_THE_BEST_WITNESS, search.deadline.remaining()))
                        second = Search(search.problem, self._engine, brief)
                        found = second.best_witness(demand.notion, found[0].about["agent"], counts)
                violation = violation_of(search.problem, demand, allocation, *found)
                answer = self._answer(search, violation, {"fails": Claim.of(demand)}, allocation)
                return replace(answer, basis="proof") if is_shown else answer
        return self._answer(search, None, {"meets": wanted}, allocation)

    def factor(self, bundles: object, notion: str | Notion) -> Answer[Factor]:
        """The least factor under which a feasible allocation meets a notion: a fraction, or `math.inf`."""
        measure, allocation = self._notion(notion), self._bundles(bundles)
        search = self._search(Claim.of(Demand(measure)), is_known=True)
        factor = search.factor(measure, self._feasible_counts(search.problem, allocation))
        claims = {"meets": Claim.of(Demand(measure, factor))}
        if factor != 1:
            claims["fails"] = Claim.of(Demand(measure, factor, strict=True))
        return self._answer(search, factor, claims, allocation)

    def counterexample(self, conjecture: str | Conjecture) -> Answer[Allocation | None]:
        """For a conjecture `A -> B`, an allocation that meets A and fails B, or None if none does."""
        given, wanted = parse_conjecture(conjecture) if isinstance(conjecture, str) else conjecture
        if given is None:
            raise BadInput(f'{wanted} is a claim; a conjecture such as "leximin -> ef1" is needed')
        given, wanted = self._claim(given), self._claim(wanted)
        search = self._search(Claim(given.demands + wanted.demands))
        problem = search.problem
        for demand in wanted.demands:
            view = problem.view(problem.unknowns)
            failing = [] if demand.notion.quantifier else [Not(demand.formula(view))]
            for counts in search.patterns(given, failing):
                if search.violation(demand, counts):
                    bundles = symmetry.bundles_of(problem, counts)
                    return self._answer(search, bundles, {"meets": given, "fails": Claim.of(demand)}, bundles)
        return self._answer(search, None)

    def shares(self) -> Answer[list[Fraction]]:
        """Each agent's maximin share, which is the weighted one if there are weights."""
        search = self._search(self._claim("wmms"))
        found = [search.rivals.share(agent, weighted=True) for agent in range(search.problem.n)]
        claims = {"shares": [str(share) for share, _ in found]}
        true_shares = [share * self._problem.unit for share, _ in found]
        return self._answer(search, true_shares, claims, partitions=[partition for _, partition in found])

    def pareto_improvement(self, bundles: object) -> Answer[Allocation | None]:
        """An allocation that costs nobody more and somebody less, or None if `bundles` is Pareto optimal."""
        answer = self.check(bundles, "po")
        return replace(answer, value=answer.value and answer.value.rival)  # type: ignore[return-value, arg-type]

    def find_efx(self, pareto_optimal: bool = False, beta: float | Fraction = 1) -> Answer[Allocation | None]:
        """A beta-EFX allocation, Pareto optimal if asked, or None if there is none."""
        return self.find(read_efx(pareto_optimal, beta))

    def efx_allocations(self, pareto_optimal: bool = False) -> Iterator[Allocation]:
        """Every labelled EFX allocation, lazily. The time limit runs from this call."""
        return self.allocations(read_efx(pareto_optimal))

    def count_efx(self, pareto_optimal: bool = False) -> Answer[int]:
        """How many labelled allocations are EFX, and Pareto optimal if asked."""
        return self.count(read_efx(pareto_optimal))

    def best_factor(self, pareto_optimal: bool = False) -> Answer[tuple[Factor, Allocation]]:
        """The least EFX factor, among Pareto optimal allocations if asked, and an allocation that has it."""
        efx, *others = read_efx(pareto_optimal).demands
        answer = self.least(efx.notion, Claim.of(*others))
        if answer.value is None and self._problem.rows:
            raise BadInput("no allocation meets the constraints")
        if answer.value is None:
            raise FalseWitness(f"{answer.engine} found no allocation at all, though there is always one")
        return answer  # type: ignore[return-value]

    def _claim(self, claim: str | Claim) -> Claim:
        claim = (claim if isinstance(claim, Claim) else parse_claim(claim)).for_agents(self._problem.n)
        if any(demand.factor is None for demand in claim.demands):
            claim = claim.at(common_ratio(self._problem))
        for demand in claim.demands:
            if demand.factor is None:
                raise BadInput(f"{demand} needs two positive costs in each row, in one ratio k for all rows")
            premises.second_problem(self._problem, demand.notion)
        return claim

    def _notion(self, notion: str | Notion) -> Notion:
        first, *others = (Demand(notion),) if isinstance(notion, Notion) else self._claim(notion).demands
        if others or first != Demand(first.notion):
            raise BadInput(f"{notion!r} is a claim; name one notion, with no factor")
        if not first.notion.has_factor:
            raise BadInput(f"{first.notion.name} has no factor")
        return first.notion

    def _bundles(self, bundles: object) -> Allocation:
        return read_bundles(bundles, self._problem.n, self._problem.m, self._problem.copies)

    def _feasible_counts(self, problem: Problem, bundles: Allocation) -> Counts:
        for row, total in problem.broken(bundles):
            breach = in_words(row, f"agent {row.agent}", f"chores {list(row.amounts or ())}", total)
            raise BadInput(f"the bundles break a constraint: {breach}")
        return problem.counts(bundles)

    def _search(self, claim: Claim, *, is_known: bool = False) -> Search:
        """To judge one known allocation by a user's formula is quicker than to test a promise about it."""
        deadline, problem = Deadline(self._seconds), self._problem
        is_cheap = any(demand.notion.is_own and not demand.notion.quantifier for demand in claim.demands)
        if not (is_known and is_cheap):
            with deadline.over_definitions():
                problem = premises.grouped_for(problem, claim.demands)
        return Search(problem, self._engine, deadline)

    def _patterns(self, claim: Claim) -> tuple[Search, Iterator[Counts]]:
        search = self._search(claim)
        symmetry.require_enumerable(search.problem)
        return search, search.patterns(claim, once=True)

    def _answer(
        self,
        search: Search,
        value: Found,
        claims: dict[str, Any] | None = None,
        bundles: Allocation | None = None,
        **evidence: Any,
    ) -> Answer[Found]:
        verdict: Any = search.engines.verdict
        method = verdict.method
        if cuts := len(search.beaten_by):
            method += f", cutting off beaten candidates by {cuts:,} rival{'s' * (cuts > 1)}"
        kept = bundles and [list(bundle) for bundle in bundles]
        statement = partial(written, self._problem, claims, kept, **evidence) if claims else None
        return Answer(value, verdict.engine, method, verdict.basis, statement, self._seconds)
