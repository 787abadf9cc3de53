"""What a notion is, and the claims that are made of notions."""

import ast
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from oracle.errors import BadInput
from oracle.kernel.formulas import Any, Factor, Formula, loosened
from oracle.kernel.problems import View
from oracle.kernel.promises import users_formula

Breakpoints = Callable[[int, int, Sequence[int] | None, Fraction], Iterable[Fraction]]


@dataclass(frozen=True, kw_only=True)
class ForAll:
    """The formula `define(p, q)` must hold for every second allocation q, the *rival*.

    Attributes:
        partitions: Rivals need not keep the instance's rules.
        trades: A proof describes a rival by the chores that change hands, so that it serves against many
            allocations. That suits a formula about small changes, and leaves its meaning as it is.
        fractional: Rivals may split chores. They are described as trades.
    """

    partitions: bool = False
    trades: bool = False
    fractional: bool = False


@dataclass(frozen=True, kw_only=True)
class ThereIs:
    """For each agent i, the formula `define(p, q, i)` must hold for some second allocation q, its *witness*.

    Attributes:
        partitions: Witnesses need not keep the instance's rules.
    """

    partitions: bool = False


_RIVALS = {
    "allocations": ForAll(),
    "partitions": ForAll(partitions=True),
    "trades": ForAll(trades=True),
    "fractional trades": ForAll(fractional=True),
}


@dataclass(eq=False)
class Notion:
    """A property of allocations, defined once for checking, searching and proving.

    Args:
        name: What claims call it.
        words: One sentence that says what it means.
        define: A function from a `View` of the allocation to a formula.
        title: Its name in a verdict.
        quantifier: `ForAll()` or `ThereIs()`, if the formula speaks of a second allocation.
        rivals: A short way to give `ForAll`: "allocations", "partitions", "trades" or "fractional trades".
        has_factor: Whether a factor may multiply the right side of each `<=`, as in `efx(5/4)`.
        weighted: Whether it looks at the weights.
        symmetric: The promise that the definition stays right when one chore stands for several identical
            ones, and when the agents or the chores are put in another order. It shortens searches.
        breakpoints: For costs 1 and k, a function from the numbers of agents and chores, the weights and
            the factor to every k > 1 at which a verdict can change. It is a promise too.
    """

    name: str
    words: str
    define: Callable[..., Formula]
    _: KW_ONLY
    title: str = ""
    quantifier: ForAll | ThereIs | None = None
    rivals: str | None = None
    has_factor: bool = True
    weighted: bool = False
    symmetric: bool = False
    breakpoints: Breakpoints | None = None

    def __post_init__(self) -> None:
        self.title = self.title or self.name
        if self.rivals is not None and self.rivals not in _RIVALS:
            raise BadInput(f"rivals is {self.rivals!r}; choose one of {', '.join(_RIVALS)}")
        self.quantifier = self.quantifier or _RIVALS.get(self.rivals or "")
        if not isinstance(self.quantifier, ForAll | ThereIs | None):
            raise BadInput(f"quantifier is {self.quantifier!r}; give ForAll() or ThereIs()")

    @property
    def is_own(self) -> bool:
        """Whether it is a user's. Only the promises of the others have been argued."""
        return self not in BUILT_IN

    @property
    def phrase(self) -> str:
        """The title as it stands inside a sentence: "leximin" and "weighted EF1", but "EFX"."""
        is_a_word = self.title.split()[0] in ("Weighted", self.name.capitalize())
        return self.title[0].lower() + self.title[1:] if is_a_word else self.title

    def scale(self, unit: Fraction) -> Fraction:
        """What turns the sides of its inequalities into the user's units, if the costs have this unit."""
        return unit if (self.has_factor or self.quantifier) and not self.is_own else Fraction(1)

    def formula(self, *arguments: View | int) -> Formula:
        """The definition for an allocation, and for any second allocation and agent that it takes."""
        return users_formula(self.name, self.define, arguments) if self.is_own else self.define(*arguments)


