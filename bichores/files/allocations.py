"""Reading an allocation: one that `solve` wrote, that a conference system gave, or that a person typed."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files.answers import Origin
from bichores.files.cells import AGENT_HEADINGS, CHORE_HEADINGS, column_headed, folded
from bichores.files.lists import Lookup, lookups_of
from bichores.files.sources import require_known_version
from bichores.files.tables.grid import MOST_LINES, Grid
from bichores.files.tables.margins import without_footnote
from bichores.model.allocation import Bundles, indexed_bundles, require_complete
from bichores.model.exact import quoted
from bichores.model.instance import Instance

_REVIEW = re.compile("(primary|secondary|optional|pc|external|meta)(review)?")


class _Layout(NamedTuple):
    """The rows below any title and header, and the positions of the columns that matter."""

    body: Grid
    agent: int
    chores: Sequence[int]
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


def table_bundles(grid: Grid, instance: Instance, origin: Origin) -> Bundles:
    """Read a table in which each line has an agent and its chores, in one cell or in several.

    A header may say which columns hold them. Any name that `origin` knows for an agent or a chore will do.
    """
    agents, chores = lookups_of(instance.agents, instance.chores, origin)
    layout = _layout(without_footnote(grid), agents, chores)
    bundles: Bundles = [[] for _ in range(instance.n)]
    for line, codes in zip(layout.body.lines.tolist(), layout.body.codes.tolist(), strict=True):
        cells = [grid.words[code] for code in codes]
        try:
            held = [chore for column in layout.chores for chore in _listed(cells[column], chores)]
            if layout.action is not None and not _assigns_review(cells[layout.action], held, bundles):
                continue
            if not cells[layout.agent]:
                raise InputError("The agent is missing. Name the agent of each chore.")
            bundles[agents.position(cells[layout.agent])] += held
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    require_complete(instance, bundles)
    return list(map(sorted, bundles))


def _assigns_review(action: str, papers: list[int], bundles: Bundles) -> bool:
    """Whether a line of a HotCRP file assigns a review. One that would undo an earlier line is refused."""
    if _REVIEW.fullmatch(action := folded(action)):
        return True
    if action == "clearreview" and not any(paper in bundle for paper in papers for bundle in bundles):
        return False
    raise InputError(
        f'The action {quoted(action)} does not assign a review, as "primary" does. Delete the line.'
    )


def _layout(grid: Grid, agents: Lookup, chores: Lookup) -> _Layout:
    """Find the columns by their headings, or else by the first line that begins with a known name."""
    for row in range(min(grid.height, MOST_LINES)):
        cells = grid.row(row)
        agent = column_headed(cells, AGENT_HEADINGS)
        chore = column_headed(cells, ["pid", *CHORE_HEADINGS, "bundle"])
        if agent is None or chore is None:
            continue
        body = Grid(grid.codes[row + 1 :], grid.words, grid.lines[row + 1 :], grid.columns)
        action = column_headed(cells, ["action", "assignment"])
        if action is not None and folded(cells[chore]) in ("paper", "pid"):
            email = column_headed(cells, ["email"])
            return _Layout(body, agent if email is None else email, [chore], action)
        unheaded = not any(cells[chore + 1 :])
        return _Layout(body, agent, range(chore, grid.width) if unheaded else [chore])
    for row in range(min(grid.height, MOST_LINES)):
        body = grid.with_rows(slice(row, None))
        first, second, *_ = [*body.row(0), ""]
        if agents.find(first) is not None:
            return _Layout(body, 0, range(1, body.width))
        if agents.find(second) is not None and chores.find(first) is not None:
            return _Layout(body, 1, [0])
        if chores.find(second) is not None:  # This is no title to skip, but a line with an unknown agent.
            return _Layout(body, 0, range(1, body.width))
    raise InputError('No line begins with an agent of the instance. Give the header "agent,chore".')


def _listed(cell: str, chores: Lookup) -> list[int]:
    """The chores in one cell: a single name, or several that are parted by semicolons, lines or commas."""
    if not cell:
        return []
    if (chore := chores.find(cell)) is not None:
        return [chore]
    parts = [chores.find(part) for part in re.split("[;\n]" if re.search("[;\n]", cell) else ",", cell)]
    found = [part for part in parts if part is not None]
    return found if len(found) == len(parts) else [chores.position(cell)]
