"""What a campaign tests, on which instances, and what comes of each."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, product
from pathlib import Path
from typing import Any

from bichores.api.solve import ALGORITHMS
from bichores.errors import InputError
from fuzz.harness.commands import can_be_drawn, read_domain, read_number, read_sizes
from fuzz.harness.findings import Finding, Matrix
from oracle.domains import DOMAINS, Domain

MAX_AGENTS, MAX_CHORES = 10, 50
"""The default sizes. A user may ask for up to `_LARGER` times as many."""
BIVALUED = DOMAINS["bivalued"]

Code = str | Callable[..., Any]
"""A function, its `MODULE:FUNCTION`, or the name of one of our algorithms."""

_LARGER = 10
_MOST_DIGITS = 100


@dataclass(frozen=True)
class Scope:
    """The matrices that may be sent: those of a domain, at these sizes. A `k` of None is any ratio."""

    domain: Domain = BIVALUED
    k: Fraction | None = None
    agents: range = range(1, MAX_AGENTS + 1)
    chores: range = range(1, MAX_CHORES + 1)

    @property
    def has_two_costs(self) -> bool:
        """Whether the paper's algorithm takes its matrices."""
        return self.domain.lies_in("bivalued") or self.domain.lies_in("binary")

    def up_to(self, n: float = math.inf, m: float = math.inf) -> "Scope":
        """The same with at most n agents and m chores, as far as it allows so few."""
        agents = self.agents[: max(1, sum(size <= n for size in self.agents))]
        chores = self.chores[: max(1, sum(size <= m for size in self.chores))]
        return Scope(self.domain, self.k, agents, chores)

    def __contains__(self, costs: Matrix) -> bool:
        if len(costs) not in self.agents or len(costs[0]) not in self.chores or costs not in self.domain:
            return False
        return self.k is None or set(chain.from_iterable(costs)) == set(self.k.as_integer_ratio())


@dataclass(frozen=True)
class Plan:
    """What is tested.

    With a `target`, its `claims` are, on their own or `against` another algorithm. Without one, bichores
    itself is: one `algorithm` or everything, with the fault `mutant` if one is named. It then gets every
    kind of costs, unless `one_kind` holds it to the scope's domain.
    """

    target: Code | None = None
    claims: str = ""
    against: Code | None = None
    scope: Scope = Scope()
    one_kind: bool = False
    algorithm: str | None = None
    mutant: str | None = None
    database: Path | None = None

    @property
    def stays_here(self) -> bool:
        """Whether it holds a Python function, which other processes cannot load."""
        return callable(self.target) or callable(self.against)

    @property
    def patience(self) -> int:
        """The seconds that one case may take. Ours may call the oracle several times."""
        return 10 if self.target else 30


def read_plan(
    target: Code | None,
    claims: str,
    against: Code | None,
    costs: str | None,
    k: Any,
    agents: Any,
    chores: Any,
) -> Plan:
    """Read the options that the command and `assert_claims` share."""
    require_code(target)
    require_code(against)
    if against and not claims:
        raise InputError("Name the notion on which to compare the two algorithms, as in --claims efx.")
    domain = BIVALUED if costs is None else read_domain(costs)
    if k is not None and not domain.lies_in("bivalued"):
        raise InputError("--k is the ratio of bivalued costs. Leave it out with other costs.")
    ns, ms = _sizes("--agents", agents, MAX_AGENTS), _sizes("--chores", chores, MAX_CHORES)
    scope = Scope(domain, None if k is None else _ratio(k), ns, ms)
    if ns[-1] == ms[-1] == 1 and scope.has_two_costs:
        raise InputError("Two costs need two cells. Raise --agents or --chores.")
    ends = product((ns[0], ns[-1]), (ms[0], ms[-1]))
    if domain.references and not any(can_be_drawn(domain, n, m) for n, m in ends):
        raise InputError(f"--costs {domain.name}: no costs of these sizes were found in this domain.")
    if isinstance(target, str) and target in ALGORITHMS and not claims:  # It is held to its own promise.
        return Plan(scope=scope, one_kind=bool(costs or k), algorithm=target)
    return Plan(target, claims, against, scope, one_kind=bool(costs or k))


def require_code(code: object) -> None:
    """Refuse what is given as an algorithm, but cannot be one."""
    if code == "" or not (code is None or isinstance(code, str) or callable(code)):
        raise InputError(f"{code!r} is no algorithm. Write MODULE:FUNCTION, such as mine:divide.")


def _sizes(flag: str, given: object, default: int) -> range:
    """A single number is the most."""
    sizes = read_sizes(flag, given)
    if sizes[-1] > _LARGER * default:
        raise InputError(f"{flag} {given}: the fuzzer goes up to {_LARGER * default}.")
    return sizes if isinstance(given, range) or ".." in str(given) else range(1, sizes.stop)


def _ratio(given: object) -> Fraction:
    k = read_number("--k", given, like="4 or 7/2")
    if k <= 1:
        raise InputError(f"--k must be above 1, not {given}.")
    if k.numerator >= 10**_MOST_DIGITS:
        raise InputError(f"--k has more than {_MOST_DIGITS} digits, which is the limit.")
    return k


@dataclass(frozen=True)
class Batch:
    """One run of Hypothesis.

    Its `extras` are any of "weights", "conflicts" (on hard chores), "constraints" (copies, loads, pins and
    conflicts) and "hours" (with groups that must be apart). Our own cases have weights, constraints and hours
    a little over half of the time. "tight" asks for long numbers under load limits that leave no room.
    """

    name: str  # Its folder in the example database.
    suite: str
    scopes: list[Scope]  # Each case comes from one of these.
    draws: int
    neighbours: int  # How many small changes follow each draw.
    extras: Sequence[str] = ()
    algorithm: str | None = None


@dataclass
class Outcome:
    """What came of one case, or of several added up."""

    cases: int = 0
    rejected: int = 0  # Those outside the domain of the code under test.
    undecided: int = 0  # Those in which a limit was reached.
    reason: str = ""  # The last such limit.
    seconds: float = 0  # What the last case took.
    abandoned: float = 0  # The seconds that a target spent on cases on which it then gave up.
    counts: Counter[str] = field(default_factory=Counter)  # Of each claim, invariant and branch.
    failure: Finding | None = None  # The first one.
    factor: float = 0  # For one case, how near a target came to the factor that it claims. 1 is at the limit.

    @property
    def judged(self) -> int:
        return self.cases - self.rejected - self.undecided

    def add(self, other: "Outcome") -> None:
        self.cases += other.cases
        self.rejected += other.rejected
        self.undecided += other.undecided
        self.reason = other.reason or self.reason
        self.seconds = other.seconds or self.seconds
        self.abandoned += other.abandoned
        self.counts.update(other.counts)
        self.failure = self.failure or other.failure


def name_of_code(code: Code) -> str:
    """How a test would refer to it. A lambda or a partial function has no name of its own."""
    if isinstance(code, str):
        return code
    name: str = getattr(code, "__name__", "")
    return name if name.isidentifier() else "algorithm"
