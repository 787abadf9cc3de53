"""Search until the time is up or something fails, and make sure of what failed."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from fuzz.case import Case
from fuzz.findings import TERMINATES, Finding, Outcome
from fuzz.invariants.rulebook import Tally
from fuzz.plan import MAX_AGENTS, MAX_CHORES, Plan
from fuzz.pool import Pool
from fuzz.shrinking import shrink

SHRINKING_SECONDS = 20
_RETRY_SECONDS = 12
_FEW_AGENTS = 5
_FEWEST_CASES = 30
_PROMPT_SECONDS = 0.1
_REMEDY = "Raise --time, or ask for smaller instances with --agents and --chores."


@dataclass
class Campaign:
    """What has been seen so far. `undecided` says why the whole proves nothing, if so."""

    plan: Plan
    seconds: float = 0
    cases: int = 0
    tally: Tally = field(default_factory=Tally)
    oracle_gave_up: int = 0
    finding: Finding | None = None
    repeatable: bool = True
    undecided: str | None = None

    @property
    def holds(self) -> bool | None:
        return False if self.finding else None if self.undecided else True

    def record(self, outcome: Outcome) -> None:
        self.cases += 1
        self.tally.update(outcome.tally)
        self.oracle_gave_up += outcome.undecided is not None
        self.finding = outcome.finding


def search(
    plan: Plan, seconds: float, seed: int, jobs: int, show: Callable[[Campaign], None] = lambda _: None
) -> Campaign:
    """Stop at the first finding, which is raw. The clock starts once the code under test is loaded."""
    campaign, slowest = Campaign(plan), 0.0
    with Pool(plan) as pool:
        pool.search(seed, jobs)
        start = time.monotonic()
        while campaign.seconds < seconds and not campaign.finding:
            if outcome := pool.next_outcome(plan.patience):
                campaign.record(outcome)
                slowest = max(slowest, outcome.seconds)
            campaign.seconds = time.monotonic() - start
            show(campaign)
        if plan.target and not campaign.finding:
            _heed_unfinished_calls(campaign, pool, slowest)
    if campaign.holds and (count := campaign.cases - campaign.oracle_gave_up) < _FEWEST_CASES:
        campaign.undecided = f"A verdict needs {_FEWEST_CASES} cases, and {count} were completed. {_REMEDY}"
    return campaign


def _heed_unfinished_calls(campaign: Campaign, pool: Pool, slowest: float) -> None:
    """A target that is stuck or crawling when the time is up must not pass for clean."""
    if case := pool.running_longer_than(max(1, 10 * slowest)):
        campaign.finding = Finding.stall(case, campaign.plan.patience)
    elif case := pool.running_longer_than(max(1, campaign.seconds / 10)):
        campaign.undecided = _too_slow(case)


def _too_slow(case: Case) -> str:
    return f"The code seems slow rather than stuck, but gave no answer at size {case.n} x {case.m}. {_REMEDY}"


def settle(campaign: Campaign, seconds: float = SHRINKING_SECONDS) -> None:
    """Repeat the finding in a new process and shrink it. A stall may turn out to be mere slowness."""
    plan, finding = campaign.plan, campaign.finding
    if finding is None:
        return
    with Pool(plan) as pool:
        if finding.invariant == TERMINATES:
            _settle_stall(campaign, finding, pool)
            return
        first = pool.examine(finding.case, plan.patience)
        campaign.repeatable = first.finding is not None
        if first.finding:
            patience = min(plan.patience, max(1, 3 * first.seconds))
            campaign.finding, _ = shrink(
                first.finding, plan, lambda c: pool.examine(c, patience).finding, seconds
            )


def seek_fewer_agents(campaign: Campaign, seed: int, jobs: int) -> None:
    """Search again among smaller instances, for a fault whose failures no single cut makes smaller."""
    deadline = time.monotonic() + _RETRY_SECONDS
    while (finding := campaign.finding) and campaign.repeatable and finding.case.n > _FEW_AGENTS:
        if finding.invariant == TERMINATES or time.monotonic() > deadline:
            return
        agents, chores = max(_FEW_AGENTS, finding.case.n * 2 // 3), max(2, finding.case.m)
        plan = replace(campaign.plan, max_agents=agents, max_chores=chores, database=None)
        retry = search(plan, _RETRY_SECONDS, seed, jobs)
        if not (retry.finding and retry.finding.is_like(finding)):
            return
        settle(retry, _RETRY_SECONDS)
        if not (
            retry.repeatable and retry.finding.is_like(finding) and retry.finding.case.n < finding.case.n
        ):
            return
        campaign.finding = retry.finding


def _settle_stall(campaign: Campaign, stall: Finding, pool: Pool) -> None:
    """It is a hang if, with any one agent or chore less, the answer comes a hundred times sooner.

    An exhaustive search slows down by a far smaller step.
    """
    plan, values = campaign.plan, sorted({cost for row in stall.case.costs for cost in row})
    # The first call may have imports or compiling to do, which must not pass for a stall.
    if plan.target and (trivial := pool.examine(Case("target", [values]), plan.patience).finding):
        campaign.finding = trivial
        return
    smallest, at_the_edge = shrink(
        stall,
        plan,
        lambda case: pool.examine(case, _PROMPT_SECONDS).finding,
        SHRINKING_SECONDS,
        cuts_only=True,
    )
    campaign.finding = pool.examine(smallest.case, plan.patience).finding if at_the_edge else None
    if campaign.finding is None:
        campaign.undecided = _too_slow(stall.case)


def replay(plan: Plan, cases: Iterable[Case]) -> Campaign:
    """Examine just these cases, and let the code under test print."""
    campaign = Campaign(plan)
    with Pool(plan, loud=True) as pool:
        for case in cases:
            outcome = pool.examine(case, plan.patience)
            campaign.record(outcome)
            campaign.seconds += outcome.seconds
            if outcome.undecided:
                campaign.undecided = f"The oracle gave up: {outcome.undecided}."
            large = case.n > MAX_AGENTS or case.m > MAX_CHORES
            if large and outcome.finding and outcome.finding.invariant == TERMINATES:
                campaign.finding = None
                campaign.undecided = f"This instance is too large to check in {plan.patience} seconds."
            if campaign.holds is not True:
                break
    return campaign
