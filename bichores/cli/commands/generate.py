"""`bichores generate`."""

from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument, Option

from bichores import generators
from bichores.cli import options
from bichores.cli.outputs import deliver, format_of, require_writable
from bichores.cli.terminal import working
from bichores.files.writing import instance_json
from bichores.model.exact import shown

_K = "The cost of a hard chore. The default is 2, or for he-tao ceil(N/2) + 2."


def generate(
    family: Annotated[str, Argument(metavar="FAMILY", help=f"One of {', '.join(generators.FAMILIES)}.")],
    agents: Annotated[int, Option(metavar="N", help="How many agents.")] = 4,
    chores: Annotated[int | None, Option(metavar="M", help="How many chores. The default is 2N + 1.")] = None,
    k: Annotated[str | None, Option("--k", metavar="K", help=_K)] = None,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same instance.")] = 0,
    as_json: options.Json = False,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="A .csv or .json.")] = None,
) -> None:
    """Print an instance of a family as CSV. Easy chores cost 1.

    Example: `bichores generate private-block --agents 6 --chores 20 --k 3 | bichores solve -`
    """
    require_writable([output])
    as_json = format_of(output, ("csv", "json")) == "json" if output else as_json
    with working("Generating"):
        instance = generators.generate(family, agents, chores, k, seed)
        hard = instance.highest * instance.unit
        is_hard = (instance.matrix != instance.unit.denominator).view(np.uint8)
        if as_json:
            cells = np.array([1, hard.numerator if hard.denominator == 1 else str(hard)], object)
            text = instance_json(cells[is_hard].tolist())
        else:
            rows = np.array(["1", shown(hard)], object)[is_hard].tolist()
            header = ["agent", *(f"chore {chore + 1}" for chore in range(instance.m))]
            lines = [header, *([f"agent {agent}", *row] for agent, row in enumerate(rows, 1))]
            text = "".join(",".join(line) + "\n" for line in lines)
    deliver(text, output)
