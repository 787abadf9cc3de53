"""What a notion is, and the one parser of claims (`efx(5/4) & fpo`) and conjectures (`leximin -> ef1`)."""

import math
import pkgutil
import re
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, replace
from difflib import get_close_matches
from fractions import Fraction
from typing import Literal, NamedTuple

from oracle.errors import BadInput, Undecided
from oracle.kernel.formulas import FORMULAS, Factor, Formula, loosened
from oracle.kernel.problems import View

Loader = Callable[[str], object]
Breakpoints = Callable[[int, int, Sequence[int] | None, Fraction], Iterable[Fraction]]

_DEMAND = re.compile(r"([^()\s]+)\s*(?:\(\s*(<?)([^()]*)\))?")
_FACTOR = re.compile(
    r"\+?(\d{1,2000}/\d{1,2000}|(\d{1,1000}\.?\d{0,1000}|\.\d{1,1000})(e[+-]?\d{1,3})?)", re.ASCII
)


@dataclass(eq=False)
class Notion:
    """A property of allocations, defined once for checking, searching and proving.

    Args:
        name: What claims call it.
        words: One sentence that says what it means.
        define: A function from a `View` of the allocation to a formula. With `rivals`, it takes the view
            of a rival too, and the formula must hold for every rival.
        title: Its name in a verdict.
        rivals: What the allocation is compared with. "allocations" are the feasible ones, and "partitions"
            ignore the constraints. "trades" are the feasible ones too, but a proof describes each by the
            chores that change hands. "fractional trades" may split chores.
        has_factor: Whether a factor may multiply the right side of each `<=`, as in `efx(5/4)`.
        weighted: Whether it looks at the weights.
        symmetric: Whether the definition stays right when one chore stands for several identical ones,
            and when the agents or the chores are put in another order. Searches and proofs are then far
            shorter.
        breakpoints: For costs 1 and k, a function from the numbers of agents and chores, the weights and
            the factor to every k > 1 at which a verdict can change.
    """

    name: str
    words: str
    define: Callable[..., Formula]
    _: KW_ONLY
    title: str = ""
    rivals: Literal["allocations", "partitions", "trades", "fractional trades"] | None = None
    has_factor: bool = True
    weighted: bool = False
    symmetric: bool = False
    breakpoints: Breakpoints | None = None

    def __post_init__(self) -> None:
        self.title = self.title or self.name

    @property
    def phrase(self) -> str:
        """The title as it stands inside a sentence: "leximin" and "weighted EF1", but "EFX"."""
        is_a_word = self.title.split()[0] in ("Weighted", self.name.capitalize())
        return self.title[0].lower() + self.title[1:] if is_a_word else self.title

    @property
    def is_own(self) -> bool:
        """Whether it was loaded from a user's module."""
        return ":" in self.name

    def scale(self, unit: Fraction) -> Fraction:
        """What turns the sides of its inequalities into the user's units, if the costs have this unit."""
        return unit if (self.has_factor or self.rivals) and not self.is_own else Fraction(1)

    def formula(self, *views: View) -> Formula:
        """The definition for these views. A user's own sees the true costs, and its faults are theirs."""
        try:
            formula = self.define(*(view._in_true_costs() for view in views) if self.is_own else views)
            if not isinstance(formula, FORMULAS):
                raise TypeError(f"it returned {type(formula).__name__}, not a formula")
        except Exception as error:
            if not self.is_own or isinstance(error, Undecided):
                raise
            raise BadInput(f"the notion {self.name} raised {type(error).__name__}: {error}") from error
        return formula


NOTIONS: dict[str, Notion] = {}


def register(*notions: Notion) -> None:
    """Make the notions known to the parser."""
    NOTIONS.update((notion.name, notion) for notion in notions)


@dataclass(frozen=True)
class Demand:
    """A notion with a factor of at most `factor`, or below it if `strict`. None stands for 2 - 1/k."""

    notion: Notion
    factor: Factor | None = Fraction(1)
    strict: bool = False

    def formula(self, *views: View) -> Formula:
        """The notion's formula, loosened by the factor."""
        if self.factor is None:
            raise BadInput(f"{self} needs two costs in each row, in a ratio k that is common to all rows")
        return loosened(self.notion.formula(*views), self.factor, self.strict)

    def __str__(self) -> str:
        if self.factor == 1 and not self.strict:
            return self.notion.name
        return f"{self.notion.name}({'<' * self.strict}{self.factor or '2-1/k'})"


