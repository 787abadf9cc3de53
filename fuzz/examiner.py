"""Put one case through its suite, and turn whatever goes wrong into a finding."""

import random
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import oracle
from bichores import ConflictWarning, InternalError, solve
from bichores.algorithms.lwz import lwz
from bichores.model.bivalued import as_bivalued
from fuzz.alarm import OutOfPatience, alarm
from fuzz.case import Case
from fuzz.findings import Finding, Outcome
from fuzz.invariants import certificates, checks, claims, engines, results
from fuzz.invariants.rulebook import Tally, Violation
from fuzz.invariants.run import Returned
from fuzz.loading import load
from fuzz.plan import Plan
from fuzz.watcher import Watcher

_FRAMES_SHOWN = 6
_LONGEST_EVIDENCE = 4000


class Examiner:
    """It runs in a worker process, which may die in the attempt."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._target = load(plan.target) if plan.target else None
        self._watcher: Watcher | None = None
        self._suites: dict[str, Callable[[Case, Tally], None]] = {
            "paper": self._paper,
            "solve": self._solve,
            "check": lambda case, tally: checks.RULES.enforce(checks.Graded(case), tally),
            "oracle": engines.RULES.enforce,
            "target": self._claims,
        }

    def examine(self, case: Case, patience: float) -> Outcome:
        outcome, self._watcher = Outcome(case), None
        start = time.monotonic()
        try:
            with alarm(patience):
                # A copy, so that the outcome's case is free of what a suite caches on it.
                self._suites[case.suite](replace(case), outcome.tally)
        except BaseException as error:  # A target may even call sys.exit.
            if isinstance(error, oracle.Undecided) and not isinstance(error, oracle.FalseWitness):
                outcome.undecided = str(error)
            else:
                finding = self._finding(case, error, patience)
                outcome.finding = replace(
                    finding, evidence=finding.evidence[-_LONGEST_EVIDENCE:], step=self._step()
                )
        outcome.seconds = time.monotonic() - start
        return outcome

    def _paper(self, case: Case, tally: Tally) -> None:
        """The algorithms without `solve`'s own check, so that a fault is named by the lemma it breaks."""
        self._watcher = watcher = Watcher(case, tally)
        lwz(as_bivalued(case.instance), watcher)
        watcher(Returned())

    def _solve(self, case: Case, tally: Tally) -> None:
        algorithms = ("auto", "ef1") if case.weights else ("auto", "lwz")
        self._watcher = watcher = Watcher(case, tally)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ConflictWarning)
            result = solve(case.instance, algorithms[case.seed % 2], case.weights or None, observe=watcher)
        self._watcher = None
        warned = any(warning.category is ConflictWarning for warning in caught)
        solved = results.Solved(case, watcher.run, result, warned)
        results.RULES.enforce(solved, tally)
        certificates.RULES.enforce(solved, tally)

    def _claims(self, case: Case, tally: Tally) -> None:
        assert self._target is not None
        # A target that draws from the global generators does the same again in a replay.
        random.seed(case.seed)
        np.random.seed(case.seed % 2**32)
        value = self._target([list(row) for row in case.costs])
        claims.RULES.enforce(claims.Output(case, self._plan.claims, value), tally)

    def _finding(self, case: Case, error: BaseException, patience: float) -> Finding:
        match error:
            case Violation():
                return Finding(case, error.name, error.statement, error.evidence)
            case OutOfPatience():
                return Finding.stall(case, patience, f"It was stopped here:\n{_frames(error)}")
            case InternalError() if not self._target:
                return Finding(case, "self_check", "bichores passes its own checks.", str(error))
            case oracle.FalseWitness() if not self._target:
                return Finding(
                    case, "true_witness", "The oracle's witnesses pass its exact check.", str(error)
                )
        message = "".join(traceback.format_exception_only(error))[: _LONGEST_EVIDENCE // 2]
        return Finding.crash(case, (_frames(error) + message).rstrip(), type(error).__name__)

    def _step(self) -> str | None:
        if self._watcher is None or not (number := self._watcher.run.counts.total()):
            return None
        return f"{number}, {self._watcher.run.step}"


def _frames(error: BaseException) -> str:
    plumbing = {str(Path(__file__).with_name(name)) for name in ("examiner.py", "alarm.py")}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename not in plumbing]
    return "".join(traceback.format_list(frames[-_FRAMES_SHOWN:]))
