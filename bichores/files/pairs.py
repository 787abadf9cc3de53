"""Files that pair agents with chores: allocations, earlier plans, conflicts and pins."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.answers import Origin
from bichores.files.cells import CONFLICT, PIN, denies, folded, from_text, is_label, parts_of, unpadded
from bichores.files.documents import known_version
from bichores.files.formats.registry import Opened, opened
from bichores.files.lookup import Lookup
from bichores.files.raw_table import MOST_LINES, RawTable
from bichores.files.sources import Source, errors_begin, errors_named
from bichores.files.spelling import is_number
from bichores.files.tables.margins import without_footnote
from bichores.model.allocation import Bundles, indexed_bundles, named_bundles, require_complete
from bichores.model.exact import quoted
from bichores.model.instance import Instance
from bichores.model.names import Name

_SAMPLED_LINES = 1000
_RULE_OF_SIGN = {"-1": "conflicts", "0": "", "1": "pinned"}
"""What the third column means in a file of constraints for OpenReview's matcher."""
_REVIEW = "(primary|secondary|optional|pc|external|meta)(review)?"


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


def read_allocation(source: Source, instance: Instance, origin: Origin | None = None) -> Bundles:
    """Read a complete allocation from JSON or a table, as positions. Any name that `origin` knows will do."""
    with errors_named(source):
        if (file := opened(source)).raw is None:
            return indexed_bundles(instance, _bundles_in(file.document, instance))
        agents, chores = (origin or Origin()).lookups(instance.agents, instance.chores)
        bundles: Bundles = [[] for _ in range(instance.n)]
        for agent, chore in (pair.positions(agents, chores) for pair in pairs_in(file, agents, chores)):
            bundles[agent].append(chore)
        require_complete(instance, bundles)
        return list(map(sorted, bundles))


def read_earlier_plan(source: Source, instance: Instance, origin: Origin) -> dict[Name, tuple[Name, ...]]:
    """Each agent's chores, under the instance's names for those that it still has, and else as written."""
    lookups = origin.lookups(instance.agents, instance.chores)
    with errors_named(source):
        file = opened(source)
        file.document = _bundles_in(file.document, instance)
        if file.raw is None and isinstance(file.document, list):  # Positions hold only if nobody has left.
            return named_bundles(instance, indexed_bundles(instance, file.document))
        if not (pairs := list(pairs_in(file, *lookups))) or not all(pair.agent for pair in pairs):
            raise InputError("An earlier plan must name some chores, and the agent of each.")
    plan: dict[Name, tuple[Name, ...]] = {}
    for pair in pairs:
        both = zip((pair.agent, pair.chore), lookups, strict=True)
        agent, chore = (own.name(cell) if cell in own else from_text(unpadded(cell)) for cell, own in both)
        plan[agent] = (*plan.get(agent, ()), chore)
    return plan


def pairs_in(file: Opened, agents: Lookup, chores: Lookup, *, conflicts: bool = False) -> Iterator[Pair]:
    """Read JSON, a table with an agent and its chores on each line, or one that has a mark for each pair."""
    if file.raw is None:
        pairs = file.document
        if isinstance(pairs, dict) and all(isinstance(held, list) for held in pairs.values()):
            pairs = [[agent, chore] for agent, held in pairs.items() for chore in held]
        if not isinstance(pairs, list) or not all(isinstance(one, list) and len(one) == 2 for one in pairs):
            raise InputError("Give a list of [agent, chore] pairs, or {agent: [chore, ...]}.")
        yield from (Pair(str(agent), str(chore)) for agent, chore in pairs)
        return
    raw = without_footnote(file.raw)
    top, *below = raw.padded_rows()
    is_matrix = top[0] not in agents and 0 < chores.count(top[1:]) == len(top) - 1
    if is_matrix and below and all(_is_mark(cell) for row in below for cell in row[1:]):
        for line, (agent, *marks) in zip(raw.lines[1:].tolist(), below, strict=True):
            marked = (chore for chore, mark in zip(top[1:], marks, strict=True) if not denies(mark))
            yield from (Pair(agent, chore, line) for chore in marked)
    else:
        yield from _listed_pairs(raw, agents, chores, conflicts)


