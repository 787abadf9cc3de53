"""Put one case through its suite, and turn whatever goes wrong into a finding."""

import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import oracle
from bichores import ConflictWarning, InputError, Instance, InternalError, solve
from bichores.algorithms.lwz import lwz
from bichores.checks.claims import parse_wording
from bichores.model.allocation import broken_constraints
from bichores.model.bivalued import bivalued_or_none
from bichores.model.constraints import Infeasible
from fuzz.campaign.plan import Outcome, Plan
from fuzz.campaign.targets import VALID, Target, require_domain
from fuzz.harness.findings import Case, Finding, Reject
from fuzz.invariants import Watcher
from fuzz.invariants.checks import CHECKS, ENGINES, Checked
from fuzz.invariants.grading import CHECK_SECONDS, Graded
from fuzz.invariants.results import CERTIFICATES, REFUSALS, RESULTS, Solved
from fuzz.invariants.rulebook import Broken
from fuzz.invariants.runs import Returned
from oracle.notions import Claim

TERMINATES = "terminates"
SLACK = 1.0
"""The seconds by which the clock may exceed a limit on CPU time, so that a busy machine trips no alarm."""

_FRAMES_SHOWN = 6
_LONGEST_EVIDENCE = 4000


class Examiner:
    """The code under test, loaded."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.claim = parse_wording(plan.claims) if plan.claims else Claim(())
        for_weights = [demand for demand in self.claim.demands if demand.notion.weighted]
        codes = filter(None, (plan.target, plan.against))
        self.targets = [Target(code, weights_wanted=bool(for_weights)) for code in codes]
        self.weighted = any(target.weighted for target in self.targets)
        if for_weights and not self.targets[0].weighted:
            raise InputError(f"{for_weights[0]} is about weights. Give the target a parameter named weights.")
        self._watcher: Watcher | None = None
        self._running: Target | None = None
        self._is_steered = not plan.against and any(demand.factor != 1 for demand in self.claim.demands)

    def examine(self, case: Case, patience: float | None = None) -> Outcome:
        """Raises only for an interrupt, and for an error in judging a target, which is not the target's."""
        outcome, patience = Outcome(cases=1), patience or self.plan.patience
        self._watcher = self._running = None
        start = time.monotonic()
        try:
            with alarm(patience) as self._heed_the_alarm:
                getattr(self, f"_{case.suite}")(case, outcome)
        except Reject:
            outcome.rejected = 1
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A target may even call sys.exit.
            judging = bool(self.targets) and self._running is None
            gave_up = isinstance(error, oracle.Undecided) and not isinstance(error, oracle.FalseWitness)
            if gave_up or (judging and isinstance(error, OutOfPatience)):
                outcome.undecided, outcome.reason = 1, str(error).rstrip(".") or "a limit was reached"
                outcome.abandoned = time.monotonic() - start if self._running else 0
            elif judging and not isinstance(error, Broken):
                raise
            else:
                outcome.failure = self._located(self._failure(case, error, patience))
        outcome.seconds = time.monotonic() - start
        return outcome

    def _target(self, case: Case, outcome: Outcome) -> None:
        answers = []
        for target in self.targets:
            self._running = target
            answers.append(Graded(case, target(case)))
            self._heed_the_alarm()
        self._running = None
        outcome.counts[VALID] += 1
        answers[0].enforce(self.claim, outcome.counts, *answers[1:])
        outcome.factor = answers[0].nearness(self.claim) if self._is_steered else 0

    def _paper(self, case: Case, outcome: Outcome) -> None:
        """The algorithms without `solve`'s own check, so that a fault is named by the lemma it breaks."""
        if (costs := bivalued_or_none(case.instance())) is None:
            raise Reject
        self._watcher = watcher = Watcher(case, costs, outcome.counts)
        lwz(costs, watcher)
        watcher(Returned())

    def _solve(self, case: Case, outcome: Outcome) -> None:
        assert case.algorithm
        instance, weights = _instance(case), case.weights or None
        require_domain(case.algorithm, instance, weights)
        costs = None if instance.constrained else bivalued_or_none(instance)
        self._watcher = watcher = Watcher(case, costs, outcome.counts) if costs else None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ConflictWarning)
            try:
                result = solve(instance, case.algorithm, weights, observe=watcher, time_limit=CHECK_SECONDS)
            except Infeasible:
                REFUSALS.enforce(case, outcome.counts)
                return
        self._watcher = None
        warned = any(warning.category is ConflictWarning for warning in caught)
        run = watcher.run if watcher and watcher.run.counts else None
        solved = Solved(case, case.seed, result, run, warned)
        RESULTS.enforce(solved, outcome.counts)
        if case.seed % 3 == 0:  # Certificates take the longest, so only some are checked.
            CERTIFICATES.enforce(solved, outcome.counts)

    def _check(self, case: Case, outcome: Outcome) -> None:
        if broken_constraints(_instance(case), case.bundles):
            raise Reject
        (CHECKS if case.suite == "check" else ENGINES).enforce(Checked(case, case.seed), outcome.counts)

    _oracle = _check

    def _failure(self, case: Case, error: BaseException, patience: float) -> Finding:
        match error:
            case Broken():
                return Finding(case, error.name, error.statement, error.evidence)
            case OutOfPatience():
                return stall(case, patience, f"It was stopped here:\n{_frames(error)}")
            case InternalError() if not self.targets:
                return Finding(case, "self_check", "bichores passes its own checks.", str(error))
            case oracle.FalseWitness() if not self.targets:
                return Finding(case, "true_witness", "The oracle's witnesses pass its check.", str(error))
        message = "".join(traceback.format_exception_only(error))[: _LONGEST_EVIDENCE // 2]
        return crash(case, (_frames(error) + message).rstrip(), type(error).__name__)

    def _located(self, failure: Finding) -> Finding:
        """Add where it happened: at which of the paper's steps, or in which of two algorithms."""
        failure = replace(failure, evidence=failure.evidence[-_LONGEST_EVIDENCE:])
        if self._watcher and (run := self._watcher.run).counts:
            return replace(failure, step=f"{run.counts.total()}, {run.step}")
        if self._running in self.targets[1:]:
            evidence = f"The fault is in the other algorithm, not in the target.\n{failure.evidence}"
            return replace(failure, evidence=evidence, error=f"{failure.error} in the other algorithm")
        return failure


def crash(case: Case, evidence: str, error: str) -> Finding:
    return Finding(case, "no_crash", "The code returns an answer and raises nothing.", evidence, error=error)


def stall(case: Case, seconds: float, place: str = "") -> Finding:
    evidence = f"There was no answer in {seconds:.3g} seconds.\n{place}".strip()
    return Finding(case, TERMINATES, "The code comes to an end.", evidence)


def _instance(case: Case) -> Instance:
    try:
        return case.instance()
    except Infeasible:
        raise Reject from None


def _frames(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    frames[:] = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    return "".join(traceback.format_list(frames[-_FRAMES_SHOWN:]))


class OutOfPatience(BaseException):
    """It is no `Exception`, so that the code under test is unlikely to swallow it."""


@contextmanager
def alarm(seconds: float) -> Iterator[Callable[[], None]]:
    """Raise after this much CPU time, or `SLACK` more on the clock, unless the caller has its own timer.

    A bare `except:` must not turn a hang into an answer or a crash. So the error is raised again when the
    block ends, and by the function that this yields.
    """
    rings: list[OutOfPatience] = []

    def ring(_number: int, _frame: object) -> None:
        rings.append(OutOfPatience())
        raise rings[-1]

    def heed() -> None:
        if rings:
            raise rings[0]

    armed = []
    try:
        if hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread():
            timers = (signal.ITIMER_PROF, signal.SIGPROF, 0), (signal.ITIMER_REAL, signal.SIGALRM, SLACK)
            for timer, number, slack in timers:
                if not signal.getitimer(timer)[0]:
                    armed.append((timer, number, signal.signal(number, ring)))
                    signal.setitimer(timer, seconds + slack)
        yield heed
        heed()
    except (Exception, SystemExit):
        heed()
        raise
    finally:
        for timer, number, handler in armed:
            signal.setitimer(timer, 0)
            signal.signal(number, handler)
