"""Make a campaign's failure as small as time allows, with the fewest agents first."""

import time
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from random import Random

from fuzz.campaign.cases import Enough, round_of, run_batch, tiny_classes
from fuzz.campaign.examiner import Examiner
from fuzz.campaign.plan import Outcome, Scope
from fuzz.campaign.workers import Examiners, Listener
from fuzz.harness.findings import Case, Finding
from fuzz.harness.shrinking import complexity, shrink
from oracle import Undecided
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
    job = partial(_minimize, failure, min(examiners.plan.patience, max(1, 3 * took)), seconds)
    try:
        outcome = examiners.run([job]) if took else Outcome()
    except Undecided:  # The worker ended between two cases, as it does if the next takes long to think up.
        outcome = Outcome()
    if not failure.is_like(outcome.failure):  # Candidates end their process, so the job must run outside it.
        outcome = Outcome()
        job(examiners, outcome.add)
    return outcome.failure or failure


def _minimize(
    failure: Finding, patience: float, seconds: float, examiner: Examiner | Examiners, listen: Listener
) -> None:
    plan, scope = examiner.plan, examiner.plan.scope
    if not plan.target:  # Our own code also gets other domains, rescaled rows, and no chores.
        is_inside = plan.one_kind and failure.case.costs in scope.domain
        scope = Scope(scope.domain if is_inside else DOMAINS["any"], None, scope.agents, range(10**6))
    minimizer = _Minimizer(failure, scope, examiner, patience, time.monotonic() + seconds)
    if plan.target:
        minimizer.search_with_fewer_agents()
    minimizer.shrink()
    if plan.target and not minimizer.best.case.weights:
        minimizer.try_every_simpler()
    listen(Outcome(failure=minimizer.best))


@dataclass
class _Minimizer:
    best: Finding
    scope: Scope
    examiner: Examiner | Examiners
    patience: float
    deadline: float

    def examine(self, case: Case) -> Outcome:
        """A simpler failure of the same kind becomes the best."""
        outcome = self.examiner.examine(case, self.patience)
        if outcome.failure and outcome.failure.is_like(self.best):
            self.best = min(self.best, outcome.failure, key=lambda one: (one.case.n, complexity(one.case)))
        return outcome

    def shrink(self, *, cuts_only: bool = False) -> None:
        def fails(case: Case) -> bool:
            if case.n in self.scope.agents and case.m in self.scope.chores and not case.constraints:
                # Few changes stay in a domain such as that of equal totals, unless they are mended.
                case = replace(case, costs=self.scope.domain.fit(case.costs))
            return case.costs in self.scope and self.best.is_like(self.examine(case).failure)

        shrink(self.best.case, fails, self.deadline - time.monotonic(), cuts_only=cuts_only)

    def search_with_fewer_agents(self) -> None:
        """The same fault may show with fewer agents in quite another way, to which no small change leads.

        This takes at most half of the time.
        """
        halfway = (time.monotonic() + self.deadline) / 2

        def examine(case: Case) -> Outcome:
            if time.monotonic() > halfway:
                raise Enough
            outcome = self.examine(case)
            return outcome if self.best.is_like(outcome.failure) else Outcome()

        self.shrink(cuts_only=True)
        while (n := self.best.case.n) > max(_FEW_AGENTS, self.scope.agents.start):
            plan = replace(self.examiner.plan, scope=self.scope.up_to(n - 1), database=None)
            largest = round_of(plan, weighted=bool(self.best.case.weights))[-1]
            if not run_batch(replace(largest, draws=_DRAWS, neighbours=_NEIGHBOURS), f"{n}", plan, examine):
                return
            self.shrink(cuts_only=True)

    def try_every_simpler(self) -> None:
        """Go on from any that fails alike. If all smaller ones pass, this is the smallest there is."""
        size = self.best.case.n + self.best.case.m
        if (simpler := _every_simpler(self.best.case, self.scope)) is None:
            return
        for case in simpler:
            if time.monotonic() > self.deadline or (outcome := self.examine(case)).undecided:
                return
            if outcome.failure and outcome.failure.is_like(self.best):
                self.best = outcome.failure
                self.shrink()
                self.try_every_simpler()
                return
            if outcome.failure and case.n + case.m < size:
                return
        self.best = replace(self.best, smallest=True)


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
