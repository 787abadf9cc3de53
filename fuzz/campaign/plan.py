"""What a campaign tests, on which instances, and what comes of each."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

from bichores.api.solve import ALGORITHMS
from bichores.errors import InputError
from bichores.model.exact import exact, quoted, scaled_to_integers
from bichores.model.instance import Instance
from bichores.model.shares import read_weights
from fuzz.harness.commands import read_sizes
from fuzz.harness.findings import Case, Finding, Matrix

MAX_AGENTS, MAX_CHORES = 10, 50
"""The default sizes. A user may ask for up to `_LARGER` times as many."""
TWO_LEVELS = ("bivalued", "binary")
COSTS = (*TWO_LEVELS, "personal", "positive", "any")
NO_CRASH, TERMINATES = "no_crash", "terminates"

Code = str | Callable[..., Any]
"""A function, its `MODULE:FUNCTION`, or the name of one of our algorithms."""

_LARGER = 10
_MOST_DIGITS = 100


@dataclass(frozen=True)
class Domain:
    """The matrices that may be sent. `costs` is one of `COSTS`, and a `k` of None is any ratio."""

    costs: str = "bivalued"
    k: Fraction | None = None
    agents: range = range(1, MAX_AGENTS + 1)
    chores: range = range(1, MAX_CHORES + 1)

    def __contains__(self, costs: Matrix) -> bool:
        if len(costs) not in self.agents or len(costs[0]) not in self.chores:
            return False
        values = set(chain.from_iterable(costs))
        match self.costs:
            case "bivalued" if self.k:
                return values == set(self.k.as_integer_ratio())
            case "bivalued":
                return len(values) == 2 and 0 not in values
            case "binary":
                return values == {0, 1}
            case "personal":
                return 0 not in values and all(len(set(row)) <= 2 for row in costs)
        return self.costs == "any" or 0 not in values


@dataclass(frozen=True)
class Plan:
    """What is tested.

    With a `target`, its `claims` are, on their own or `against` another algorithm. Without one, bichores
    itself is: one `algorithm` or everything, with the fault `mutant` if one is named. It then gets every
    kind of costs, unless `one_kind` holds it to the domain's.
    """

    target: Code | None = None
    claims: str = ""
    against: Code | None = None
    domain: Domain = Domain()
    one_kind: bool = False
    algorithm: str | None = None
    mutant: str | None = None
    database: Path | None = None

    @property
    def patience(self) -> int:
        """The seconds that one case may take. Ours may call the oracle several times."""
        return 10 if self.target else 30


def read_plan(
    target: Code | None,
    claims: str,
    against: Code | None,
    *,
    costs: str | None,
    k: object,
    agents: object,
    chores: object,
    dashes: str,
) -> Plan:
    """Read the options that the command and `assert_claims` share. Messages put `dashes` before a name."""
    for code in target, against:
        if code == "" or not (code is None or isinstance(code, str) or callable(code)):
            raise InputError(f"{code!r} is no algorithm. Write MODULE:FUNCTION, such as mine:divide.")
    if against and not claims:
        raise InputError(f"Name the notion on which to compare the two algorithms, as in {dashes}claims efx.")
    if costs is not None and costs not in COSTS:
        raise InputError(f"{dashes}costs cannot be {quoted(costs)}. Choose from {', '.join(COSTS)}.")
    if k is not None and costs not in (None, "bivalued"):
        raise InputError(f"{dashes}k is the ratio of bivalued costs. Leave it out with other costs.")
    domain = Domain(
        costs or "bivalued",
        None if k is None else _ratio(f"{dashes}k", k),
        _sizes(f"{dashes}agents", agents, MAX_AGENTS),
        _sizes(f"{dashes}chores", chores, MAX_CHORES),
    )
    if domain.agents[-1] == domain.chores[-1] == 1 and domain.costs in TWO_LEVELS:
        raise InputError(f"Two costs need two cells. Raise {dashes}agents or {dashes}chores.")
    if isinstance(target, str) and target in ALGORITHMS and not claims:  # It is held to its own promise.
        return Plan(domain=domain, one_kind=bool(costs or k), algorithm=target)
    return Plan(target, claims, against, domain, one_kind=bool(costs or k or target))


def _sizes(flag: str, given: object, default: int) -> range:
    """A single number is the most."""
    text = f"{given.start}..{given.stop - 1}" if isinstance(given, range) and given.step == 1 else str(given)
    sizes = read_sizes(flag, text)
    if sizes[-1] > _LARGER * default:
        raise InputError(f"{flag} {text}: the fuzzer goes up to {_LARGER * default}.")
    return sizes if ".." in text else range(1, sizes.stop)


def _ratio(flag: str, given: object) -> Fraction:
    try:
        k = exact(given)
    except InputError as error:
        raise InputError(f"{flag}: {error}.") from None
    if k <= 1:
        raise InputError(f"{flag} must be above 1, not {given}.")
    if k.numerator >= 10**_MOST_DIGITS:
        raise InputError(f"{flag} has more than {_MOST_DIGITS} digits, which is the limit.")
    return k


@dataclass(frozen=True)
class Trial(Case):
    """A case, and the suite of checks to put it through. `seed` decides whatever else a suite must choose."""

    suite: str = "target"
    seed: int = 0
    algorithm: str | None = None

    @classmethod
    def of(cls, instance: Instance, weights: Any, seed: int = 0) -> "Trial":
        """A target's case from a user's own instance and weights, which are scaled to whole numbers."""
        shares = [] if weights is None else scaled_to_integers(read_weights(instance, weights))[0]
        return cls(instance.tolist(), list(shares), instance.constraints(), seed=seed)


@dataclass(frozen=True)
class Failure(Finding):
    """A finding of the fuzzer.

    `step` is the last step of the run, where there was one. `error` is the type of exception or the way in
    which the process ended, which tells one crash from another. `smallest` says that every instance with
    fewer agents and chores in all, and the same costs, was tried and passed.
    """

    case: Trial
    step: str | None = None
    error: str | None = None
    smallest: bool = False

    @classmethod
    def crash(cls, trial: Trial, evidence: str, error: str) -> "Failure":
        return cls(trial, NO_CRASH, "The code returns an answer and raises nothing.", evidence, error=error)

    @classmethod
    def stall(cls, trial: Trial, seconds: float, place: str = "") -> "Failure":
        evidence = f"There was no answer in {seconds:.3g} seconds.\n{place}".strip()
        return cls(trial, TERMINATES, "The code comes to an end.", evidence)

    def is_like(self, other: "Failure") -> bool:
        return (self.name, self.error) == (other.name, other.error)


@dataclass
class Outcome:
    """What came of one case, or of several added up.

    Attributes:
        cases: How many there were.
        rejected: Those outside the domain of the code under test.
        undecided: Those in which a limit was reached.
        reason: The last such limit.
        slowest: The most seconds that one case took.
        abandoned: The seconds that a target spent on cases on which it then gave up.
        counts: How often each claim held, each invariant was exercised and each branch ran.
        failure: The first one.
        drawn: Whether Hypothesis drew these cases or their neighbours. The others are tiny or given.
    """

    cases: int = 0
    rejected: int = 0
    undecided: int = 0
    reason: str = ""
    slowest: float = 0
    abandoned: float = 0
    counts: Counter[str] = field(default_factory=Counter)
    failure: Failure | None = None
    drawn: bool = False

    @property
    def judged(self) -> int:
        return self.cases - self.rejected - self.undecided

    def add(self, other: "Outcome") -> None:
        self.cases += other.cases
        self.rejected += other.rejected
        self.undecided += other.undecided
        self.reason = other.reason or self.reason
        self.slowest = max(self.slowest, other.slowest)
        self.abandoned += other.abandoned
        self.counts.update(other.counts)
        self.failure = self.failure or other.failure


def name_of_code(code: Code) -> str:
    """How a test would refer to it. A lambda or a partial function has no name of its own."""
    if isinstance(code, str):
        return code
    name: str = getattr(code, "__name__", "")
    return name if name.isidentifier() else "algorithm"