def _bundles_in(document: Any, instance: Instance) -> Any:
    """What stands under the key "bundles", or else the whole. An agent of that name holds no lists."""
    if isinstance(document, dict) and "bundles" in document:
        held = document["bundles"]
        of_an_agent = isinstance(held, list) and not any(isinstance(chore, list) for chore in held)
        if not (of_an_agent and "bundles" in instance.agents):
            known_version(document)
            return held
    elif isinstance(document, dict) and "costs" in document and "costs" not in instance.agents:
        raise InputError('This is an instance, not an allocation. Give {agent: [chore, ...]} or "bundles".')
    return document


def _listed_pairs(raw: RawTable, agents: Lookup, chores: Lookup, conflicts: bool) -> Iterator[Pair]:
    """In HotCRP's form, each line's action must assign a review or, with `conflicts`, declare a conflict."""
    rows, seen = raw.padded_rows(), set[str]()
    columns = _by_headings(rows, agents, chores) or _by_names(rows, agents, chores)
    signs = {row[-1].strip() for row in rows[columns.start :]}
    has_signs = raw.width == 3 and "-1" in signs and signs <= _RULE_OF_SIGN.keys()
    has_signs = has_signs and {columns.agent, *columns.chores} == {0, 1}
    for line, row in zip(raw.lines[columns.start :].tolist(), rows[columns.start :], strict=True):
        held = []
        for cell in filter(None, (row[column] for column in columns.chores)):
            held += parts_of(cell) if cell not in chores and chores.count(parts_of(cell)) else [cell]
        if columns.action is not None:
            action = folded(row[columns.action])
            if action == "clearreview" and seen.isdisjoint(held):  # HotCRP's download begins each paper so.
                continue
            if not re.fullmatch("conflict" if conflicts else _REVIEW, action):
                does = 'declare a conflict, as "conflict"' if conflicts else 'assign a review, as "primary"'
                cause = f"The action {quoted(action)} does not {does} does."
                raise InputError(f"line {line}: {cause} Delete the line.")
        if not any(denies(row[column]) for column in ([2] if has_signs else columns.marks)):
            seen.update(held)
            rule = _RULE_OF_SIGN[row[2].strip()] if has_signs else ""
            yield from (Pair(row[columns.agent], chore, line, rule) for chore in held)


def _by_headings(rows: list[list[str]], agents: Lookup, chores: Lookup) -> _PairColumns | None:
    """Among several columns about the agent or the chore, the one that has the most known names counts."""
    for start, header in enumerate(rows[:MOST_LINES], 1):
        about, body = list(map(headings.subject, header)), rows[start:_SAMPLED_LINES]
        agent = _best(about, [*headings.AGENTS, "tail"], body, agents)
        chore = _best(about, ["pid", *headings.CHORES, "bundle", "head"], body, chores)
        if agent is None or chore is None:
            continue
        if "action" in about and "email" in about:
            return _PairColumns(start, about.index("email"), [chore], action=about.index("action"))
        marks = [column for column, text in enumerate(about) if text in CONFLICT | PIN]
        held = [chore] if any(header[chore + 1 :]) else range(chore, len(header))
        return _PairColumns(start, agent, held, marks)
    return None


def _best(about: list[str], subjects: list[str], body: list[list[str]], names: Lookup) -> int | None:
    columns = [column for wanted in subjects for column, text in enumerate(about) if text == wanted]
    return max(columns, key=lambda column: names.count(row[column] for row in body), default=None)


def _by_names(rows: list[list[str]], agents: Lookup, chores: Lookup) -> _PairColumns:
    """Begin at the first line that has a known name, or two numbers. A third column may say yes or no."""
    for start, cells in enumerate(rows[:MOST_LINES]):
        body = rows[start:_SAMPLED_LINES]
        left = min(next(column for column, cell in enumerate(row) if cell) for row in body)
        first, second = [*cells, ""][left : left + 2]
        are_numbers = is_number(first) and is_number(second)
        has_marks = len(cells) == left + 3 and all(row[-1] and _is_mark(row[-1]) for row in body)
        marks = [left + 2] if has_marks else []
        is_swapped = first not in agents and second in agents and first in chores
        if is_swapped and (not are_numbers or all(row[left + 1] in agents for row in body)):
            return _PairColumns(start, left + 1, [left], marks)
        if first in agents or second in chores or are_numbers:
            marks = [column for column in marks if not chores.count(row[column] for row in body)]
            return _PairColumns(start, left, range(left + 1, len(cells) - len(marks)), marks)
    raise InputError('No line begins with an agent of the instance. Give the header "agent,chore".')


def _is_mark(cell: str) -> bool:
    return cell.strip() in ("", *_RULE_OF_SIGN) or is_label(cell)
