"""Tables whose costs are durations, such as `0:10` and `10 min`, or have a row of units under the header."""

import re

import numpy as np

from bichores.errors import InputError
from bichores.files.cells import Kind, folded, kind_of
from bichores.files.doubts import Choice, Doubt, Notes
from bichores.files.headings import Topic, heads_names, is_total, kind_by_heading, topic_of
from bichores.files.raw_table import BLANK, RawTable
from bichores.files.spelling import is_number, minutes_in
from bichores.files.tables.role_table import rows_named
from bichores.model.exact import quoted, shown

_LONGEST_CLOCK = 8 * 60
"""From this many minutes on, `8:00` is taken for a time of day."""
_UNIT = r"(?i)[(\[]?(in )?(m|mins?|minutes|h|hrs?|hours|points|pts)\.?[)\]]?"


def in_minutes(raw: RawTable, ignored: list[str], notes: Notes) -> RawTable | None:
    """The table with each duration as a number of minutes, or None if few of its answers are durations."""
    heard = raw.codes.copy() if ignored else raw.codes
    for name in {name for entry in ignored for name in (entry, *entry.split(","))}:
        heard[rows_named(raw, name)] = BLANK
        labels = zip(map(folded, raw.row(0)), raw.columns.tolist(), strict=True)
        heard[:, [folded(name) in (text, f"{number}", f"column {number}") for text, number in labels]] = BLANK
    texts = raw.texts(heard[max(raw.height - 20, raw.height > 1) :, 1:200])
    lengths = [(text, minutes) for text in texts if (minutes := minutes_in(text)) is not None]
    kinds = list(map(kind_of, texts)) if lengths else []
    is_clock = any(":" in text and minutes >= _LONGEST_CLOCK for text, minutes in lengths)
    if len(lengths) < max(kinds.count(Kind.NUMBER), 1) or Kind.WORD in kinds or is_clock:
        return None
    corner = raw.top[0][0]
    top = int(raw.height > 1 and (not corner or heads_names(corner)))
    left = int(bool(not corner or topic_of(corner) is not Topic.OTHER or kind_by_heading(corner)))
    minutes_of = {code: minutes_in(word) for code, word in enumerate(raw.words)}
    spelled = {code: shown(minutes) for code, minutes in minutes_of.items() if minutes is not None}
    is_timed = np.isin(raw.codes, list(spelled))
    is_timed[:top] = is_timed[:, :left] = False
    for column in range(left, raw.width):
        timed = raw.texts(np.unique(raw.codes[is_timed[:, column], column]))
        said = raw.texts(heard[:, column])
        bare = [row for row in range(top, raw.height) if is_number(said[row]) and said[row].strip("0.,")]
        if bare and any(minutes_in(text) != minutes_in(re.sub("[^0-9.,]", "", text) + "m") for text in timed):
            line = f"line {raw.lines[bare[0]]}"
            cause = f"{quoted(said[bare[0]])} stands among durations such as {quoted(timed[0])}."
            totals = [Choice("It holds totals.", ignore=[line])] if is_total(raw.first_text(bare[0])) else []
            raise Doubt(f"{line}, column {raw.columns[column]}: {cause} Add its unit.", *totals)
    notes.append(f"Durations were read as minutes, so {quoted(lengths[0][0])} is {shown(lengths[0][1])}.")
    return raw.with_cells(is_timed, [spelled[code] for code in raw.codes[is_timed].tolist()])


def without_units(raw: RawTable) -> RawTable:
    for row, (corner, *cells) in enumerate(raw.top[1:5], 1):
        if any(cells) and folded(corner).strip("()") in ("", "unit", "units"):
            units = {found and found[2][0].lower() for found in (re.fullmatch(_UNIT, c) for c in cells if c)}
            if None not in units and len(units) > 1:
                raise InputError(f"line {raw.lines[row]}: The units differ. Use one for all chores.")
            if None not in units:
                return raw.ignoring([row], "units")
    return raw
