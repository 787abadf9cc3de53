"""By how much a formula without variables fails, and where. This serves searches and messages, not checks."""

import math
from fractions import Fraction
from typing import NamedTuple

from oracle.kernel.formulas import AtLeast, Factor, Formula, Inequality


class Worst(NamedTuple):
    """A formula's factor, the inequality that decides it, and whom that inequality is about."""

    factor: Factor
    inequality: Inequality | None
    about: dict[str, int]


_MET, _UNMET = Worst(Fraction(1), None, {}), Worst(math.inf, None, {})


def worst(formula: Formula) -> Worst:
    """The least factor of 1 or more under which a formula without variables holds. It holds if that is 1."""
    if isinstance(formula, Inequality):
        load, bound = formula.load.constant, formula.bound.constant
        if load < bound or (load == bound and not formula.strict):
            return _MET
        return Worst(Fraction(load, bound) if formula.takes_factor and bound > 0 else math.inf, formula, {})
    if not isinstance(formula, AtLeast):
        return _MET if formula else _UNMET
    unmet = [found for found in map(worst, formula.parts) if found is not _MET]
    missing = formula.count - (len(formula.parts) - len(unmet))
    if missing <= 0:
        return _MET
    if missing > len(unmet):
        return _UNMET
    factor = sorted(found.factor for found in unmet)[missing - 1]
    tied = [found for found in unmet if found.factor == factor]
    telling = [found for found in tied if found.inequality is not None and found.inequality.takes_factor]
    found = (telling or tied)[0]
    return found._replace(about=formula.about | found.about)
