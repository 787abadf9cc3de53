"""What the fuzzer's harness costs on one core, and how soon a rare fault is found and made small."""

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from benchmarks.measure import Row, seconds
from fuzz.campaign.cases import round_of, run_batch
from fuzz.campaign.examiner import Examiner
from fuzz.campaign.plan import Outcome, Plan, Scope
from fuzz.campaign.search import search, settle
from fuzz.harness.findings import Case, Matrix
from fuzz.invariants.grading import Graded
from oracle.notions import NOTIONS

_SECONDS = 10
_SEEDS = range(1, 6)


def round_robin(costs: Matrix) -> Matrix:
    """The agents take turns to pick their cheapest chore, which is EF1."""
    left, bundles = set(range(len(costs[0]))), [list[int]() for _ in costs]
    for turn in range(len(left)):
        agent = turn % len(costs)
        bundles[agent].append(chore := min(left, key=costs[agent].__getitem__))
        left.remove(chore)
    return bundles


def rows() -> Iterator[Row]:
    plan = Plan(f"{__name__}:round_robin", "ef1")
    cases, fuzzed, plain = _one_round(plan), 0.0, 0.0
    for _ in range(3):  # They take turns, so that the machine's drift falls on both.
        fuzzed = max(fuzzed, _cases_a_second(plan))
        plain = max(plain, _plain_loop(cases))
    result = f"{fuzzed / plain:.2f} of its rate ({fuzzed:,.0f} and {plain:,.0f} cases a second)"
    yield Row("fuzz round robin for EF1, against a plain loop", result, "0.2", fuzzed >= plain / 5)

    own, unaided = _cases_a_second(Plan()), _one_case_a_draw(Plan())
    result = f"{own / unaided:.1f} times ({own:,.0f} and {unaided:,.0f} cases a second)"
    yield Row("fuzz with every invariant, against one case for each draw of Hypothesis", result)

    found = [_rare_fault(seed) for seed in _SEEDS]
    n, m, finding, shrinking = (max(column) for column in zip(*found, strict=True))
    result = f"at worst {n} x {m}, found in {finding:.1f} s and shrunk in {shrinking:.1f} s"
    met = n <= 5 and m <= 15 and shrinking <= 10
    yield Row("a rare fault as a black box, on five seeds", result, "5 x 15, shrunk in 10 s", met)


def _cases_a_second(plan: Plan) -> float:
    """As the command runs it, with one worker process."""
    campaign = search(plan, _SECONDS, seed=1)
    if not campaign.holds:
        raise RuntimeError(f"The campaign did not come out clean: {campaign}")
    return campaign.seen.cases / campaign.seconds


def _one_round(plan: Plan) -> list[Case]:
    """The fuzzer's own cases, drawn but not examined."""
    cases: list[Case] = []

    def keep(case: Case) -> Outcome:
        cases.append(case)
        return Outcome()

    for batch in round_of(plan):
        run_batch(batch, "1", plan, keep)
    return cases


def _plain_loop(cases: list[Case]) -> float:
    """The same target and the same check as the fuzzer's, on cases that were drawn beforehand."""
    ef1 = NOTIONS["ef1"]
    return len(cases) / seconds(lambda: [Graded(t, round_robin(t.costs)).factor(ef1) for t in cases], 3)


def _one_case_a_draw(plan: Plan) -> float:
    batches, examiner = [replace(batch, neighbours=0) for batch in round_of(plan)], Examiner(plan)
    taken = seconds(lambda: [run_batch(batch, "1", plan, examiner.examine) for batch in batches])
    return sum(batch.draws for batch in batches) / taken


def _rare_fault(seed: int) -> tuple[int, int, float, float]:
    """The size of the finding, and the seconds for finding it and for shrinking it."""
    plan = Plan("fuzz.mutants:without_reindexing", "po,efx", scope=Scope(k=Fraction(2)))
    campaign, start = search(plan, 60, seed), time.perf_counter()
    settle(campaign)
    if (failure := campaign.seen.failure) is None:
        raise RuntimeError(f"The fault was not found with seed {seed}.")
    return failure.case.n, failure.case.m, campaign.seconds, time.perf_counter() - start
