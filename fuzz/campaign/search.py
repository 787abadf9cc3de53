"""Search until the time is up or something fails, make sure of what failed, and make it small."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, islice
from random import Random
from typing import Any

from fuzz.campaign.cases import Enough, round_of, run_batch, tiny_classes
from fuzz.campaign.examiner import TERMINATES, Examiner
from fuzz.campaign.minimizing import as_a_hang, minimized
from fuzz.campaign.plan import MAX_AGENTS, MAX_CHORES, Outcome, Plan
from fuzz.campaign.targets import VALID
from fuzz.campaign.workers import Examiners, Listener
from fuzz.harness.findings import Case
from fuzz.invariants.grading import name_of

SHRINKING_SECONDS = 8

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
    """Try the tiny classes for a fifth of the time, and then draws. Stop at the first failure, which is raw.

    The clock starts once the code under test is loaded. A case that is running when the time is up is
    finished, so that a hang cannot pass for clean.
    """

    def share_out(job: Callable[..., None], deadline: float) -> Outcome:
        shares = [partial(job, deadline, seed, index, jobs) for index in range(jobs)]
        return examiners.run(shares, lambda part: show(seen.cases + part.cases))

    with Examiners(plan, jobs) as examiners:
        seen, start = examiners.run([_load] * jobs), time.monotonic()
        seen.add(share_out(_try_tiny_classes, start + seconds / 5))
        drawn = Outcome() if seen.failure else share_out(_try_draws, start + seconds)
        seen.add(drawn)
        taken = time.monotonic() - start
    undecided = _too_few(seen, drawn, taken * jobs)
    in_time = seen.seconds - max(0, taken - seconds)  # How long the last case had run when the time was up.
    if plan.target and not plan.stays_here and in_time > max(1, seconds / 10):
        undecided = f"The code seems slow: its last case took {seen.seconds:.1f} seconds. {_REMEDY}"
    return Campaign(plan, seed, taken, seen, undecided=None if seen.failure else undecided)


def _too_few(seen: Outcome, drawn: Outcome, seconds: float) -> str | None:
    """Why too few cases got a verdict, if so. The many tiny cases must not outvote the others."""
    for part, cases in (seen, "cases"), (drawn, "cases beyond the tiny ones"):
        if 2 * part.judged < part.cases and part.rejected > part.undecided:
            return f"Most {cases} were rejected. Narrow the costs, or the numbers of agents and chores."
        if 2 * part.judged < part.cases:
            return f"Most {cases} were left undecided: {part.reason}."
    if 2 * seen.abandoned > seconds:
        return f"Most of the time went to cases on which the code gave up: {seen.reason}."
    if seen.judged < _FEWEST_CASES:
        return f"A verdict needs {_FEWEST_CASES} cases, and {seen.judged} were completed. {_REMEDY}"
    return None


def _load(examiner: Examiner, listen: Listener) -> None:
    """Name each of a target's claims, with a count of 0. To run this, a worker imports all that it needs."""
    names = [VALID, *map(name_of, examiner.claim.demands)] if examiner.targets else []
    listen(Outcome(counts=Counter(dict.fromkeys(names, 0))))


def _try_tiny_classes(
    deadline: float, seed: int, index: int, jobs: int, examiner: Examiner, listen: Listener
) -> None:
    batch = round_of(examiner.plan, weighted=examiner.weighted)[0]
    for case in islice(tiny_classes(batch, examiner.plan.scope, Random(seed)), index, None, jobs):
        listen(outcome := examiner.examine(case))
        if outcome.failure or time.monotonic() > deadline:
            return


def _try_draws(
    deadline: float, seed: int, index: int, jobs: int, examiner: Examiner, listen: Listener
) -> None:
    plan, limits = examiner.plan, 0
    batches = round_of(plan, weighted=examiner.weighted)

    def examine(case: Case) -> Outcome:
        nonlocal limits
        if time.monotonic() > deadline or limits >= _MOST_LIMITS_IN_A_BATCH:
            raise Enough
        listen(outcome := examiner.examine(case))
        if outcome.undecided and outcome.seconds > 1:
            limits += 1
        return outcome

    # Workers start at different places in our round, so that a short campaign covers more of it.
    first = 0 if plan.target else index * len(batches) // jobs
    for number in count():
        batch, limits = batches[(first + number) % len(batches)], 0
        failure = run_batch(batch, f"{seed:x}/{index}/{number}", plan, examine, reuse=number < len(batches))
        if failure or time.monotonic() > deadline:
            return


def settle(campaign: Campaign, seconds: float = SHRINKING_SECONDS) -> None:
    """Repeat the failure in a new process and shrink it. A stall may turn out to be mere slowness."""
    seen = campaign.seen
    if (raw := seen.failure) is None:
        return
    with Examiners(campaign.plan) as examiners:
        if raw.name == TERMINATES:
            seen.failure = as_a_hang(raw, examiners)
        elif (again := examiners.examine(raw.case)).failure:
            seen.failure = minimized(again.failure, again.seconds, examiners, seconds)
        else:
            campaign.repeatable = False
    if not seen.failure:
        size = f"{raw.case.n} x {raw.case.m}"
        campaign.undecided = f"The code seems slow rather than stuck, but gave no answer at {size}. {_REMEDY}"


def replay(plan: Plan, cases: Iterable[Case]) -> Campaign:
    """Examine just these cases, and let the code under test print."""
    with Examiners(plan, loud=True) as examiners:
        seen, start = examiners.run([_load]), time.monotonic()
        for case in cases:
            seen.add(examiners.examine(case))
            if seen.failure or seen.undecided:
                break
        campaign = Campaign(plan, None, time.monotonic() - start, seen)
    if seen.failure and seen.failure.name == TERMINATES and (case.n > MAX_AGENTS or case.m > MAX_CHORES):
        seen.failure = None
        campaign.undecided = f"This instance is too large to check in {plan.patience} seconds."
    elif seen.undecided:
        campaign.undecided = f"A limit was reached: {seen.reason}."
    elif not seen.judged:
        campaign.undecided = "The instance was rejected as outside the domain of the code under test."
    return campaign


def try_to_kill(plan: Plan, seconds: float, seed: int, jobs: int) -> dict[str, Any]:
    """One campaign against the plan's mutant, as `--json` prints it. `killed_by` is None if it survived.

    A failure kills only if it comes again, and its case is clean without the fault.
    """
    settle(campaign := search(plan, seconds, seed, jobs), seconds=0)
    failure, killed_by = campaign.seen.failure, None
    if failure and campaign.repeatable:
        control = Examiner(replace(plan, mutant=None)).examine(failure.case)
        killed_by = failure.name if control.judged and not control.failure else None
    effort = {"seconds": round(campaign.seconds, 2), "cases": campaign.seen.cases}
    return {"mutant": plan.mutant, "seed": seed, **effort, "killed_by": killed_by}
