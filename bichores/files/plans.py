"""Reading an earlier plan, which may name agents and chores that the instance no longer has."""

from bichores.errors import InputError
from bichores.files.answers import Origin
from bichores.files.cells import from_text, unpadded
from bichores.files.formats.registry import opened
from bichores.files.lookup import Lookup
from bichores.files.options import Options
from bichores.files.pairs import json_bundles, json_pairs, table_pairs
from bichores.files.sources import Source, errors_named, require_known_version
from bichores.model.allocation import named_bundles
from bichores.model.instance import Instance
from bichores.model.names import Name


def read_earlier_plan(source: Source, instance: Instance, origin: Origin) -> dict[Name, tuple[Name, ...]]:
    """Each agent's chores, under the instance's names for those that it has, and otherwise as written."""
    agents, chores = origin.lookups(instance.agents, instance.chores)
    with errors_named(source):
        file = opened(source, Options(), [])
        if file.raw is not None:
            pairs = list(table_pairs(file.raw, agents, chores))
        elif isinstance(file.document, list):  # Positions mean something only if nobody has left.
            return named_bundles(instance, json_bundles(file.document, instance))
        elif isinstance(file.document, dict) and isinstance(file.document.get("bundles"), dict):
            require_known_version(file.document)
            pairs = json_pairs(file.document["bundles"])
        else:
            pairs = json_pairs(file.document)
        if not pairs or not all(pair.agent for pair in pairs):
            raise InputError("An earlier plan must name some chores, and the agent of each.")
    plan: dict[Name, tuple[Name, ...]] = {}
    for pair in pairs:
        agent = _name(pair.agent, agents)
        plan[agent] = (*plan.get(agent, ()), _name(pair.chore, chores))
    return plan


def _name(cell: str, lookup: Lookup) -> Name:
    position = lookup.find(cell)
    return from_text(unpadded(cell)) if position is None else lookup.names[position]
