"""Whether a row or a column holds answers, from its heading and from what its cells hold.

It is ignored only where the two agree that it holds none. Where they disagree, or neither tells, its role is
unclear, and the file is refused. One that is only unusual is kept, as an assumption.
`low` and `scale` settle no role: they only add to the words that are known to be answers.
"""

import re
from collections import Counter
from fractions import Fraction

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.cells import VOID, Kind, folded, is_label
from bichores.files.headings import GRID_ROW, Topic, terms
from bichores.files.raw_table import BLANK, distinct, edges
from bichores.files.spelling import Spelling, is_date, is_number
from bichores.files.tables.margins import SENTENCE, counts_up
from bichores.files.tables.samples import ColumnSample
from bichores.model.exact import quoted

IGNORED, UNCLEAR, UNUSUAL = "ignored", "unclear", "unusual"
Objection = tuple[str, str] | None
"""One of those three verdicts, and its reason. None means that the row or column does hold answers."""
QUESTION = re.compile(r"(?is)(do|are|is|have|will|would|can|could|how|what|which|who|any\w*) .*\?.*")
_ASIDE = r"(?s).*\?|I .* .*"
_LONGEST_SCALE = 10
_CONTENTS = {Kind.BLANK: "empty", Kind.DATE: "dates", Kind.TIMESTAMP: "times", Kind.ADDRESS: "addresses"}
_TOPICS = {Topic.NAME: "names", Topic.IDENTIFIER: "identifiers", Topic.TOTAL: "totals"}


def objection_to(sample: ColumnSample) -> Objection:
    """Run the tests below in turn, and return the first objection."""
    if sample.whole.are_rows:
        tests = [_remark_row, _no_answers, _sums, _misnamed]
    else:
        tests = [_row_numbers, _no_answers, _sums, _long_numbers, _misnamed, _odd_heading, _odd_numbers]
    return next(filter(None, (test(sample) for test in tests)), None)


def reason_to_ignore(sample: ColumnSample) -> str:
    """Why this row or column can be ignored without asking the user, or nothing if there is no reason."""
    if sample.topic is Topic.MEASURE:
        return ""
    if sample.is_bullet:
        return "bullets"
    # Among numbers, a date may be what a spreadsheet made of a fraction.
    has_dates = sample.kind is Kind.DATE and not sample.whole.numeric
    if sample.topic is Topic.OTHER and not (has_dates or sample.kind in (Kind.TIMESTAMP, Kind.ADDRESS)):
        return ""
    return _CONTENTS.get(sample.kind) or _TOPICS.get(sample.topic, "no answers")


def other_questions(columns: list[ColumnSample]) -> list[ColumnSample]:
    """The columns that stand beside a form's grid, or that ask a question among plain names."""
    in_grid = {sample: GRID_ROW.fullmatch(sample.name) for sample in columns}
    if sum(len(terms(found[1])) > 1 for found in in_grid.values() if found) > 1:
        return [sample for sample in columns if not in_grid[sample]]
    asides = [one for one in columns if one.table.is_cluttered and re.fullmatch(_ASIDE, one.name)]
    asking = [sample for sample in columns if sample in asides or QUESTION.fullmatch(sample.name)]
    return asking if len(asking) < len(columns) else []


def _no_answers(sample: ColumnSample) -> Objection:
    """Its cells are mostly no answers, or empty, or partly remarks."""
    whole, topic = sample.whole, sample.topic
    is_about_names = topic is Topic.NAME and sample.subject != "name"
    is_unused = sample.is_empty and not (is_label(sample.name) or is_about_names)
    # Where blanks are answers, an empty column can be a chore that nobody marked.
    is_unused = is_unused and (topic is Topic.REMARK or bool((sample.others > BLANK).all()))
    if (sample.is_odd or is_unused) and (reason := reason_to_ignore(sample)):
        return IGNORED, reason
    if is_unused and sample.table.is_cluttered and not whole.are_rows and not sample.is_odd:
        return UNCLEAR, "It is empty"
    # People answer "no" to "Any comments?" too. Other odd cells are slips, which are refused one by one.
    has_prose = any(" " in text or "@" in text for text in sample.foreign) and _has_gaps(sample)
    if sample.foreign and (sample.is_odd or has_prose or topic not in (Topic.OTHER, Topic.MEASURE)):
        text = sample.foreign[0]
        what = "not a number" if whole.numeric and not is_number(text) else "unlike the other answers"
        return UNCLEAR, f"{quoted(text)} is {'a date' if is_date(text) else what}"
    return None


def _sums(sample: ColumnSample) -> Objection:
    is_total = sample.topic is Topic.TOTAL
    if is_total and sample.kind is Kind.BLANK and not sample.is_empty:
        return IGNORED, "totals"
    if not sample.whole.numeric or sample.kind is not Kind.NUMBER:
        return None
    if is_total and _adds_up(sample, 0):
        return IGNORED, "totals"
    if is_total and sample.others.shape[1] > 1:
        return UNCLEAR, "It is called a total, but does not add up"
    is_last = not sample.whole.open[sample.index + 1 :].any()
    stands_out = is_last and min(sample.others.shape) > 1 and sample.others.size > 4 and sample.own_values
    if stands_out and all(_adds_up(sample, cell) for cell in range(len(sample.texts))):
        return UNCLEAR, "It holds the sums of the others"
    return None


