"""`bichores inspect`."""

from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, print_table
from bichores.model.exact import printable, shown
from bichores.model.instance import Instance

_MOST_ROLES, _ROWS, _COLUMNS, _LONGEST_NAME = 40, 8, 6, 24


@reads_costs
def inspect(source: CostsFile) -> None:
    """Show how a file is read: the role of each row and column, and a corner of the costs.

    It solves nothing, and takes the same options for reading as every other command.

    Example: `bichores inspect responses.xlsx`
    """
    instance, roles = source.instance, sorted(source.origin.roles)
    rows, columns = range(min(instance.n, _ROWS)), range(min(instance.m, _COLUMNS))
    corner = [[_cell(instance, agent, chore) for chore in columns] for agent in rows]
    if source.as_json:
        names = {"agents": list(map(str, instance.agents)), "chores": list(map(str, instance.chores))}
        found = {"roles": [role._asdict() for role in roles], **names, "corner": corner}
        print_json(source.document({**found, "constraints": instance.constraints()}))
        return
    source.introduce()
    if roles:
        print_table(("Place", "Role", ""), [(r.place, r.role, r.reason) for r in roles[:_MOST_ROLES]])
        print(f"... and {len(roles) - _MOST_ROLES:,} more.\n" if len(roles) > _MOST_ROLES else "")
    header = ["Costs", *(_name(instance.chores[chore]) for chore in columns)]
    lines = [[_name(instance.agents[agent]), *corner[agent]] for agent in rows]
    print_table(header, lines, right=range(1, len(header)))
    if (len(rows), len(columns)) != (instance.n, instance.m):
        print(f"These are {len(rows)} of {instance.n:,} agents and {len(columns)} of {instance.m:,} chores.")


def _cell(instance: Instance, agent: int, chore: int) -> str:
    marks = {"conflict ": instance.conflicts, "pin ": instance.pinned}
    mark = "".join(word for word, flags in marks.items() if flags is not None and flags[agent, chore])
    return mark + shown(instance.cost(agent, chore))


def _name(name: object) -> str:
    text = printable(str(name))
    return text if len(text) <= _LONGEST_NAME else f"{text[:10]}...{text[-11:]}"
