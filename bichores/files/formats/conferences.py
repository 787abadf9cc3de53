"""The bids that HotCRP, EasyChair and OpenReview export. Each has one answer on a line."""

import re
from collections import Counter
from itertools import zip_longest

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Amounts, Answers
from bichores.files.cells import LEVEL, Kind, folded
from bichores.files.doubts import Choice, Doubt
from bichores.files.headings import terms
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable, distinct
from bichores.files.spelling import is_number
from bichores.files.tables.long import table_below
from bichores.files.tables.margins import without_footnote, without_title
from bichores.files.tables.pivot import pivoted
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.samples import TableSample
from bichores.model.exact import parse_number, quoted
from bichores.model.names import listing

_HOTCRP_CONFLICT = -100
"""By HotCRP's convention, reviewers declare a conflict by this preference or a lower one."""


def hotcrp(raw: RawTable, options: Options) -> Answers | None:
    """The committee's review preferences, as `la_getallrevpref.php` in HotCRP's source writes them.

    A higher preference is keener, and a letter for expertise may follow it. A 0 is blank, or has no line.
    """
    if raw.top[0][:3] == ["paper", "title", "preference"] and "email" not in raw.top[0]:
        raise InputError("These are one reviewer's preferences. Download those of the whole committee.")
    if (header := raw.row_with("email", "paper", "preference")) is None or options.answer_column is not None:
        return None
    table, column = _headed(raw, header, options)
    said = table.texts(codes := distinct(table.codes[:, column["preference"]]))
    if any(len(text) > 1 and folded(text) in LEVEL for text in said):
        return None  # HotCRP has no preferences in words.
    answers = pivoted(table, column["email"], column["paper"], column["preference"])
    answers.words, answers.unsaid, answers.better = list(answers.words), "0", "higher"
    for code in codes[codes > BLANK].tolist():
        if found := re.fullmatch(r"(?i)([-+\u2212]?[0-9]{1,9})?\s*[XYZ]?", answers.words[code]):
            number = int((found[1] or "0").replace("\u2212", "-"))
            answers.words[code] = "conflict" if number <= _HOTCRP_CONFLICT else str(number)
    return answers


def easychair(raw: RawTable, options: Options) -> Answers | None:
    """The conference's `bidding.csv`, or `bid.csv`, which has the two numbers and the bid but no header."""
    if (header := raw.row_with("member #", "submission #", "bid")) is not None:
        table, column = _headed(raw, header, options)
        member, name = column["member #"], column.get("member name")
        answers = pivoted(table, member, column["submission #"], column["bid"], name=name, number=member)
        if options.describes_an_assignment and not options.agent_column:
            _call_by_name(answers)
        return answers
    if raw.width != 3 or options.transpose or options.agent_column or options.chore_column:
        return None
    raw, bids = without_footnote(without_title(raw)), ("yes", "maybe", "no", "conflict")
    if raw.width == 3 and all((row[0] + row[1]).isdecimal() and folded(row[2]) in bids for row in raw.top):
        return pivoted(RoleTable(raw, False, options), 0, 1, 2, number=0)
    return None


def add_committee(answers: Answers, header: list[str], members: dict[str, list[str]]) -> None:
    """Add the names and addresses from EasyChair's committee, whose rows `members` holds by number.

    `committee.csv` has a header. `reviewer.csv` has none, and holds the number, the name and the address.
    """
    origin = answers.origin
    rows = [members.get(number, []) for number in origin.agent_ids]
    parts = [column for column, text in enumerate(header) if "name" in terms(text)] if header else [1]
    listed = (" ".join(row[column] for column in parts if column < len(row)) for row in rows)
    origin.agent_names = [own or other for other, own in zip_longest(listed, origin.agent_names)]
    origin.emails = [next((cell for cell in row if "@" in cell), "") for row in rows]
    _call_by_name(answers)


def is_withdrawn(header: list[str], row: list[str]) -> bool:
    """Whether a line of EasyChair's `submission.csv` is that of a paper which needs no reviews."""
    cells = {folded(heading).rstrip("?"): folded(cell) for heading, cell in zip(header, row, strict=False)}
    return cells.get("deleted") == "yes" or cells.get("decision", "").startswith(("desk", "withdraw"))


