"""Tables whose costs are durations, such as `0:10` and `10 min`, or have a row of units under the header."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bichores.errors import InputError
from bichores.files.cells import Kind, folded, kind_of
from bichores.files.doubts import Choice, Doubt, Notes
from bichores.files.headings import Topic, heads_names, is_total, topic_of
from bichores.files.raw_table import BLANK, Codes, RawTable, Vocabulary
from bichores.files.spelling import is_number, minutes_in
from bichores.files.tables.naming import kind_by_heading
from bichores.model.exact import quoted, shown

_LONGEST_CLOCK = 8 * 60
"""From this many minutes on, `8:00` is taken for a time of day."""
_UNIT = re.compile(r"(?i)[(\[]?(in )?(m|mins?|minutes|h|hrs?|hours|points|pts)\.?[)\]]?")


def in_minutes(raw: RawTable, ignored: list[str], notes: Notes) -> RawTable | None:
    """The table with each duration as a number of minutes, or None if few of its answers are durations."""
    heard = _blanked(raw, ignored) if ignored else raw.codes
    body = heard[max(raw.height - 20, raw.height > 1) :, 1:200]
    texts = raw.texts(body)
    lengths = [(text, minutes) for text in texts if (minutes := minutes_in(text)) is not None]
    kinds = list(map(kind_of, texts)) if lengths else []
    is_clock = any(":" in text and minutes >= _LONGEST_CLOCK for text, minutes in lengths)
    if len(lengths) < max(kinds.count(Kind.NUMBER), 1) or Kind.WORD in kinds or is_clock:
        return None
    corner = raw.top[0][0]
    top = int(raw.height > 1 and (not corner or heads_names(corner)))
    words, codes = Vocabulary(raw.words), raw.codes.copy()
    names_first = not corner or topic_of(corner) is not Topic.OTHER or kind_by_heading(corner)
    for column in range(bool(names_first), raw.width):
        distinct, inverse = np.unique(codes[top:, column], return_inverse=True)
        cells = {text: minutes_in(text) for text in raw.texts(distinct)}
        timed = [text for text, minutes in cells.items() if minutes is not None]
        said = raw.texts(heard[top:, column])
        bare = [row for row, text in enumerate(said, top) if is_number(text) and text.strip("0.,")]
        if bare and any(minutes_in(text) != minutes_in(re.sub("[^0-9.,]", "", text) + "m") for text in timed):
            line, text = f"line {raw.lines[bare[0]]}", said[bare[0] - top]
            cause = f"{quoted(text)} stands among durations such as {quoted(timed[0])}. Add its unit."
            totals = [Choice("It holds totals.", ignore=[line])] if is_total(raw.first_text(bare[0])) else []
            raise Doubt(f"{line}, column {raw.columns[column]}: {cause}", *totals)
        new = [
            code if cells[text] is None else words[shown(cells[text] or Fraction(0))]
            for code, text in zip(distinct.tolist(), raw.texts(distinct), strict=True)
        ]
        codes[top:, column] = np.array(new)[inverse]
    text, minutes = lengths[0]
    notes.append(f"Durations were read as minutes, so {quoted(text)} is {shown(minutes)}.")
    return replace(raw, codes=codes, words=words.words)


def _blanked(raw: RawTable, ignored: list[str]) -> Codes:
    """The cells, with blanks for the rows and columns of these names."""
    names = {folded(name) for entry in ignored for name in (entry, *entry.split(","))}
    codes = [
        code for code, word in enumerate(raw.words) if folded(word) in names and kind_of(word) is Kind.TEXT
    ]
    named = np.isin(raw.codes, codes)
    columns = named[0] | [bool(names & {f"{number}", f"column {number}"}) for number in raw.columns]
    return np.where(named.any(axis=1, keepdims=True) | columns, BLANK, raw.codes)


def without_units(raw: RawTable) -> RawTable:
    for row, (corner, *cells) in enumerate(raw.top[1:5], 1):
        units = [_UNIT.fullmatch(cell) for cell in cells if cell]
        if units and all(units) and re.fullmatch(r"(?i)\(?(units?)?\)?", corner):
            if len({unit[2][0].lower() for unit in units if unit}) > 1:
                raise InputError(f"line {raw.lines[row]}: The units differ. Use one for all chores.")
            return raw.ignoring([row], "units")
    return raw
