"""Files that pair agents with chores: allocations, conflicts and pins."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.cells import CONFLICT, PIN, denies, folded, is_label
from bichores.files.headings import subject
from bichores.files.lookup import Lookup
from bichores.files.raw_table import MOST_LINES, RawTable
from bichores.files.sources import errors_begin, require_known_version
from bichores.files.spelling import is_number
from bichores.files.tables.margins import without_footnote
from bichores.model.allocation import Bundles, indexed_bundles
from bichores.model.exact import quoted
from bichores.model.instance import Instance

_SAMPLED_LINES = 1000
_RULE_OF_SIGN = {"-1": "conflicts", "1": "pinned"}
"""What the third column means in a file of constraints for OpenReview's matcher."""
_REVIEW = re.compile("(primary|secondary|optional|pc|external|meta)(review)?")


class Pair(NamedTuple):
    """An agent and a chore, as the file spells them, and where it does so."""

    agent: str
    chore: str
    line: int | None = None
    rule: str = ""
    """The key of the rule that the line sets, if it says so itself."""

    def positions(self, agents: Lookup, chores: Lookup) -> tuple[int, int]:
        with errors_begin(f"line {self.line}: " if self.line else ""):
            if not self.agent:
                raise InputError("The agent is missing. Name the agent of each chore.")
            return agents.position(self.agent), chores.position(self.chore)


class _PairColumns(NamedTuple):
    """The first row below any title and header, and the columns that matter."""

    start: int
    agent: int
    chores: Sequence[int]
    marks: Sequence[int] = ()
    """A line counts only if none of these columns says no."""
    action: int | None = None
    """The column in which a HotCRP file says what each line does."""


def json_bundles(document: Any, instance: Instance) -> Bundles:
    """Read `{agent: [chore, ...]}` or a list of lists, either bare or under the key "bundles"."""
    if isinstance(document, dict) and "bundles" in document:
        # An agent can be called "bundles" too, but holds no lists.
        held = document["bundles"]
        of_an_agent = isinstance(held, list) and not any(isinstance(chore, list) for chore in held)
        if not (of_an_agent and "bundles" in instance.agents):
            require_known_version(document)
            document = held
    elif isinstance(document, dict) and "costs" in document and "costs" not in instance.agents:
        raise InputError('This is an instance, not an allocation. Give {agent: [chore, ...]} or "bundles".')
    return indexed_bundles(instance, document)


def json_pairs(document: Any) -> list[Pair]:
    """Read a list of pairs, or `{agent: [chore, ...]}`."""
    if isinstance(document, dict) and all(isinstance(held, list) for held in document.values()):
        document = [[agent, chore] for agent, held in document.items() for chore in held]
    if not isinstance(document, list) or not all(
        isinstance(pair, list) and len(pair) == 2 for pair in document
    ):
        raise InputError("Give a list of [agent, chore] pairs, or {agent: [chore, ...]}.")
    return [Pair(str(agent), str(chore)) for agent, chore in document]


def table_pairs(raw: RawTable, agents: Lookup, chores: Lookup, *, conflicts: bool = False) -> Iterator[Pair]:
    """Read a table with an agent and its chores on each line, or one that has a mark for each pair.

    In HotCRP's form, each line's action must assign a review or, with `conflicts`, declare a conflict.
    """
    raw = without_footnote(raw)
    rows, lines = [[raw.words[code] for code in codes] for codes in raw.codes.tolist()], raw.lines.tolist()
    top, *below = rows
    is_matrix = agents.find(top[0]) is None and 0 < chores.count(top[1:]) == len(top) - 1
    if is_matrix and below and all(_is_mark(cell) for row in below for cell in row[1:]):
        for line, (agent, *marks) in zip(lines[1:], below, strict=True):
            marked = (chore for chore, mark in zip(top[1:], marks, strict=True) if not denies(mark))
            yield from (Pair(agent, chore, line) for chore in marked)
        return
    columns, seen = _columns(rows, agents, chores), set[str]()
    if len(top) == 3 and {columns.agent, *columns.chores} == {0, 1} and _is_signed(rows[columns.start :]):
        signed = zip(lines[columns.start :], rows[columns.start :], strict=True)
        rules = ((line, row, _RULE_OF_SIGN.get(row[2].strip())) for line, row in signed)
        yield from (
            Pair(row[columns.agent], row[1 - columns.agent], line, rule) for line, row, rule in rules if rule
        )
        return
    for line, row in zip(lines[columns.start :], rows[columns.start :], strict=True):
        cells = [row[column] for column in columns.chores if row[column]]
        held = [chore for cell in cells for chore in chores.listed(cell)]
        if columns.action is not None:
            action = folded(row[columns.action])
            if action == "clearreview" and seen.isdisjoint(held):  # HotCRP's download begins each paper so.
                continue
            if not (action == "conflict" if conflicts else _REVIEW.fullmatch(action)):
                does = 'declare a conflict, as "conflict"' if conflicts else 'assign a review, as "primary"'
                raise InputError(
                    f"line {line}: The action {quoted(action)} does not {does} does. Delete the line."
                )
        if not any(denies(row[column]) for column in columns.marks):
            seen.update(held)
            yield from (Pair(row[columns.agent], chore, line) for chore in held)