def _misnamed(sample: ColumnSample) -> Objection:
    """The cells could be answers, but the heading says that they are something else."""
    topic, numeric = sample.topic, sample.whole.numeric
    if numeric and topic is Topic.IDENTIFIER:
        return (IGNORED, "identifiers") if sample.is_distinct else (UNCLEAR, "It is called an identifier")
    is_optional = topic is Topic.DETAIL and _has_gaps(sample)
    is_optional = is_optional and (sample.is_empty or bool((sample.others > BLANK).all()))
    if is_optional or topic is Topic.REMARK or (numeric and topic is Topic.MEASURE):
        return UNCLEAR, "Its name is not that of a chore or a person"
    among_chores = not sample.whole.are_rows and sample.table.columns_taken_for("agent")
    is_limit = among_chores and folded(sample.name) in ("max", "min")
    if numeric and (is_limit or headings.counts_something(sample.name)) and sample.others.shape[1] > 1:
        return UNUSUAL, "its name speaks of a count or a limit"
    return None


def _remark_row(sample: ColumnSample) -> Objection:
    """A sentence, or a caption in capitals over a group of rows."""
    is_caption = sample.name.isupper() and len(sample.name) > 3 and not "".join(sample.whole.names).isupper()
    if sample.is_empty and (SENTENCE.search(sample.name) or is_caption):
        return UNCLEAR, "It has no answers, and reads like a remark"
    return None


def _row_numbers(sample: ColumnSample) -> Objection:
    """Three people may rate a chore 1, 2 and 3, so it takes two further signs to call that a numbering."""
    table, about, rows = sample.table, sample.subject, len(sample.texts)
    if sample.kind is not Kind.NUMBER or not sample.is_distinct or not table.headed:
        return None
    names = [role.number for role in table.roles if role.role in ("agent", "chore")]
    leads = int(table.columns[sample.index]) < min(names) if names else not sample.index
    if counts_up(sample.texts) and sample.texts[0] in ("0", "1"):
        if names and (about in headings.INDEXES or (leads and not about)) and (leads or rows > 2):
            return IGNORED, "identifiers"
        signs = sample.own_values + (rows > 3) + leads + table.is_cluttered + (about in headings.CHORES)
        if rows > 2 and signs > 1 and sample.topic is Topic.OTHER and not sample.is_odd:
            return UNCLEAR, "It only counts the rows"
    if leads and not names and about in headings.CHORES and sample.own_values == rows > 2:
        return UNCLEAR, "Its numbers could name the rows"
    return None


def _long_numbers(sample: ColumnSample) -> Objection:
    """Phone numbers among ratings have five digits or more. In an export two suffice, as for an age."""
    table, numbers = sample.table, set(filter(is_number, set(sample.texts)))
    is_long = re.compile(rf"\+?[\d ]{{{2 if table.is_cluttered else 5},}}").fullmatch
    is_telling = len(numbers) > 1 or (bool(numbers) and len(sample.texts) > 1 and table.is_cluttered)
    if not (table.headed and sample.whole.numeric and is_telling and all(map(is_long, numbers))):
        return None
    others = [filter(is_number, table.texts(column)) for column in sample.others[:20, :20].T]
    short = sum(not any(len(text) > 2 or is_long(text) for text in texts) for texts in others)
    if short <= max(1, len(others) / 2):
        return None
    reason = reason_to_ignore(sample)
    return (IGNORED, reason) if reason else (UNCLEAR, "Its numbers are unlike the others")


def _odd_heading(sample: ColumnSample) -> Objection:
    """A plain name stands before or after a run of days, or of numbered chores."""
    whole = sample.whole
    patterns = {index: pattern for index, pattern in whole.patterns.items() if whole.open[index]}
    if not patterns or sample.index in patterns or min(patterns) < sample.index < max(patterns):
        return None
    (pattern, count), *_ = Counter(patterns.values()).most_common(1)
    are_times = pattern == "days or times"
    is_a_run = are_times or count > 4 or (count > 2 and (sample.own_values or pattern == "numbered "))
    if is_a_run and 2 * count > whole.open[edges(len(whole.open))].sum():
        return UNUSUAL, f"the others are {pattern if are_times else 'numbered'}"
    return None


def _odd_numbers(sample: ColumnSample) -> Objection:
    """The other columns share a short scale, and most numbers of the first or last one are far off it."""
    whole = sample.whole
    is_outer = not (whole.open[: sample.index].any() and whole.open[sample.index + 1 :].any())
    if not (whole.numeric and is_outer and sample.others.shape[1] > 1):
        return None
    if not sample.index and len(sample.texts) > 4 and counts_up(sample.texts):
        return UNUSUAL, "it only counts the rows"
    if len(codes := distinct(sample.others)) > min(_LONGEST_SCALE, sample.others.size / 2):
        return None
    scale, own = _numbers(sample, sample.table.texts(codes)), _numbers(sample, sample.texts)
    if len(scale) < 2 or any(step.denominator > 1 for step in scale) or max(scale) > _LONGEST_SCALE:
        return None
    near, far = min(Fraction(0), *scale), 1 if max(scale) == 1 else 2 * max(scale) + 1
    off = [number for number in own if number.denominator > 1 or not near <= number <= far]
    is_odd = 2 * len(off) > len(own) or (off and (max(scale) == 1 or min(off) < 0))
    return (UNUSUAL, "its numbers are off the scale of the others") if is_odd else None


def _numbers(sample: ColumnSample, texts: list[str]) -> list[Fraction]:
    """The numbers among the texts, or none at all if one of them is faulty."""
    spelling = Spelling(set(texts), sample.table.separator)
    try:
        return list(map(spelling.number, filter(is_number, texts)))
    except InputError:
        return []


def _has_gaps(sample: ColumnSample) -> bool:
    return any(not text or folded(text) in VOID for text in sample.texts)


def _adds_up(sample: ColumnSample, cell: int) -> bool:
    """Whether this cell of the row or column is the sum of the cells beside it."""
    numbers = _numbers(sample, [sample.texts[cell], *sample.table.texts(sample.others[cell])])
    return is_number(sample.texts[cell]) and numbers[:1] == [sum(numbers[1:])]
