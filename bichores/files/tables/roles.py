"""Whether a row or a column holds answers, from its heading and from what its cells hold.

It is ignored only where the two agree that it holds none. Where they disagree, or neither tells, its role is
in doubt, and the file is refused with the option that settles it. `low` and `scale` settle no role: they only
add to the words that are known to be answers.
"""

import re
from typing import NamedTuple

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.cells import VOID, Kind, folded, is_label
from bichores.files.headings import Topic, subject
from bichores.files.spelling import Spelling, is_date, is_number
from bichores.files.tables.grid import BLANK
from bichores.files.tables.margins import SENTENCE, counts_up
from bichores.files.tables.strips import Strip
from bichores.model.exact import quoted

_CONTENTS = {Kind.BLANK: "empty", Kind.DATE: "dates", Kind.TIMESTAMP: "times", Kind.ADDRESS: "addresses"}
_TOPICS = {Topic.NAME: "names", Topic.IDENTIFIER: "identifiers", Topic.TOTAL: "totals"}


class Ignored(NamedTuple):
    reason: str


class Doubt(NamedTuple):
    reason: str


Verdict = Ignored | Doubt | None
"""None is for a strip that holds answers."""


def verdict_on(strip: Strip) -> Verdict:
    """The verdict of the first rule that has one."""
    if strip.among.are_rows:
        rules = [_remark_row, _no_answers, _empty, _some_remarks, _sums, _misnamed]
    else:
        rules = [_row_numbers, _no_answers, _empty, _some_remarks, _sums, _long_numbers, _misnamed]
    return next(filter(None, (rule(strip) for rule in rules)), None)


def reason_to_ignore(strip: Strip) -> str:
    """Why the strip can go unasked if it holds no answers. It is empty if nothing explains the strip."""
    if strip.topic is Topic.MEASURE:
        return ""
    # Among numbers, a date may be what a spreadsheet made of a fraction.
    is_telling = strip.kind in (Kind.TIMESTAMP, Kind.ADDRESS) or (
        strip.kind is Kind.DATE and not strip.among.numeric
    )
    if strip.topic is Topic.OTHER and not is_telling:
        return ""
    return _CONTENTS.get(strip.kind) or _TOPICS.get(strip.topic, "no answers")


def _no_answers(strip: Strip) -> Verdict:
    if not strip.is_odd:
        return None
    return Ignored(reason) if (reason := reason_to_ignore(strip)) else _first_foreign(strip)


def _empty(strip: Strip) -> Verdict:
    """Where blanks are answers, an empty strip can be a chore that nobody marked."""
    if (
        not strip.is_empty
        or is_label(strip.name)
        or (strip.topic is Topic.NAME and subject(strip.name) != "name")
    ):
        return None
    if strip.topic is not Topic.REMARK and (strip.others <= BLANK).any():
        return None
    if reason := reason_to_ignore(strip):
        return Ignored(reason)
    return Doubt("It is empty") if strip.among.table.is_cluttered and not strip.among.are_rows else None


def _some_remarks(strip: Strip) -> Verdict:
    """People answer "no" to "Any comments?" too. Other odd cells are slips, which are refused one by one."""
    has_prose = _has_gaps(strip) and any(" " in text or "@" in text for text in strip.foreign)
    is_explained = strip.topic not in (Topic.OTHER, Topic.MEASURE)
    return _first_foreign(strip) if has_prose or (strip.foreign and is_explained) else None


def _sums(strip: Strip) -> Verdict:
    if strip.topic is Topic.TOTAL and strip.kind is Kind.BLANK and not strip.is_empty:
        return Ignored("totals")
    if not strip.among.numeric or strip.kind is not Kind.NUMBER:
        return None
    if strip.topic is Topic.TOTAL:
        if _adds_up(strip, 0):
            return Ignored("totals")
        return Doubt("It is called a total, but does not add up") if strip.others.shape[1] > 1 else None
    is_last = not strip.among.open[strip.index + 1 :].any()
    if is_last and min(strip.others.shape) > 1 and strip.others.size > 4 and strip.own_values:
        adds_up = all(_adds_up(strip, cell) for cell in range(len(strip.texts)))
        return Doubt("It holds the sums of the others") if adds_up else None
    return None


