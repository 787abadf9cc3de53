"""Exact numbers: reading them, showing them, and holding them in arrays without overflow."""

import math
import re
from collections.abc import Iterable
from datetime import timedelta
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError

MAX_DIGITS = 1000
_TOO_LARGE, _TOO_LONG = 10**MAX_DIGITS, f"has more than {MAX_DIGITS:,} digits, which is the limit"
LONGEST_DENOMINATOR = 10**6
"""A sentence rounds a number whose denominator is above this."""

Integers = NDArray[Any]
"""An array of a machine integer type, or of Python integers where those could overflow."""

Factor = Fraction | float
"""An exact ratio. The only float that it ever holds is `math.inf`."""

_NUMBER = re.compile(r"[+-]?(\d+ */ *\d+|(\d+[.,]?\d*|[.,]\d+)([eE](?P<exponent>[+-]?\d+))?)", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str) -> Fraction:
    """Read `2.5`, `2,5`, `5/2` or `25e-1`, which are one number."""
    text = text.strip()
    is_long = len(text) > 2 * MAX_DIGITS + 2
    match = None if is_long else _NUMBER.fullmatch(text)
    if is_long or (match and abs(int(match["exponent"] or 0)) > MAX_DIGITS):
        raise InputError(f"{quoted(text)} {_TOO_LONG}")
    if not match:
        raise InputError(f"{quoted(text)} is not a number" if text else "the number is missing")
    if _GROUPED_OR_DECIMAL.fullmatch(text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise InputError(f"{quoted(text)} could be {whole} or {decimal}; write it as one of those")
    try:
        return _within_limit(Fraction(text.replace(",", ".").replace(" ", "")))
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero") from None


def exact(value: object) -> Fraction:
    """The number that `value` stands for. A float means its shortest decimal, so 0.1 is 1/10."""
    if type(value) is int:
        return _within_limit(Fraction(value))
    if value is None:
        raise InputError("the number is missing")
    if isinstance(value, timedelta | np.timedelta64):
        raise InputError(f"{value} is a length of time, so convert it to a number first, such as minutes")
    if isinstance(value, Rational) and not isinstance(value, bool):
        return _within_limit(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, float | np.floating) and math.isnan(value):
        raise InputError("the number is missing (NaN)")
    if isinstance(value, str | float | np.floating | Decimal):
        return parse_number(str(value))
    raise InputError(f"{quoted(value)} is not a number")


def scaled_to_integers(numbers: Iterable[Fraction]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    numbers = list(numbers)
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        if common > _TOO_LARGE:
            raise InputError(f"the fractions' common denominator has more than {MAX_DIGITS:,} digits")
    return [number.numerator * (common // number.denominator) for number in numbers], common


def integer_type(largest: int) -> np.dtype[Any]:
    """An array type that is exact for magnitudes up to `largest`."""
    return np.dtype(np.int64 if largest < 2**63 else object)


def ratio(numerator: int | Fraction, denominator: int | Fraction) -> Factor:
    """The least factor of at least 1 by which `denominator` covers `numerator`."""
    if numerator <= denominator:
        return Fraction(1)
    return Fraction(numerator, denominator) if denominator else math.inf


def shown(number: Fraction) -> str:
    """A cost for people: a decimal where a short one is exact, else a fraction."""
    millionths = number * 10**6
    if number.denominator == 1 or millionths.denominator != 1:
        return str(number)
    whole, rest = divmod(abs(millionths.numerator), 10**6)
    return f"{'-' if number < 0 else ''}{whole}.{rest:06}".rstrip("0")


def readable(number: Fraction, beside: Fraction | None = None) -> str:
    """A number for a sentence. A long one is rounded, unless that would make it look equal to `beside`."""
    if number.denominator <= LONGEST_DENOMINATOR:
        return shown(number)
    rounded, other = (Context(prec=6).divide(*side.as_integer_ratio()) for side in (number, beside or 0))
    return shown(number) if rounded == other else f"about {rounded:g}"


def quoted(name: object) -> str:
    """A name or a cell as it stands in a message: short, and with no control characters."""
    text = name if isinstance(name, str) else repr(name)
    short = text if len(text) <= 60 else text[:57] + "..."
    return f'"{printable(short)}"' if isinstance(name, str) else short


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def _within_limit(number: Fraction) -> Fraction:
    if max(abs(number.numerator), number.denominator) >= _TOO_LARGE:
        raise InputError(f"a number {_TOO_LONG}")
    return number
