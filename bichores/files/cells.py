"""What one cell says: an answer, a heading, a number as spreadsheets show it, a date or an address."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from enum import IntEnum
from fractions import Fraction

from bichores.errors import InputError
from bichores.model.exact import MAX_DIGITS, parse_number, quoted


def words(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


MARKS = words("x, \u00d7, ✗, ✘, ok")
"""Alone they pick a chore. Beside "yes" or a tick they could as well mean less."""
NO_ANSWER = words("no answer, no response, no bid, not entered, unknown")
_LEVELS = (
    words("eager, very easy"),
    MARKS | words("easy, yes, y, true, want, like, available, ✓, ✔, ✅, ☑, ja, oui, sí, si, wahr, vrai"),
    words("willing"),
    words("maybe, in a pinch, if need be, ifneedbe, if needed, (ok), (yes), (✔), neutral, medium"),
    NO_ANSWER,
    words("hard, no, n, false, difficult, dislike, not willing, unavailable, nein, non, falsch, faux")
    | words("-, \u2013, \u2014, ❌, ☐"),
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

# Headings are listed from the most telling to the least, as `heading` spells them.
AGENT_HEADINGS = (
    *("agent", "bidder", "reviewer", "voter", "person", "people", "member", "worker", "employee", "student"),
    *("volunteer", "participant", "staff", "assignee", "assigned to", "who", "name", "user", "email"),
)
CHORE_HEADINGS = (
    "chore",
    "submission",
    "paper",
    "task",
    "job",
    "item",
    "duty",
    "shift",
    "alternative",
    "title",
)
ANSWER_HEADINGS = (
    *("bid", "cost", "preference", "pref", "rating", "answer", "response", "choice", "vote", "category"),
    *("difficulty", "effort", "score", "value", "availability", "interest", "affinity", "rank"),
)
INDEX_HEADINGS = words("id, index, unnamed 0, nr, no, row")
_QUALIFIERS = words("id, name, names, no, nr, number, email, address, pc, full, first, last, given, family")
_FILLERS = words("what, is, s, your, please, enter, the, of")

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
_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1(\d\d?|\d{{4}})([ T][\d:]+)?|\d\d?[-./ ]+{_MONTH}([-/ ]\d+)?|{_MONTH}[-/ ]\d+",
    re.IGNORECASE,
)
_TIMESTAMP = re.compile(r"(\w+,? ){0,2}\d[-\w/., ]{5,20}[ T]\d\d?[:.]\d\d[-+\w:./() ]{0,30}")
_MOMENT = re.compile(
    r"^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|[ap]m|morning|afternoon|evening|week \d+)\b"
    rf"|\b\d\d?(:\d\d|h\d*\b| ?[ap]m\b)|\b{_MONTH} \d|\d\.? {_MONTH}|\d[-/.]\d\d?[-/.]\d",
    re.IGNORECASE,
)
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+|~\S+\d")
_OTHER = {".": ",", ",": "."}
# Anything but a letter in front may start a formula, a number or a date.
_CHANGED_BY_A_SPREADSHEET = re.compile(
    r"(?![^\W\d_]|(0|[1-9][0-9]{0,10})\Z)"
    r"|(true|false)\Z"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]*\d[-\d./, ]*\Z",
    re.IGNORECASE,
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
    TIMESTAMP = 5
    ADDRESS = 6
    """An e-mail address, or the name of an OpenReview profile."""
    TEXT = 7


def kind_of(text: str, own_words: Collection[str] = ()) -> Kind:
    if not text or is_number(text):
        return Kind.NUMBER if text else Kind.BLANK
    word = folded(text)
    if word in own_words or word in LEVEL:
        return Kind.WORD
    if word in VOID or word in CONFLICT or word in PIN:
        return Kind.VOID
    if _TIMESTAMP.fullmatch(text):
        return Kind.TIMESTAMP
    return Kind.DATE if is_date(text) else Kind.ADDRESS if _ADDRESS.fullmatch(text[:300]) else Kind.TEXT


def unpadded(word: str) -> str:
    return word.strip().strip("\ufeff\u200b\u200e\u200f\u2060").strip()


def folded(word: str) -> str:
    """The word as labels are compared: in any letter case, however it is spaced or composed."""
    return " ".join(unicodedata.normalize("NFC", word).replace("\ufe0f", "").casefold().split())


def says_conflict(word: str) -> bool:
    """Whether a folded answer is "conflict", "conflict (advisor)" or the like."""
    return word in CONFLICT or (
        "conflict" in word and bool(re.fullmatch(r"(?!no)([a-z ]+ )?conflict\b.*", word))
    )


def is_label(word: str) -> bool:
    """Whether the word is a known answer, a conflict or a pin."""
    return (label := folded(word)) in LEVEL or label in CONFLICT or label in PIN


def denies(text: str) -> bool:
    """Whether a cell in a column of marks is no mark: it is empty or 0, or says no."""
    word = folded(text)
    return word in VOID or LEVEL.get(word) == LEVEL["no"] or bool(re.fullmatch(r"0?(\.0+)?|no[nt]? .*", word))


def terms(text: str) -> list[str]:
    """The words of a heading in lower case: `ReviewerName` has two, and `#` is `number`."""
    spaced = re.sub(r"(?<=[a-z])(?=ID|Id|Name|Email)", " ", text[:200]).casefold().replace("#", " number ")
    return re.findall(r"[^\W_]+", re.sub(r"\be[- ]mail", "email", spaced).replace("username", "user name"))


def heading(cell: str) -> str:
    """What the heading is about: `Reviewers`, `reviewer_id` and `Reviewer Email` are all `reviewer`."""
    found = [term for term in terms(cell) if term not in _FILLERS]
    if subject := [term for term in found if term not in _QUALIFIERS]:
        return " ".join(subject).removesuffix("s")
    known = {"email": "email", "name": "name", "names": "name", "id": "id", "number": "id"}
    return next((known[term] for term in known if term in found), " ".join(found))


def heads_names(cell: str) -> bool:
    """Whether the cell is "agent", "Reviewer ID", "name/chore" or the like."""
    first = heading(re.split(r"[/\\]", cell)[0])
    return first in AGENT_HEADINGS or (first in INDEX_HEADINGS and not is_label(cell))


def column_headed(header: Sequence[str], headings: Sequence[str]) -> int | None:
    """The position of the most telling of these headings."""
    found = list(map(heading, header))
    return next((found.index(wanted) for wanted in headings if wanted in found), None)


def parts_of(cell: str) -> list[str]:
    """The items of a list such as `Bins, Oven` or `Bins;Oven;`."""
    return [
        part.strip() for part in re.split("[;\n]" if re.search("[;\n]", cell) else ",", cell) if part.strip()
    ]


def holds_lists(texts: Sequence[str]) -> bool:
    """Whether some cell lists items that stand elsewhere too. "Yes, if needed" is one answer, not a list."""
    lists = [parts_of(text) for text in set(texts)]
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
    return f"'{name}" if _CHANGED_BY_A_SPREADSHEET.match(name) else name


def from_text(cell: str) -> str:
    """The name that `as_text` turned into this cell."""
    return cell[1:] if as_text(cell[1:]) == cell else cell


def is_number(word: str) -> bool:
    """Whether the word is meant as a number, be it a valid one or not."""
    if _PLAIN.fullmatch(word):
        return True
    return bool(_NUMBER.fullmatch(_bare(word))) and not is_date(word)


def is_date(word: str) -> bool:
    return bool(_DATE.fullmatch(word))


def is_moment(text: str) -> bool:
    """Whether the text names a day or a time, as the heading of a poll does: `Mon 6`, `9:00`, `am`."""
    return is_date(text) or bool(_MOMENT.search(text[:100]))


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