def _misnamed(strip: Strip) -> Verdict:
    """The cells could be answers, but the heading says that they are something else."""
    topic, numeric = strip.topic, strip.among.numeric
    if numeric and topic is Topic.IDENTIFIER:
        return Ignored("identifiers") if strip.is_distinct else Doubt("It is called an identifier")
    is_optional = (
        topic is Topic.DETAIL and _has_gaps(strip) and (strip.is_empty or (strip.others > BLANK).all())
    )
    if is_optional or topic is Topic.REMARK or (numeric and topic is Topic.MEASURE):
        return Doubt("Its name is not that of a chore or a person")
    return None


def _remark_row(strip: Strip) -> Verdict:
    """A sentence, or a caption in capitals over a group of rows."""
    is_caption = strip.name.isupper() and len(strip.name) > 3 and not "".join(strip.among.names).isupper()
    if strip.is_empty and (SENTENCE.search(strip.name) or is_caption):
        return Doubt("It has no answers, and reads like a remark")
    return None


def _row_numbers(strip: Strip) -> Verdict:
    """Three people may rate a chore 1, 2 and 3, so it takes two further signs to call that a numbering."""
    table, about, rows = strip.among.table, subject(strip.name), len(strip.texts)
    if strip.kind is not Kind.NUMBER or not strip.is_distinct or not table.headed:
        return None
    names = [role.number for role in table.roles if role.role in ("agent", "chore")]
    leads = table.number(strip.index) < min(names) if names else not strip.index
    if counts_up(strip.texts) and strip.texts[0] in ("0", "1"):
        if names and (about in headings.INDEXES or (leads and not about)) and (leads or rows > 2):
            return Ignored("identifiers")
        signs = strip.own_values + (rows > 3) + leads + table.is_cluttered + (about in headings.CHORES)
        if rows > 2 and signs > 1 and strip.topic is Topic.OTHER and not strip.is_odd:
            return Doubt("It only counts the rows")
    if leads and not names and about in headings.CHORES and strip.own_values == rows > 2:
        return Doubt("Its numbers could name the rows")
    return None


def _long_numbers(strip: Strip) -> Verdict:
    """Phone numbers among ratings have five digits or more. In an export two suffice, as for an age."""
    table, numbers = strip.among.table, set(filter(is_number, strip.texts))
    is_long = re.compile(rf"\+?[\d ]{{{2 if table.is_cluttered else 5},}}").fullmatch
    is_telling = len(numbers) > 1 or (bool(numbers) and len(strip.texts) > 1 and table.is_cluttered)
    if not (table.headed and strip.among.numeric and is_telling and all(map(is_long, numbers))):
        return None
    others = [filter(is_number, table.texts(column)) for column in strip.others[:20, :20].T]
    short = sum(not any(len(text) > 2 or is_long(text) for text in texts) for texts in others)
    if short <= max(1, len(others) / 2):
        return None
    return (
        Ignored(reason) if (reason := reason_to_ignore(strip)) else Doubt("Its numbers are unlike the others")
    )


def _has_gaps(strip: Strip) -> bool:
    return any(not text or folded(text) in VOID for text in strip.texts)


def _first_foreign(strip: Strip) -> Doubt:
    text = strip.foreign[0]
    what = "not a number" if strip.among.numeric and not is_number(text) else "unlike the other answers"
    return Doubt(f"{quoted(text)} is {'a date' if is_date(text) else what}")


def _adds_up(strip: Strip, cell: int) -> bool:
    """Whether this cell of the strip is the sum of the cells beside it."""
    table = strip.among.table
    total, parts = strip.texts[cell], table.texts(strip.others[cell])
    spelling = Spelling({total, *parts}, table.separator)
    try:
        return sum(map(spelling.number, filter(is_number, parts))) == spelling.number(total)
    except InputError:
        return False
