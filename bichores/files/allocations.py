"""Allocations in JSON and in tables."""

import re
from typing import Any

from bichores.errors import InputError
from bichores.files import labels, margins
from bichores.files.documents import require_known_version
from bichores.files.grid import BLANK, Grid
from bichores.files.lookup import Lookup
from bichores.model.allocation import Bundles, indexed_bundles, require_complete
from bichores.model.instance import Instance


def json_bundles(document: Any, instance: Instance) -> Bundles:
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


def table_bundles(grid: Grid, instance: Instance) -> Bundles:
    """Each line has an agent and its chores, in one cell or in several. A header may say where."""
    agents, chores = Lookup(instance.agents, "agent"), Lookup(instance.chores, "chore")
    grid, agent_column, chore_columns = _layout(margins.without_footnote(grid, []), agents, chores)
    bundles: Bundles = [[] for _ in range(instance.n)]
    for line, row in zip(grid.lines.tolist(), grid.codes.tolist(), strict=True):
        try:
            if row[agent_column] <= BLANK:
                raise InputError("The agent is missing. Give each chore to one agent.")
            bundle = bundles[agents.position(grid.words[row[agent_column]])]
            for column in chore_columns:
                bundle += _listed(grid.words[row[column]], chores)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    require_complete(instance, bundles)
    return list(map(sorted, bundles))


def _layout(grid: Grid, agents: Lookup, chores: Lookup) -> tuple[Grid, int, list[int]]:
    """The rows below any title and header, the agents' column, and the chores' columns."""
    for row in range(min(grid.height, margins.MOST_LINES)):
        cells = grid.row(row)
        agent = labels.column_headed(cells, labels.AGENT_HEADINGS)
        chore = labels.column_headed(cells, [*labels.CHORE_HEADINGS, "bundle"])
        if agent is not None and chore is not None:
            unheaded = all(not cell for cell in cells[chore + 1 :])
            body = Grid(grid.codes[row + 1 :], grid.words, grid.lines[row + 1 :])
            return body, agent, list(range(chore, grid.width)) if unheaded else [chore]
    for row in range(min(grid.height, margins.MOST_LINES)):
        body = grid.with_rows(slice(row, None))
        first, second, *_ = [*body.row(0), ""]
        if agents.find(first) is not None:
            return body, 0, list(range(1, body.width))
        if agents.find(second) is not None and chores.find(first) is not None:
            return body, 1, [0]
    raise InputError('No line begins with an agent of the instance. Give the header "agent,chore".')


def _listed(cell: str, chores: Lookup) -> list[int]:
    if not cell:
        return []
    if (chore := chores.find(cell)) is not None:
        return [chore]
    parts = [chores.find(part) for part in re.split("[;\n]" if re.search("[;\n]", cell) else ",", cell)]
    found = [part for part in parts if part is not None]
    return found if len(found) == len(parts) else [chores.position(cell)]
