"""The language of the definitions: linear inequalities, joined by "at least so many of these".

Variables are numbered, and are never negative. They stand for how many chores an agent holds, or else
for costs. A formula without variables is simply true or false.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NoReturn, TypeAlias

Number: TypeAlias = int | Fraction
Factor: TypeAlias = Fraction | float  # The only float is math.inf.
Term: TypeAlias = "Linear | Number"
Formula: TypeAlias = "Inequality | AtLeast | bool"


def _has_no_truth_value(*_unknowns: object) -> NoReturn:
    raise TypeError(
        "a cost, a count or a formula may be unknown, so compare with <=, <, >= or >, "
        "and use All, Any, Not and Implies, not all, any, not, if, =="
    )


class Linear:
    """`constant`, plus each variable times its coefficient in `terms`. Comparing two gives a formula."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, Number], constant: Number = 0) -> None:
        self.terms, self.constant = terms, constant

    def __add__(self, other: Term) -> "Linear":
        if (other := linear(other)).terms:
            return combination([(1, self), (1, other)])
        return Linear(self.terms, self.constant + other.constant)  # The two sums share their terms.

    def __sub__(self, other: Term) -> "Linear":
        if (other := linear(other)).terms:
            return combination([(1, self), (-1, other)])
        return Linear(self.terms, self.constant - other.constant)

    def __rsub__(self, other: Term) -> "Linear":
        return combination([(-1, self), (1, other)])

    def __mul__(self, other: Term) -> "Linear":
        return self if type(other) is int and other == 1 else combination([(other, self)])

    def __truediv__(self, other: Number) -> "Linear":
        return self if other == 1 else self * Fraction(1, other)

    def __le__(self, other: Term) -> "Inequality":
        return Inequality(self, linear(other))

    def __lt__(self, other: Term) -> "Inequality":
        return Inequality(self, linear(other), strict=True, takes_factor=False)

    def __ge__(self, other: Term) -> "Inequality":
        return linear(other) <= self

    def __gt__(self, other: Term) -> "Inequality":
        return linear(other) < self

    __radd__, __rmul__ = __add__, __mul__

    __bool__ = __eq__ = _has_no_truth_value


def linear(term: Term) -> Linear:
    """The term itself, or an exact number as a term."""
    if isinstance(term, Linear):
        return term
    if not isinstance(term, int | Fraction):
        raise TypeError(f"{term!r} is not exact; use whole numbers and fractions.Fraction")
    return Linear({}, term)


def combination(products: Iterable[tuple[Term, Term]]) -> Linear:
    """The sum of the products of these pairs. One of each pair must be known."""
    terms: dict[int, Number] = {}
    constant: Number = 0
    for known, other in products:
        if type(known) is not int:
            known, other = linear(known), linear(other)
            if known.terms:
                known, other = other, known
            if known.terms:
                raise TypeError("a product of two unknowns is not linear")
            known = known.constant
        if type(other) is int:
            constant += known * other
        elif known:
            other = linear(other)
            constant += known * other.constant
            for variable, coefficient in other.terms.items():
                terms[variable] = terms.get(variable, 0) + known * coefficient
    return Linear(terms, constant)


@dataclass(slots=True, eq=False)
class Inequality:
    """`load <= bound`, or `load < bound` if strict. A notion's factor multiplies the bounds that take one."""

    load: Linear
    bound: Linear
    strict: bool = False
    takes_factor: bool = True

    __bool__ = __eq__ = _has_no_truth_value


@dataclass(slots=True, eq=False)
class AtLeast:
    """At least `count` of the parts hold. `about` names the agent, other agent or chore, for a witness."""

    count: int
    parts: list[Formula]
    about: dict[str, int] = field(default_factory=dict)

    __bool__ = __eq__ = _has_no_truth_value


FORMULAS = (Inequality, AtLeast, bool)


def All(*parts: "Formula | Iterable[Formula]", **about: int) -> AtLeast:
    """Every part holds. An argument is a formula, or a list or generator of them."""
    listed: list[Formula] = []
    for part in parts:
        listed += [part] if isinstance(part, FORMULAS) else part
    return AtLeast(len(listed), listed, about)


def Any(*parts: "Formula | Iterable[Formula]", **about: int) -> AtLeast:
    """Some part holds."""
    return AtLeast(1, All(*parts).parts, about)


def Not(formula: Formula) -> Formula:
    """The formula fails. No factor loosens what stands under a negation."""
    if isinstance(formula, Inequality):
        return Inequality(formula.bound, formula.load, not formula.strict, takes_factor=False)
    if isinstance(formula, AtLeast):
        return AtLeast(len(formula.parts) - formula.count + 1, list(map(Not, formula.parts)), formula.about)
    if not isinstance(formula, bool):
        raise TypeError(f"Not takes one formula, not {type(formula).__name__}")
    return not formula


def Implies(condition: Formula, consequence: Formula) -> Formula:
    """The consequence holds if the condition does."""
    return Any(Not(condition), consequence)


def Exactly(formula: Formula) -> Formula:
    """The formula holds as it stands, whatever factor the notion is given."""
    return Not(Not(formula))


def loosened(formula: Formula, beta: Factor, strict: bool = False) -> Formula:
    """The formula that says that this one's factor is at most beta, or below beta if strict."""
    if beta <= 1:
        return formula if beta == 1 and not strict else False  # No factor is below 1.
    if beta == math.inf and not strict:
        return True
    if isinstance(formula, AtLeast):
        return replace(formula, parts=[loosened(part, beta, strict) for part in formula.parts])
    if not isinstance(formula, Inequality) or not formula.takes_factor:
        return formula
    load, bound = formula.load, formula.bound
    if beta == math.inf:
        return Any(formula, bound > 0)  # Some finite factor will do.
    top, bottom = beta.as_integer_ratio()
    wider = Inequality(load * bottom, bound * top, strict, takes_factor=False)
    never_negative = min([bound.constant, *bound.terms.values()]) >= 0
    return wider if never_negative and not strict else Any(wider, formula)


def is_true(formula: Formula) -> bool:
    """Whether a formula without variables holds."""
    if isinstance(formula, Inequality):
        load, bound = formula.load.constant, formula.bound.constant
        return load < bound if formula.strict else load <= bound
    if isinstance(formula, AtLeast):
        return sum(map(is_true, formula.parts)) >= formula.count
    return formula
