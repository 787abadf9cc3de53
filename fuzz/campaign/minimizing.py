"""Make a campaign's failure as small as time allows, with the fewest agents first."""

import time
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random

from fuzz.campaign.cases import Enough, round_of, run_batch, tiny_classes
from fuzz.campaign.examiner import Examiner
from fuzz.campaign.plan import Outcome, Scope
from fuzz.campaign.workers import Examiners, Listener
from fuzz.harness.findings import Case, Finding
from fuzz.harness.shrinking import complexity, shrink
from oracle.domains import DOMAINS

_SECONDS_FOR_A_STALL = 20
_PROMPT_SECONDS = 0.1
_MOST_TO_EXHAUST = 5000
_FEW_AGENTS = 3
_DRAWS, _NEIGHBOURS = 200, 4


def minimized(failure: Finding, took: float, examiners: Examiners, seconds: float) -> Finding:
    """The simplest failure of this kind that is found in time.

    `took` is the time that its case took, or 0 if the case ended its process.
    """
    found, patience = [failure], min(examiners.plan.patience, max(1, 3 * took))

    def keep(outcome: Outcome) -> None:
        if outcome.failure and outcome.failure.is_like(failure):
            found.append(outcome.failure)

    job = partial(_minimize, failure, seconds, patience)
    if took:
        examiners.run([job], keep, patience)
    else:  # Each candidate that fails ends its process, so the job must run outside them.
        job(examiners, keep)
    return found[-1]


def _minimize(
    failure: Finding, seconds: float, patience: float, examiner: Examiner | Examiners, listen: Listener
) -> None:
    minimizer = _Minimizer(failure, time.monotonic() + seconds, patience, examiner, listen)
    if examiner.plan.target:
        minimizer.search_with_fewer_agents()
    minimizer.shrink()
    if examiner.plan.target and not minimizer.best.case.weights:
        minimizer.try_every_simpler()


class _Minimizer:
    """It reports each simpler failure at once, so that none is lost if a candidate ends the process."""

    def __init__(
        self,
        failure: Finding,
        deadline: float,
        patience: float,
        examiner: Examiner | Examiners,
        listen: Listener,
    ) -> None:
        self.best, self._deadline, self._patience = failure, deadline, patience
        self._plan, self._examiner, self._listen = examiner.plan, examiner, listen
        self._scope = self._plan.scope
        if not self._plan.target:  # Our own code also gets other domains, rescaled rows, and no chores.
            is_inside = self._plan.one_kind and failure.case.costs in self._scope.domain
            domain = self._scope.domain if is_inside else DOMAINS["any"]
            self._scope = replace(self._scope, domain=domain, k=None, chores=range(10**6))

    def shrink(self, *, cuts_only: bool = False) -> None:
        def fails(case: Case) -> bool:
            if case.n in self._scope.agents and case.m in self._scope.chores and not case.constraints:
                # Few changes stay in a domain such as that of equal totals, unless they are mended.
                case = replace(case, costs=self._scope.domain.fit(case.costs))
            return case.costs in self._scope and self._is_alike(self._examine(case))

        shrink(self.best.case, fails, self._deadline - time.monotonic(), cuts_only=cuts_only)

    def search_with_fewer_agents(self) -> None:
        """The same fault may show with fewer agents in quite another way, to which no small change leads.

        This takes at most half of the time.
        """
        halfway = (time.monotonic() + self._deadline) / 2

        def examine(case: Case) -> Outcome:
            if time.monotonic() > halfway:
                raise Enough
            outcome = self._examine(case)
            return outcome if self._is_alike(outcome) else Outcome()

        self.shrink(cuts_only=True)
        while (n := self.best.case.n) > max(_FEW_AGENTS, self._scope.agents.start):
            fewer = replace(self._scope, agents=range(self._scope.agents.start, n))
            plan = replace(self._plan, scope=fewer, database=None)
            largest = round_of(plan, weighted=bool(self.best.case.weights))[-1]
            run_batch(replace(largest, draws=_DRAWS, neighbours=_NEIGHBOURS), f"{n}", plan, examine)
            if self.best.case.n == n:
                return
            self.shrink(cuts_only=True)

    def try_every_simpler(self) -> None:
        """Go on from any that fails alike. If all smaller ones pass, this is the smallest there is."""
        size = self.best.case.n + self.best.case.m
        if (simpler := _every_simpler(self.best.case, self._scope)) is None:
            return
        for case in simpler:
            if time.monotonic() > self._deadline or (outcome := self._examine(case)).undecided:
                return
            if outcome.failure and self._is_alike(outcome):
                self._adopt(outcome.failure)
                self.shrink()
                self.try_every_simpler()
                return
            if outcome.failure and case.n + case.m < size:
                return
        self._adopt(replace(self.best, smallest=True))

    def _examine(self, case: Case) -> Outcome:
        outcome = self._examiner.examine(case, self._patience)
        if (found := outcome.failure) and found.is_like(self.best):
            self._adopt(min(self.best, found, key=lambda failure: (failure.case.n, complexity(failure.case))))
        return outcome

    def _is_alike(self, outcome: Outcome) -> bool:
        return outcome.failure is not None and outcome.failure.is_like(self.best)

    def _adopt(self, failure: Finding) -> None:
        if failure is not self.best:
            self.best = failure
            self._listen(Outcome(failure=failure))


def _every_simpler(case: Case, scope: Scope) -> list[Case] | None:
    """Every matrix of the case's costs with fewer agents and chores in all, or None if there are too many.

    The simpler ones of its own size come too if they are few, so that every search ends at the same one.
    """
    values = sorted({cost for row in case.costs for cost in row})
    sizes = [(n, m) for n in scope.agents for m in scope.chores if n + m < case.n + case.m]
    if sum(len(values) ** min(n * m, 64) for n, m in sizes) > _MOST_TO_EXHAUST:
        return None
    sizes += [(case.n, case.m)] * (len(values) ** (case.n * case.m) <= _MOST_TO_EXHAUST // 10)
    matrices = (
        list(map(list, rows)) for n, m in sizes for rows in product(product(values, repeat=m), repeat=n)
    )
    cases = sorted((replace(case, costs=costs) for costs in matrices if costs in scope), key=complexity)
    return [other for other in cases if complexity(other) < complexity(case)]


def as_a_hang(stalled: Finding, examiners: Examiners) -> Finding | None:
    """It is a hang if, with any one agent or chore less, the answer comes a hundred times sooner.

    An exhaustive search slows down by a far smaller step.
    """

    def stalls(case: Case) -> bool:
        allowed = case.costs in plan.scope or not plan.target
        failure = examiners.examine(case, _PROMPT_SECONDS).failure if allowed else None
        return bool(failure and failure.is_like(stalled))

    plan = examiners.plan
    # The first call may have imports or compiling to do, which must not pass for a stall.
    least = next(tiny_classes(round_of(plan)[0], plan.scope, Random(0)), None)
    if least and (failure := examiners.examine(least).failure):
        return failure
    smallest, at_the_edge = shrink(stalled.case, stalls, _SECONDS_FOR_A_STALL, cuts_only=True)
    return examiners.examine(smallest).failure if at_the_edge else None