def openreview(raw: RawTable, options: Options) -> Answers | None:
    """Edges, each of which joins a paper, its `head`, to a reviewer, its `tail`.

    A bid has a `label` from "Very Low" to "Very High" interest, and OpenReview's matcher takes a missing one
    for "Neutral". An affinity has a `weight`, which is higher for a better fit and 0 if missing.
    """
    if (header := raw.row_with("head", "tail", "label")) is None:
        header = raw.row_with("head", "tail", "weight")
    if header is not None:
        answers = _edges(*_headed(raw, header, options))
    elif raw.width == 3 and all(row[1].startswith("~") for row in raw.top):
        answers = pivoted(RoleTable(raw, False, options), 1, 0, 2)  # As scores are uploaded.
    else:
        return None
    is_score = any(is_number(answers.words[code]) for code in distinct(answers.codes[:100]))
    answers.better, answers.unsaid = "higher", "0" if is_score else "Neutral"
    return answers


def _headed(raw: RawTable, header: int, options: Options) -> tuple[RoleTable, dict[str, int]]:
    table = table_below(raw, header, options)
    return table, {folded(text): index for index, text in reversed(list(enumerate(table.headings)))}


def _call_by_name(answers: Answers) -> None:
    """Call the members by their names where these are known. Namesakes keep their numbers too."""
    if times := Counter(answers.origin.agent_names):
        members = zip(answers.origin.agent_names, answers.origin.agent_ids, strict=True)
        answers.agents = [own if own and times[own] == 1 else f"{own} #{n}".strip() for own, n in members]


def _edges(table: RoleTable, column: dict[str, int]) -> Answers:
    """Read the bids, or else the scores, and write "conflict" or "must" over the answer for such a pair."""

    def under(heading: str) -> list[str]:
        return table.column(column[heading]) if heading in column else [""] * table.height

    table.drop([row for row, text in enumerate(under("ddate")) if text], "deleted")
    rows = [row for row, text in enumerate(under("invitation")) if text.endswith("/Custom_Max_Papers")]
    loads, reviewers = ([cells[row] for row in rows] for cells in (under("weight"), under("tail")))
    table.drop(rows, "a load limit, which is kept")
    kinds = _kinds_of(under("invitation"), under("weight")) if "invitation" in column else []
    table.drop([row for row, kind in enumerate(kinds) if not kind], "another kind of edge")
    kept = np.array(list(filter(None, kinds)) or ["answer"] * table.height, str)
    agent, chore = column["tail"], column["head"]
    if TableSample(table)[chore].kind is Kind.ADDRESS:
        agent, chore = chore, agent
    has_labels = "label" in column and (table.codes[kept == "answer", column["label"]] > BLANK).any()
    answer = column["label" if has_labels or "weight" not in column else "weight"]
    pairs = table.codes[:, agent].astype(np.int64) << 32 | table.codes[:, chore]
    table.words, table.codes = [*table.words, "must", "conflict"], table.codes.copy()
    for code in len(table.words) - 2, len(table.words) - 1:
        table.codes[np.isin(pairs, pairs[kept == table.words[code]]), answer] = code
    answers = pivoted(table, agent, chore, answer)
    answers.amounts |= {"max_load": Amounts(loads, reviewers)} if rows else {}
    return answers


def _kinds_of(invitations: list[str], weights: list[str]) -> list[str]:
    """Whether each edge is an "answer", a "conflict", a "must" or nothing. Its invitation tells."""
    endings = {text: re.split("[/_]", text)[-1].lower() for text in dict.fromkeys(invitations)}
    wanted = "bid" if "bid" in endings.values() else "score"
    groups = {text: text.partition("/-/")[0] for text in endings}
    committees = [groups[text] for text in endings if endings[text] == wanted]
    names = {group: quoted(group.rpartition("/")[2]) for group in committees}
    if not names:
        there = listing(dict.fromkeys(quoted(text.rpartition("/")[2]) for text in endings)) or "none"
        raise InputError(f"The kinds of OpenReview edges in the file are {there}. Export bids or scores.")
    if len(names) > 1:
        others = {one: [text for text in groups if groups[text] in names.keys() - {one}] for one in names}
        raise Doubt(
            f"The edges are those of several committees: {listing([*names.values()])}.",
            *(Choice(f"Only {names[one]} take part.", ignore=others[one]) for one in names),
        )
    kinds = ["answer" if endings[text] == wanted else "" for text in invitations]
    for row in (row for row, text in enumerate(invitations) if endings[text] == "conflict"):
        # To the matcher, a "conflict" of weight -1 is one, one of 1 is a pin, and one of 0 is nothing.
        sign = parse_number(weights[row]) if is_number(weights[row]) else -1
        kinds[row] = "conflict" if sign < 0 else "must" if sign > 0 else ""
    return kinds