def _columns(rows: list[list[str]], agents: Lookup, chores: Lookup) -> _PairColumns:
    """Find the columns by their headings, or else by the first line that begins with a known name."""
    for start, header in enumerate(rows[:MOST_LINES], 1):
        if columns := _by_headings(header, rows[start:_SAMPLED_LINES], agents, chores):
            return columns._replace(start=start)
    for start, cells in enumerate(rows[:MOST_LINES]):
        body = rows[start:_SAMPLED_LINES]
        left = min(next(column for column, cell in enumerate(row) if cell) for row in body)
        agent, chore = [*cells, ""][left : left + 2]
        if agents.find(agent) is None and agents.find(chore) is not None and chores.find(agent) is not None:
            are_numbers = is_number(agent) and is_number(chore)
            if not are_numbers or agents.count(row[left + 1] for row in body) == len(body):
                return _PairColumns(start, left + 1, [left], _third_if_marks(body, left))
        # A line with one known name, or with two numbers, is no title to skip.
        if (
            agents.find(agent) is not None
            or chores.find(chore) is not None
            or (is_number(agent) and is_number(chore))
        ):
            marks = [c for c in _third_if_marks(body, left) if not chores.count(row[c] for row in body)]
            return _PairColumns(start, left, range(left + 1, len(cells) - len(marks)), marks)
    raise InputError('No line begins with an agent of the instance. Give the header "agent,chore".')


def _by_headings(
    header: list[str], body: list[list[str]], agents: Lookup, chores: Lookup
) -> _PairColumns | None:
    """Among several columns about the agent or the chore, the one that has the most known names counts."""
    about = list(map(subject, header))

    def best(subjects: Sequence[str], names: Lookup) -> int | None:
        columns = [column for wanted in subjects for column, text in enumerate(about) if text == wanted]
        if len(columns) < 2:
            return next(iter(columns), None)
        return max(columns, key=lambda column: names.count(row[column] for row in body))

    agent = best([*headings.AGENTS, "tail"], agents)
    chore = best(["pid", *headings.CHORES, "bundle", "head"], chores)
    if agent is None or chore is None:
        return None
    if "action" in about and "email" in about:
        return _PairColumns(0, about.index("email"), [chore], action=about.index("action"))
    marks = [column for column, text in enumerate(about) if text in CONFLICT | PIN]
    return _PairColumns(0, agent, [chore] if any(header[chore + 1 :]) else range(chore, len(header)), marks)


def _is_signed(rows: list[list[str]]) -> bool:
    signs = {row[2].strip() for row in rows}
    return "-1" in signs and signs <= {"-1", "0", "1"}


def _third_if_marks(rows: list[list[str]], left: int) -> list[int]:
    """The third column, if it is the last and only says yes or no."""
    is_last = len(rows[0]) == left + 3
    return [left + 2] if is_last and all(row[-1] and _is_mark(row[-1]) for row in rows) else []


def _is_mark(cell: str) -> bool:
    return cell.strip() in ("", "0", "1", "-1") or is_label(cell)