BUILT_IN: set[Notion] = set()
"""The notions of `oracle.notions`, by identity: no copy or subclass is among them."""


@dataclass(frozen=True)
class Demand:
    """A notion with a factor of at most `factor`, or below it if `strict`.

    Attributes:
        factor: None is yet to be filled in, as the `expression` in n if there is one, and else as 2 - 1/k.
    """

    notion: Notion
    factor: Factor | None = Fraction(1)
    strict: bool = False
    expression: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.factor, Fraction | None) and self.factor != math.inf:
            object.__setattr__(self, "factor", Fraction(str(self.factor)))  # 1.1 means 11/10.

    @property
    def needs_k(self) -> bool:
        """Whether the factor is 2 - 1/k."""
        return self.factor is None and not self.expression

    def for_agents(self, n: int) -> "Demand":
        """The demand with n filled in."""
        if not self.expression:
            return self
        try:
            factor = value_at(self.expression, n)
        except ZeroDivisionError:
            raise BadInput(f"the factor of {self} divides by 0 where n is {n}") from None
        if factor < 1:
            raise BadInput(f"the factor of {self} is {factor} where n is {n}, but it must be 1 or more")
        return Demand(self.notion, factor, self.strict)

    @property
    def bound(self) -> Factor:
        """The factor, which must have been filled in."""
        if self.factor is None:
            two_costs = "two costs in each row, in a ratio k that is common to all rows"
            raise BadInput(f"{self} needs {'a number of agents' if self.expression else two_costs}")
        return self.factor

    def allows(self, factor: Factor) -> bool:
        """Whether an allocation with this factor meets the demand."""
        return factor < self.bound if self.strict else factor <= self.bound

    def formula(self, view: View, *others: View | int) -> Formula:
        """The notion's formula, loosened by the factor."""
        bound = self.for_agents(view.n).bound if self.factor is None else self.factor
        formula = self.notion.formula(view, *others)
        return formula if bound == 1 and not self.strict else loosened(formula, bound, self.strict)

    def expanded(self, view: View, others: Iterable[View]) -> list[Formula]:
        """What must all hold once the quantifier is written out over these second allocations."""
        if isinstance(self.notion.quantifier, ThereIs):
            others = list(others)
            return [Any(self.formula(view, other, agent) for other in others) for agent in view.agents]
        if self.notion.quantifier is None:
            return [self.formula(view)]
        if self.notion.quantifier.fractional:
            raise BadInput(f"{self} is not linear in the costs")
        return [self.formula(view, other) for other in others]

    def __str__(self) -> str:
        if self.factor == 1 and not self.strict:
            return self.notion.name
        return f"{self.notion.name}({'<' if self.strict else ''}{self.factor or self.expression or '2-1/k'})"


@lru_cache
def value_at(expression: str, n: int) -> Fraction:
    """The value of whole numbers and n, joined by + - * / and brackets. Anything else is a SyntaxError."""
    signs = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}

    def value(node: ast.expr) -> Fraction:
        match node:
            case ast.Name("n"):
                return Fraction(n)
            case ast.Constant(int(number)):
                return Fraction(number)
            case ast.BinOp(left, sign, right) if type(sign) in signs:
                return Fraction(signs[type(sign)](value(left), value(right)))
        raise SyntaxError(expression)

    return value(ast.parse(expression, mode="eval").body)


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
        return Claim(tuple(replace(one, factor=2 - 1 / k) if one.needs_k else one for one in self.demands))

    def for_agents(self, n: int) -> "Claim":
        """The claim with n filled in."""
        return Claim(tuple(demand.for_agents(n) for demand in self.demands))

    @property
    def symmetric(self) -> bool:
        """Whether it is known, and not merely promised, that renaming agents and chores changes nothing."""
        return all(demand.notion.symmetric and not demand.notion.is_own for demand in self.demands)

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
