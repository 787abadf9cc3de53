"""A caller's numbers and lists, read exactly."""

import re
from collections.abc import Collection, Hashable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import TypeGuard

from oracle.errors import BadInput

MAX_EXPONENT = 10_000


def exact(number: object) -> int | Fraction | None:
    """The number's exact value, or None if it is not a finite number. A float means its shortest decimal."""
    if isinstance(number, Integral):
        return int(number)
    if getattr(number, "dtype", None) == "bool" and isinstance(number, Hashable):  # numpy's True and False
        return int(bool(number))
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not isinstance(number, Real | Decimal):
        return None
    decimal = Decimal(str(number))
    if not decimal.is_finite():
        return None
    if abs(decimal.adjusted()) > MAX_EXPONENT:
        raise BadInput(f"the exponent of {decimal:.3e} is past the limit of {MAX_EXPONENT:,}")
    return Fraction(decimal)


def is_fraction_text(text: object) -> bool:
    """Whether this is a number of 0 or more as our files write it, such as "5/4"."""
    return isinstance(text, str) and bool(re.fullmatch(r"[0-9]{1,4000}(/[1-9][0-9]{0,4000})?", text))


def is_list(value: object) -> TypeGuard[Collection[object]]:
    """Whether the value holds items in an order, as a list, a tuple or an array does."""
    if isinstance(value, str | bytes | Mapping | Set) or getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, Collection)


def ordered(value: object, name: str) -> Collection[object]:
    """The value, which must be such a list."""
    if not is_list(value):
        raise BadInput(f"{name} must be a list, not {type(value).__name__}")
    return value
