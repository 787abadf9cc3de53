"""A user's own domain. All its parts derive from one function from a matrix of costs to a formula."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from random import Random

from oracle.errors import BadInput
from oracle.kernel.costs import Matrix, UnknownMatrix
from oracle.kernel.formulas import AtLeast, Formula, Inequality, Linear, Number
from oracle.kernel.promises import require_formula

_MOST_ROUNDS_OF_REPAIR = 20


@dataclass(frozen=True)
class OwnCosts:
    """The matrices for which the formula of the user's function `define` holds."""

    name: str
    define: Callable[[UnknownMatrix], Formula]

    def formula(self, costs: UnknownMatrix, _spare: Iterator[Linear]) -> Formula:
        """The formula for a hunt, which scales the costs that it finds to whole numbers."""
        formula = self._defined(costs)
        if _depends_on_scale(formula):
            raise BadInput(
                f"the domain {self.name} compares a cost with a number other than 0; "
                "compare costs with each other, as in a <= 3 * b"
            )
        return formula

    def test(self, costs: Matrix) -> bool:
        """Whether the formula holds. It is built from unknowns here too, so that it has one meaning."""
        return bool(costs[0]) and _holds(self._of_size(costs), list(chain(*costs)))

    def fit(self, costs: Matrix) -> Matrix:
        """Mend a broken inequality by changing one cost in it, again and again. This may not succeed."""
        if not (m := len(costs[0])):
            return costs
        formula, values, random = self._of_size(costs), list(chain(*costs)), Random(0)
        for _ in range(_MOST_ROUNDS_OF_REPAIR):
            _mend(formula, values, random)
            if _holds(formula, values):
                break
        return [values[start : start + m] for start in range(0, len(values), m)]

    def _of_size(self, costs: Matrix) -> Formula:
        n, m = len(costs), len(costs[0])
        return self._defined([[Linear({i * m + e: 1}) for e in range(m)] for i in range(n)])

    def _defined(self, costs: UnknownMatrix) -> Formula:
        try:
            require_formula(formula := self.define(costs))
        except (Exception, SystemExit) as error:
            size = f"{len(costs)} x {len(costs[0])} costs"
            raise BadInput(f"the domain {self.name} raised {error!r} on {size}") from error
        return formula


def _depends_on_scale(formula: Formula) -> bool:
    if isinstance(formula, Inequality):
        gap = formula.load - formula.bound
        return gap.constant != 0 and any(gap.terms.values())
    return isinstance(formula, AtLeast) and any(map(_depends_on_scale, formula.parts))


def _value(term: Linear, values: list[int]) -> Number:
    return term.constant + sum(a * values[cell] for cell, a in term.terms.items())


def _holds(formula: Formula, values: list[int]) -> bool:
    if isinstance(formula, Inequality):
        load, bound = _value(formula.load, values), _value(formula.bound, values)
        return load < bound if formula.strict else load <= bound
    if isinstance(formula, AtLeast):
        return sum(_holds(part, values) for part in formula.parts) >= formula.count
    return formula


def _mend(formula: Formula, values: list[int], random: Random) -> None:
    """Change the values so that each broken part holds in turn, though that may break an earlier one."""
    if isinstance(formula, AtLeast):
        broken = [part for part in formula.parts if not _holds(part, values)]
        may_stay_broken = len(formula.parts) - formula.count
        for part in random.sample(broken, len(broken))[may_stay_broken:]:
            _mend(part, values, random)
    elif isinstance(formula, Inequality) and not _holds(formula, values):
        gap = formula.load - formula.bound
        if movable := [(cell, a) for cell, a in gap.terms.items() if a < 0 or (a > 0 and values[cell])]:
            cell, a = random.choice(movable)
            distance = Fraction(_value(gap, values), max(a, -a))
            steps = math.floor(distance) + 1 if formula.strict else math.ceil(distance)
            values[cell] = values[cell] + steps if a < 0 else max(0, values[cell] - steps)
