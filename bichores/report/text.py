"""The pieces of the report's text: points, short numbers, and sentences with right-to-left names."""

import re
from collections.abc import Sequence
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

from bichores.model.exact import shown

_LETTER = r"[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
_RIGHT_TO_LEFT = re.compile(rf"{_LETTER}+(?:[ \u200c\u200d'-]+{_LETTER}+)*")


class Point(NamedTuple):
    """One thing to know about a plan. It is `good` unless the group should take a second look."""

    title: str
    sentences: list[str]
    details: Sequence[str] = ()
    good: bool = True


def brief(number: Fraction) -> str:
    """The number if it is short, or else three digits of it, marked as rounded."""
    if len(text := shown(number)) <= 6 and "/" not in text:
        return text
    rounded = Context(prec=3).divide(number.numerator, number.denominator).normalize()
    digits = format(rounded, "f" if -3 < rounded.adjusted() < 6 else "e").replace("+", "")
    return digits if rounded == number else f"≈{digits}"


def about(number: Fraction) -> str:
    """The number for a sentence: in decimals, and rounded if those would never end."""
    exact = shown(number)
    return exact if "/" not in exact else brief(number).replace("≈", "about ")


def span(numbers: Sequence[int]) -> str:
    """`3` if the numbers are all 3, and otherwise their range, as in `2 to 4`."""
    least, most = min(numbers), max(numbers)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def drawn_share(part: int | Fraction, whole: int | Fraction) -> float:
    """The length of a bar, from 0 to 1. It is only ever drawn, so a few digits are enough."""
    return float(f"{float(Fraction(min(part, whole), whole or 1)):.5g}")


def left_to_right(sentence: str) -> str:
    """Close each right-to-left name with a mark, or it would swap places with the next name or number."""
    return _RIGHT_TO_LEFT.sub("\\g<0>\N{LEFT-TO-RIGHT MARK}", sentence)


def people_count(count: int) -> str:
    """As in "1 person" and "2 people"."""
    return "1 person" if count == 1 else f"{count:,} people"
