"""What a hunt is asked: a conjecture, and the range of instances on which to test it."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from bichores.api.solve import ALGORITHMS
from bichores.checks.claims import spelled_plainly
from bichores.errors import InputError
from bichores.model.names import counted_range
from bichores.user_code import load, load_function, source_files
from fuzz.campaign.plan import Code, name_of_code
from fuzz.hunt.ratios import Interval
from oracle.domains import Domain
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES
from oracle.notions import Claim, Conjecture, Demand, Notion, parse_claim, parse_conjecture

MOST_VALUES = 10
_MOST_MATRICES_FOR_A_FUNCTION, _MOST_MATRICES_FOR_THE_ORACLE = 10**6, 10**4

Costs = list[list[Any]]
"""Whole numbers, or else Fractions where a user's own code is asked about costs that are not whole."""

_SHORTHANDS = {"factor": "efx(2-1/k) & po", "tight": "efx(2-1/k)"}
_REFERENCE = re.compile(r"[^\s&,()<>:-]+:[^\s&,()<>-]*")


@dataclass(frozen=True)
class Question:
    """A conjecture and a range. It is small and picklable, since it goes to a worker with every shard."""

    name: str  # The conjecture as it was typed.
    agents: range
    chores: range
    costs: Interval | tuple[int, ...] | Domain  # A range of k, listed costs in rising order, or real costs.
    agent_types: int = MOST_AGENTS  # The most different rows.
    chore_types: int = MOST_CHORES  # The most different columns.
    keep: int = 100  # How many counterexamples are confirmed and kept. The others are only counted.
    weights: tuple[int, ...] | None = None
    worst_name: str | None = None
    prove: bool = False  # Whether a certificate is wanted where the conjecture holds.
    code: tuple[tuple[str, str], ...] = ()  # The user's modules that it needs, each with its checksum.
    unit: Fraction = Fraction(1)  # What listed `costs` are multiples of. Only own code can tell it from 1.
    trusts_symmetry: bool = False  # Whether own code is taken to ignore the order, even at small sizes.
    most_lemmas: int | None = None  # How many a checkpoint was begun with, since later releases know more.
    given_function: Callable[[Costs], object] | None = None  # A conjecture that did not come as text.
    target: Code | None = None  # The algorithm whose allocation must meet the claim, as `fuzz` takes it.

    @cached_property
    def loaded_target(self) -> Code | None:
        """The target, with a user's function in place of its `MODULE:FUNCTION`."""
        if isinstance(self.target, str) and self.target not in ALGORITHMS:
            self._load(self.target)
            return load_function(self.target)
        return self.target

    @property
    def stays_here(self) -> bool:
        """Whether it holds a Python function, which other processes cannot load."""
        return self.given_function is not None or callable(self.target)

    @cached_property
    def function(self) -> Callable[[Costs], object] | None:
        """The user's function from costs to True or False, if that is what the conjecture is."""
        if self.given_function or not _REFERENCE.fullmatch(self.name):
            return self.given_function
        found: object = self._load(self.name)
        if isinstance(found, Notion):
            return None
        if callable(found):
            return found
        raise InputError(f"{self.name} is not a function or a notion: its type is {type(found).__name__}.")

    @cached_property
    def conjecture(self) -> Conjecture:
        """The parsed conjecture. Where a `function` decides, it demands nothing."""
        if self.function:
            return Conjecture(None, Claim(()))
        text = _SHORTHANDS.get(self.name.lower(), self.name)
        return parse_conjecture(spelled_plainly(text), load=self._load)

    @cached_property
    def worst(self) -> Notion | None:
        """The notion whose largest least factor is wanted."""
        name = "efx" if self.bounds_a_factor else self.worst_name
        return parse_claim(name, load=self._load).demands[0].notion if name else None

    @property
    def side_claim(self) -> Claim | None:
        """What the allocations must meet among which the factor of `worst` is taken."""
        if self.conjecture.premise:
            return self.conjecture.premise
        measured = self.worst and self.worst.name
        others = tuple(demand for demand in self.conjecture.claim.demands if demand.notion.name != measured)
        return Claim(others) if others else None

    @property
    def demands(self) -> tuple[Demand, ...]:
        """Those on both sides of the conjecture."""
        return tuple(demand for claim in self.conjecture if claim for demand in claim.demands)

    @property
    def notions(self) -> list[Notion]:
        """All that the question mentions."""
        demanded = [demand.notion for demand in self.demands]
        return [*demanded, self.worst] if self.worst else demanded

    @property
    def is_symmetric(self) -> bool:
        """Whether every notion declares that renaming agents and chores changes no verdict."""
        return all(notion.symmetric for notion in self.notions)

    @property
    def own_code(self) -> list[str]:
        """The name of the user's function, or those of the user's notions."""
        own_notions = dict.fromkeys(notion.name for notion in self.notions if notion.is_own)
        return [self.name] if self.function else list(own_notions)

    @cached_property
    def may_depend_on_order(self) -> bool:
        """Whether instances are taken in classes on no more than the word of a user's own code."""
        return self.is_symmetric and bool(self.own_code)

    @property
    def limits_types(self) -> bool:
        """Whether some agents, or some chores, must be alike."""
        return self.agent_types < self.agents[-1] or self.chore_types < self.chores[-1]

    def matrices(self, n: int, m: int) -> int:
        """At least as many as a census has at this size, in all their orders."""
        values = len(self.costs) if isinstance(self.costs, tuple) else 2
        rows, columns = min(n, self.agent_types), min(m, self.chore_types)
        return int(min(values ** (n * m), values ** (rows * columns) * rows**n * columns**m))

    def tries_every_order(self, n: int, m: int) -> bool:
        """Whether the user's own code is shown every member of each class of this size."""
        most = _MOST_MATRICES_FOR_A_FUNCTION if self.function else _MOST_MATRICES_FOR_THE_ORACLE
        return self.may_depend_on_order and not self.trusts_symmetry and self.matrices(n, m) <= most

    @property
    def bounds_a_factor(self) -> bool:
        """Whether it is `factor` or `tight`, which set the largest EFX factor against 2 - 1/k."""
        return self.name.lower() in ("factor", "tight")

    @property
    def is_about_lwz(self) -> bool:
        """Whether the claim is about the allocation that the paper's algorithm returns."""
        return self.name.lower() == "tight"

    @property
    def domain(self) -> Domain | None:
        """The domain of real costs, unless the costs are listed."""
        return self.costs if isinstance(self.costs, Domain) else None

    @property
    def spans_k(self) -> bool:
        """Whether the range holds more than one value of k."""
        return isinstance(self.costs, Interval) and not self.costs.is_point

    @property
    def references(self) -> list[str]:
        """Each `MODULE:NAME` that the question mentions."""
        names = f"{self.name} {self.worst_name or ''} {self.domain.name if self.domain else ''}"
        target = self.target if isinstance(self.target, str) else ""
        return [] if self.given_function else _REFERENCE.findall(f"{names} {target}")

    @property
    def sizes(self) -> list[tuple[int, int]]:
        """Each pair of a number of agents and a number of chores, the smallest first."""
        return [(n, m) for n in self.agents for m in self.chores]

    @property
    def statement(self) -> str:
        """The conjecture in words."""
        premise, claim = self.conjecture
        if self.function:
            return f"{self.name} returns True"
        if self.target or self.is_about_lwz:
            return f"{name_of_code(self.target or 'lwz')} returns an allocation that meets {claim}"
        subject = f"every allocation that meets {premise}" if premise else "some allocation"
        return f"{subject} meets {claim}"

    def checksums(self) -> tuple[tuple[str, str], ...]:
        """The present value of `code`, on this machine."""
        files = {name: path for each in self.references for name, path in source_files(each).items()}
        return tuple((name, checksum(files[name].read_bytes().hex())[:16]) for name in sorted(files))

    def _load(self, reference: str) -> Any:
        """Every process refuses to run other code than the hunt began with."""
        found = load(reference)
        if changed := sorted(set(self.code) ^ set(self.checksums())):
            raise InputError(
                f"The module {changed[0][0]} is not the one that this hunt began with: it was edited, or a "
                "worker has another copy. Make the copies the same, and hunt again."
            )
        return found

    def __getstate__(self) -> dict[str, object]:
        """Leave out what was parsed and loaded. A worker does that for itself."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __str__(self) -> str:
        if isinstance(self.costs, tuple):
            costs = f"costs {', '.join(str(cost * self.unit) for cost in self.costs)}"
        else:
            costs = str(self.costs)
        agents = counted_range(self.agents, "agent", self.agent_types)
        if self.weights:
            weights = f" with weights {':'.join(map(str, self.weights))}"
        else:
            weights = " with equal weights" if self.conjecture.weighted else ""
        return f"{agents}{weights}, {counted_range(self.chores, 'chore', self.chore_types)}, {costs}"


def checksum(content: object) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
