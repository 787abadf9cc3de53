"""Numbers as spreadsheets show them, and the dates that must not be taken for numbers."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from bichores.errors import InputError
from bichores.model.exact import MAX_DIGITS, parse_number, quoted

_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2044": "/", "\u2019": "'", "\xa0": " ", "\u2009": " ", "\u202f": " "}
    | {sign: " " + unicodedata.normalize("NFKC", sign).replace("\u2044", "/") for sign in "¼½¾⅓⅔⅛"}
    | {chr(zero + digit): str(digit) for zero in (0xFF10, 0x660, 0x6F0, 0x966) for digit in range(10)}
    | {chr(ord(sign) + 0xFEE0): sign for sign in ".,/%+-"}
)
_WRAPPED = re.compile(r"""'(.+)|="(.+)\"""")
_CURRENCY = re.compile(r"^([+-]?)[$€£¥₹] ?| ?[$€£¥₹]$")
_PLAIN = re.compile(r"\d+(\.\d+)?", re.ASCII)
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,' ]*+(/ *\d+|[eE][+-]?\d+)? ?%?", re.ASCII)
_MIXED = re.compile(r"(\d+) +(\d+/\d+)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+([eE][+-]?\d+)?")
MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DAY = rf"\d\d?[-./ ]+{MONTH}([-/ ]\d+)?|{MONTH}[-/ ]\d+"
_DATE = re.compile(rf"(?i)\d{{1,4}}([-/.])\d\d?\1(\d\d?|\d{{4}})([ T][\d:]+)?|{_DAY}")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_AMOUNT = r"(\d{1,6}(?:[.,]\d\d?)?) ?"
_DURATION = rf"(?ai)(?=\d.*[hm])(?:{_AMOUNT}(?:h|hrs?|hours?)\.? ?)?(?:{_AMOUNT}(?:m|mins?|minutes?)?\.?)?"
_OTHER = {".": ",", ",": "."}


def is_number(word: str) -> bool:
    """Whether the word is meant as a number, be it a valid one or not."""
    return bool(_PLAIN.fullmatch(word) or (_NUMBER.fullmatch(_bare(word)) and not is_date(word)))


def is_date(word: str) -> bool:
    return bool(_DATE.fullmatch(word))


def minutes_in(word: str) -> Fraction | None:
    """The minutes in a duration such as `1:30`, `1 h 30`, `1.5 hours` or `90 min`, or else None."""
    if not (found := _CLOCK.fullmatch(word) or re.fullmatch(_DURATION, word)):
        return None
    parts = (Fraction((part or "0").replace(",", ".")) for part in found.groups())
    return sum((part * 60 / 60**place for place, part in enumerate(parts)), Fraction(0))


class Spelling:
    """Reads the numbers of one table, whose other cells tell whether `1,500` is 1500 or 1.5."""

    def __init__(self, words: Iterable[str], separator: str) -> None:
        bare = [_bare(word).rstrip("% ") for word in words]
        marks = {mark for word in bare if (mark := _decimal_mark(word))}
        self._decimal = next(iter(marks)) if len(marks) == 1 else None
        self._comma_is_decimal = separator == ";" and not marks
        self._point_is_decimal = not separator or (separator != ";" and "," not in marks)
        self._currencies: set[str] = set()

    def number(self, word: str) -> Fraction:
        if is_date(word):
            raise InputError(
                f"{quoted(word)} is a date, which is what a spreadsheet makes of a fraction such as 3/2. "
                "Type the number as a decimal, such as 1.5"
            )
        if not is_number(word) or len(word) > 2 * MAX_DIGITS:
            return parse_number(word)
        self._currencies.update(re.findall("[$€£¥₹]", word))
        if len(self._currencies) > 1:
            raise InputError(f"{quoted(word)} is in another currency than the other cells. Use one")
        text = _bare(word)
        scale = Fraction(1, 100) if text.endswith("%") else 1
        text = text.rstrip("% ")
        if mixed := _MIXED.fullmatch(text):
            return (parse_number(mixed[1]) + parse_number(mixed[2])) * scale
        return parse_number(self._ungrouped(text)) * scale

    def _ungrouped(self, text: str) -> str:
        if either := _EITHER.fullmatch(text):
            whole, decimal = text.replace(either[1], ""), text.replace(",", ".")
            usual = self._point_is_decimal if either[1] == "." else self._comma_is_decimal
            if usual or either[1] == self._decimal:
                return decimal
            if self._decimal is None:
                plain = decimal.rstrip("0").rstrip(".") if decimal.endswith("0") else f"{decimal}0"
                raise InputError(f"{quoted(text)} could be {whole} or {plain}. Write it as one of those")
            return whole
        if grouped := _GROUPED.fullmatch(text):
            return text.replace(grouped["mark"], "").replace(",", ".")
        return text


def _bare(word: str) -> str:
    if wrapped := _WRAPPED.fullmatch(word):
        word = wrapped[1] or wrapped[2]
    return _CURRENCY.sub(r"\1", word.translate(_SIGNS)).strip()


def _decimal_mark(text: str) -> str | None:
    """The decimal mark, if this number shows it beyond doubt."""
    if _EITHER.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[3][0] if grouped[3] else _OTHER.get(grouped["mark"])
    decimal = _DECIMAL.fullmatch(text)
    return decimal[1] if decimal else None
