"""What one cell says: a known answer, a list, a time or an address."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from bichores.files.spelling import MONTH, is_date, is_number


def words(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


MARKS = words("x, \u00d7, ✗, ✘, ok, listed")
"""Marks that pick a chore. In a table that also has "yes" or ticks, they could turn one down."""
TICKS = words("✓, ✔, ✅, ☑")
NO_ANSWER = words("no answer, no response, no bid, not entered, unknown, inconnu, unbekannt")
UNAVAILABLE = words("unavailable, not available, cannot, can't, can\u2019t, unable, away, busy, absent")
_LEVELS = (
    words("eager, very easy"),
    MARKS | TICKS | words("easy, yes, y, true, want, like, available, ja, oui, sí, si, wahr, vrai"),
    words("willing"),
    words("maybe, in a pinch, if need be, ifneedbe, if needed, (ok), (yes), (✔), neutral, medium")
    | words("under reserve, ❔, si nécessaire, wenn nötig, vielleicht"),
    NO_ANSWER,
    words("hard, no, n, false, difficult, dislike, not willing, nein, non, falsch, faux")
    | words("-, \u2013, \u2014, ❌, ☐")
    | UNAVAILABLE,
    words("very hard"),
)
DEGREES = {"very low": 0, "low": 1, "high": 5, "very high": 6}
"""These are levels of effort in one file and of interest in the next. The numbers are those for effort."""
LEVEL = DEGREES | {word: level for level, same in enumerate(_LEVELS) for word in same}
"""The known answers, from 0 for the most welcome to 6 for the least."""
CONFLICT = words("conflict, conflicts, conflicted, conflict of interest, coi")
PIN = words("must, pin, pinned")
ERRORS = words(
    "#n/a, #div/0!, #value!, #ref!, #name?, #num!, #null!, #spill!, #calc!, #error!, #uncalculated!"
)
VOID = ERRORS | words("na, n/a, nan, null, none, inf, -inf, infinity, -infinity, ?, -")

_TIMESTAMP = re.compile(r"(\w+,? ){0,2}\d[-\w/., ]{5,20}[ T]\d\d?[:.]\d\d[-+\w:./() ]{0,30}")
_QUARTER_HOUR = re.compile(r"[ T]\d\d?:(00|15|30|45)(:00)?(?![:\d])")
WEEKDAY = "(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
_MOMENT = re.compile(
    rf"(?i)^({WEEKDAY}|[ap]m|morning|afternoon|evening|week \d+)(?![^\W\d_])"
    rf"|\b\d\d?(:\d\d|h\d*\b| ?[ap]m\b)|\b{MONTH} \d|\d\.? {MONTH}|\d[-/.]\d\d?[-/.]\d"
)
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+|~\S+\d")
# Anything but a letter in front may start a formula, a number or a date.
_CHANGED_BY_A_SPREADSHEET = (
    r"(?i)(?![^\W\d_]|(0|[1-9][0-9]{0,10})\Z)"
    r"|(true|false)\Z"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]*\d[-\d./, ]*\Z"
)


class Kind(IntEnum):
    """What a cell holds, as far as the role of its row or column goes."""

    BLANK = 0
    VOID = 1
    """A stand-in such as NA, or a conflict or a pin. It can stand among numbers and among words."""
    NUMBER = 2
    WORD = 3
    """A known answer, or one that the caller has named."""
    DATE = 4
    """A day, or a day with a round time, such as a shift has."""
    TIMESTAMP = 5
    ADDRESS = 6
    """An e-mail address, or the name of an OpenReview profile."""
    TEXT = 7


@lru_cache(maxsize=4096)
def kind_of(text: str, own_words: frozenset[str] = frozenset()) -> Kind:
    if not text or is_number(text):
        return Kind.NUMBER if text else Kind.BLANK
    word = folded(text)
    if word in own_words or word in LEVEL:
        return Kind.WORD
    if word in VOID or word in CONFLICT or word in PIN:
        return Kind.VOID
    if _TIMESTAMP.fullmatch(text):
        return Kind.DATE if _QUARTER_HOUR.search(text) else Kind.TIMESTAMP
    return Kind.DATE if is_date(text) else Kind.ADDRESS if _ADDRESS.fullmatch(text[:300]) else Kind.TEXT


def unpadded(word: str) -> str:
    return word.strip().strip("\ufeff\u200b\u200e\u200f\u2060").strip()


def folded(word: str) -> str:
    """The word as labels are compared: in any letter case, however it is spaced or composed."""
    return " ".join(unicodedata.normalize("NFC", word).replace("\ufe0f", "").casefold().split())


def says_conflict(word: str) -> bool:
    """Whether a folded answer is "conflict", "conflict (advisor)" or the like."""
    return word in CONFLICT or ("conflict" in word and bool(re.match(r"(?!no)([a-z ]+ )?conflict\b", word)))


def is_label(word: str) -> bool:
    """Whether the word is a known answer, a conflict or a pin."""
    return (label := folded(word)) in LEVEL or label in CONFLICT or label in PIN


def denies(text: str) -> bool:
    """Whether a cell in a column of marks is no mark: it is empty or 0, or says no."""
    word = folded(text)
    return word in VOID or LEVEL.get(word) == LEVEL["no"] or bool(re.fullmatch(r"0?(\.0+)?|no[nt]? .*", word))


def parts_of(cell: str) -> list[str]:
    """The items of a list such as `Bins, Oven` or `Bins;Oven;`."""
    parts = re.split("[;\n]" if re.search("[;\n]", cell) else ",", cell)
    return [part.strip() for part in parts if part.strip()]


def holds_lists(texts: Sequence[str]) -> bool:
    """Whether some cell lists items that stand elsewhere too. "Yes, if needed" is one answer, not a list."""
    lists = [parts_of(text) for text in set(texts)]
    if any(text.endswith(";") and text.count(";") > 1 for text in texts):  # As a Microsoft form writes them.
        return True
    times = Counter(part for parts in lists for part in set(parts))
    for parts in (parts for parts in lists if len(parts) > 1):
        recur = [times[part] > 1 for part in parts]
        if all(recur) or (any(recur) and not any(part[0].islower() for part in parts)):
            return True
    return False


def as_text(name: str) -> str:
    """The name, behind an apostrophe if a spreadsheet would take it for anything but text.

    >>> as_text("Ana"), as_text("=1+1"), as_text("007"), as_text("7")
    ('Ana', "'=1+1", "'007", '7')
    """
    return f"'{name}" if re.match(_CHANGED_BY_A_SPREADSHEET, name) else name


def from_text(cell: str) -> str:
    """The name that `as_text` turned into this cell."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def is_moment(text: str) -> bool:
    """Whether the text names a day or a time, as the heading of a poll does: `Mon 6`, `9:00`, `am`."""
    return is_date(text) or bool(_MOMENT.search(text[:100]))