@dataclass(frozen=True)
class Claim:
    """Demands that one allocation should meet together."""

    demands: tuple[Demand, ...]

    @classmethod
    def of(cls, *demands: Demand) -> "Claim":
        """The claim that makes each of these demands once."""
        return cls(tuple({str(demand): demand for demand in demands}.values()))

    def at(self, k: Fraction | None) -> "Claim":
        """The claim with 2 - 1/k filled in. `k` is None for costs that have no common ratio."""
        if k is None:
            return self
        return Claim(tuple(replace(demand, factor=demand.factor or 2 - 1 / k) for demand in self.demands))

    @property
    def symmetric(self) -> bool:
        """Whether identical chores may be grouped, and identical agents ordered."""
        return all(demand.notion.symmetric for demand in self.demands)

    def __str__(self) -> str:
        return " & ".join(map(str, self.demands))


class Conjecture(NamedTuple):
    """Every allocation that meets `premise` meets `claim`. With no premise, some allocation meets `claim`."""

    premise: Claim | None
    claim: Claim

    @property
    def weighted(self) -> bool:
        """Whether one of its notions looks at the weights."""
        return any(demand.notion.weighted for claim in self if claim for demand in claim.demands)

    def __str__(self) -> str:
        return f"{self.premise} -> {self.claim}" if self.premise else str(self.claim)


def parse_claim(text: str, k: Fraction | None = None, load: Loader | None = None) -> Claim:
    """Read a claim. `load` finds the notion that `MODULE:NAME` stands for; by default it is imported."""
    if not isinstance(text, str):
        raise BadInput(f'a claim is text such as "efx & po" or "MODULE:NAME", not {type(text).__name__}')
    if "->" in text:
        raise BadInput(f'{_quoted(text)} is a conjecture; here a claim such as "efx & po" is needed')
    return Claim.of(*(_demand(part.strip(), load or _imported) for part in re.split("[&,]", text))).at(k)


def parse_conjecture(text: str, k: Fraction | None = None, load: Loader | None = None) -> Conjecture:
    """Read a claim, or two claims joined by `->`."""
    *premises, claim = text.split("->")
    if len(premises) > 1:
        raise BadInput(f"{_quoted(text)} has more than one arrow")
    return Conjecture(parse_claim(premises[0], k, load) if premises else None, parse_claim(claim, k, load))


def _demand(text: str, load: Loader) -> Demand:
    if text[:1].isdigit() or text[:1] in (".", "+"):  # A bare factor is EFX's.
        return Demand(NOTIONS["efx"], _factor(text))
    if not (match := _DEMAND.fullmatch(text)):
        found = f"cannot read {_quoted(text)}" if text else "a notion is missing"
        raise BadInput(f'{found}; write a claim as in "efx(5/4) & po"')
    name, strict, factor = match.groups()
    notion = _own_notion(name, load) if ":" in name else NOTIONS.get(name.lower())
    if notion is None:
        nearest = get_close_matches(name.lower(), NOTIONS, 1, 0)[0]
        raise BadInput(f"there is no notion {_quoted(name)}; the nearest is {nearest}")
    if factor is not None and not notion.has_factor:
        raise BadInput(f"{notion.name} takes no factor")
    return Demand(notion) if factor is None else Demand(notion, _factor(factor), bool(strict))


def _factor(text: str) -> Factor | None:
    spelled = text.replace(" ", "").lower()
    if spelled in ("2-1/k", "inf"):
        return math.inf if spelled == "inf" else None
    if not _FACTOR.fullmatch(spelled) or re.search("/0+$", spelled) or Fraction(spelled) < 1:
        raise BadInput(f"{_quoted(text)} is not a factor; write a number of 1 or more such as 5/4, or 2-1/k")
    return Fraction(spelled)


def _own_notion(reference: str, load: Loader) -> Notion:
    notion = copy(found) if isinstance(found := load(reference), Notion) else None
    if notion is None:
        raise BadInput(f"{_quoted(reference)} is not an oracle.notions.Notion")
    notion.name = reference
    return notion


def _imported(reference: str) -> object:
    try:
        return pkgutil.resolve_name(reference)
    except Exception as error:
        raise BadInput(f"cannot load the notion {_quoted(reference)}: {error}") from error


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
