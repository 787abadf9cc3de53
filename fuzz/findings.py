"""What comes of examining a case."""

from dataclasses import dataclass, field

from fuzz.case import Case
from fuzz.invariants.rulebook import Tally

NO_CRASH, TERMINATES = "no_crash", "terminates"


@dataclass(frozen=True)
class Finding:
    """The invariant fails on this case. `step` is the last step of the run, where there was a run."""

    case: Case
    invariant: str
    statement: str
    evidence: str
    step: str | None = None
    error: str | None = None
    """The type of exception, which tells one crash from another."""

    @classmethod
    def crash(cls, case: Case, evidence: str, error: str) -> "Finding":
        return cls(case, NO_CRASH, "The code returns an answer and raises nothing.", evidence, error=error)

    @classmethod
    def stall(cls, case: Case, seconds: float, place: str = "") -> "Finding":
        evidence = f"There was no answer in {seconds:.3g} seconds.\n{place}".strip()
        return cls(case, TERMINATES, "The code comes to an end.", evidence)

    def is_like(self, other: "Finding") -> bool:
        return (self.invariant, self.error) == (other.invariant, other.error)


@dataclass
class Outcome:
    """`undecided` is the oracle's reason, if it gave up before the last invariant."""

    case: Case
    tally: Tally = field(default_factory=Tally)
    finding: Finding | None = None
    undecided: str | None = None
    seconds: float = 0
