"""Search until the time is up or something fails, make sure of what failed, and make it small."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, islice, product
from random import Random

from fuzz.campaign.cases import Enough, round_of, run_batch, tiny_classes
from fuzz.campaign.examiner import Examiner
from fuzz.campaign.minimizing import as_a_hang, minimized
from fuzz.campaign.plan import MAX_AGENTS, MAX_CHORES, TERMINATES, Outcome, Plan, stall
from fuzz.campaign.workers import Examiners, Listener
from fuzz.harness.findings import Case

SHRINKING_SECONDS = 8

_REPORT_SECONDS = 0.1
_MOST_LIMITS_IN_A_BATCH = 2
_FEWEST_CASES = 30
_REMEDY = "Allow more time, or ask for fewer agents and chores."


@dataclass
class Campaign:
    """What has been seen so far. `undecided` says why the whole proves nothing, if so."""

    plan: Plan
    seed: int | None = None
    seconds: float = 0
    seen: Outcome = field(default_factory=Outcome)
    repeatable: bool = True
    undecided: str | None = None

    @property
    def holds(self) -> bool | None:
        if self.seen.failure:
            return False
        return None if self.undecided else True


def search(
    plan: Plan, seconds: float, seed: int, jobs: int = 1, show: Callable[[int], object] = lambda _: None
) -> Campaign:
    """Stop at the first failure, which is raw. The clock starts once the code under test is loaded."""
    campaign, start = Campaign(plan, seed), None
    seen, drawn = campaign.seen, Outcome()

    def listen(outcome: Outcome) -> bool:
        nonlocal start
        start = start or time.monotonic()
        seen.add(outcome)
        if outcome.drawn:
            drawn.add(outcome)
        campaign.seconds = time.monotonic() - start
        show(seen.cases)
        return seen.failure is not None or campaign.seconds > seconds + 2 * _REPORT_SECONDS

    with Examiners(plan, jobs) as examiners:
        shares = [partial(_explore, seconds, seed, index, jobs) for index in range(jobs)]
        running = examiners.run(shares, listen)
    if seen.failure:
        return campaign
    # A target that is stuck or crawling when the time is up must not pass for clean.
    if plan.target and running and running.seconds > max(1, 10 * seen.slowest):
        seen.failure = stall(running.case, plan.patience)
    elif plan.target and running and running.seconds > max(1, seconds / 10):
        campaign.undecided = _too_slow(running.case)
    else:
        campaign.undecided = _too_few(seen, drawn, campaign.seconds * jobs)
    return campaign


def _too_few(seen: Outcome, drawn: Outcome, seconds: float) -> str | None:
    """Why too few cases got a verdict, if so. The many tiny cases must not outvote the others."""
    for part, cases in (seen, "cases"), (drawn, "cases beyond the tiny ones"):
        if 2 * part.judged < part.cases and part.rejected > part.undecided:
            return f"Most {cases} were rejected. Narrow the costs, or the numbers of agents and chores."
        if 2 * part.judged < part.cases:
            return f"Most {cases} were left undecided: {part.reason.rstrip('.')}."
    if 2 * seen.abandoned > seconds:
        return f"Most of the time went to cases on which the code gave up: {seen.reason.rstrip('.')}."
    if seen.judged < _FEWEST_CASES:
        return f"A verdict needs {_FEWEST_CASES} cases, and {seen.judged} were completed. {_REMEDY}"
    return None


def _too_slow(case: Case) -> str:
    return f"The code seems slow rather than stuck, but gave no answer at {case.n} x {case.m}. {_REMEDY}"


def _explore(seconds: float, seed: int, index: int, jobs: int, examiner: Examiner, listen: Listener) -> None:
    """The job of worker `index`: its share of the tiny classes, for a fifth of the time, and then draws."""
    plan, pending, limits = examiner.plan, examiner.nothing_yet(), 0
    batches = round_of(plan, weighted=examiner.weighted)
    start = reported = time.monotonic()
    deadline = start + seconds / 5

    def report(*, drawn: bool) -> None:
        nonlocal pending, reported
        listen(pending)
        pending, reported = Outcome(drawn=drawn), time.monotonic()

    def examine(case: Case) -> Outcome:
        nonlocal limits
        if (now := time.monotonic()) > reported + _REPORT_SECONDS:
            report(drawn=pending.drawn)
        if now > deadline or limits >= _MOST_LIMITS_IN_A_BATCH:
            raise Enough
        pending.add(outcome := examiner.examine(case))
        if outcome.undecided and outcome.slowest > 1:
            limits += 1
        return outcome

    report(drawn=False)
    if batches[0].suite in ("target", "paper"):
        tiny = islice(tiny_classes(batches[0], plan.scope, Random(seed)), index, None, jobs)
        with suppress(Enough):
            if any(examine(case).failure for case in tiny):
                report(drawn=False)
                return
    report(drawn=True)
    # Workers start at different places in our round, so that a short campaign covers more of it.
    first = 0 if plan.target else index * len(batches) // jobs
    deadline = start + seconds
    for number in count():
        if pending.failure or time.monotonic() > deadline:
            break
        batch, limits = batches[(first + number) % len(batches)], 0
        run_batch(batch, f"{seed:x}/{index}/{number}", plan, examine, reuse=number < len(batches))
    listen(pending)


def settle(campaign: Campaign, seconds: float = SHRINKING_SECONDS) -> None:
    """Repeat the failure in a new process and shrink it. A stall may turn out to be mere slowness."""
    seen = campaign.seen
    if (raw := seen.failure) is None:
        return
    with Examiners(campaign.plan) as examiners:
        if raw.name == TERMINATES:
            seen.failure = as_a_hang(raw, examiners)
            campaign.undecided = None if seen.failure else _too_slow(raw.case)
        elif (again := examiners.examine(raw.case)).failure:
            seen.failure = minimized(again.failure, again.slowest, examiners, seconds)
        else:
            campaign.repeatable = False


def replay(plan: Plan, cases: Iterable[Case]) -> Campaign:
    """Examine just these cases, and let the code under test print."""
    campaign = Campaign(plan)
    seen = campaign.seen
    with Examiners(plan, loud=True) as examiners:
        for case in cases:
            seen.add(outcome := examiners.examine(case))
            campaign.seconds += outcome.slowest
            if outcome.undecided:
                campaign.undecided = f"A limit was reached: {outcome.reason.rstrip('.')}."
            is_large = case.n > MAX_AGENTS or case.m > MAX_CHORES
            if is_large and seen.failure and seen.failure.name == TERMINATES:
                seen.failure = None
                campaign.undecided = f"This instance is too large to check in {plan.patience} seconds."
            if campaign.holds is not True:
                return campaign
    if not seen.judged:
        campaign.undecided = "The instance was rejected as outside the domain of the code under test."
    return campaign


@dataclass(frozen=True)
class MutantTrial:
    """One campaign against one mutant. `killed_by` is None if the mutant survived."""

    mutant: str
    seed: int
    seconds: float
    cases: int
    killed_by: str | None


def attempts(
    plan: Plan, mutants: Sequence[str], seconds: float, seeds: Sequence[int], jobs: int
) -> Iterator[MutantTrial]:
    """A failure kills only if it comes again, and its case is clean without the fault."""
    with Examiners(replace(plan, mutant=None)) as unmutated:
        for mutant, seed in product(mutants, seeds):
            campaign = search(replace(plan, mutant=mutant, database=None), seconds, seed, jobs)
            settle(campaign, seconds=0)
            failure = campaign.seen.failure if campaign.repeatable else None
            control = failure and unmutated.examine(failure.case)
            is_clean = control and control.judged and not control.failure
            killed_by = failure.name if failure and is_clean else None
            yield MutantTrial(mutant, seed, round(campaign.seconds, 2), campaign.seen.cases, killed_by)
