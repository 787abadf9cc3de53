"""Write the atlas: each fairness notion alone, with po and with fpo, against four kinds of costs.

`python results/atlas.py` writes docs/atlas.md, and the counterexamples' certificates to
results/atlas.jsonl, one a line. The ranges are fixed, so every run writes the same tables.
"""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fuzz.hunt import hunt
from fuzz.hunt.examples import Example
from oracle.notions import NOTIONS, Fairness

ROOT = Path(__file__).parents[1]

COLUMNS: dict[str, dict[str, Any]] = {
    "binary": {"costs": "binary"},
    "bivalued": {"k": "all"},
    "personal": {"costs": "personal"},
    "any": {"costs": "any"},
}
NARROWER = {"personal": ["bivalued"], "any": ["binary", "personal"]}  # The columns that each one includes.
SIDE_CLAIMS = {"Alone": "", "With `po`": " & po", "With `fpo`": " & fpo"}

# The most chores for each number of agents.
CENSUS = {2: 9, 3: 9, 4: 9}
CENSUS_WITH_WEIGHTS = {2: 9, 3: 9}
REAL_COSTS = {2: 7, 3: 6}
REAL_COSTS_WITH_RIVALS = {2: 5, 3: 4}
REAL_COSTS_WITH_FPO = {2: 4, 3: 3}

PREFACE = """\
# Atlas

Does every instance have an allocation that meets a claim? These tables answer for each fairness notion on
small instances. `python results/atlas.py` wrote this page, with one [hunt](hunting.md) for each cell and
size.

Binary costs are 0 and 1, and bivalued costs are 1 and any real k > 1. [Personal and any
costs](real-costs.md) are all the real ones of that kind. For a weighted notion, n agents have the weights 1
to n.

- A matrix is the counterexample with the fewest entries that was found, with `/` between the agents' rows.
  Its proof is a line of `results/atlas.jsonl`.
- "holds to 2x6, 3x5" means that there is no counterexample with two agents and up to six chores, or with
  three agents and up to five. For binary and bivalued costs that rests on an exact search, and for the
  others on Z3's word. Larger instances and other weights may fail, as [some do](results.md) for `efx` and
  `wefx`.
- "none found to" is no verdict. Over all real costs, a claim with `fpo` can be refuted but not proved, and
  a hunt may miss a counterexample.
"""


class Cell(NamedTuple):
    """The words for the sizes that were searched, and the smallest counterexample if there is one."""

    searched: str
    example: Example | None

    def __str__(self) -> str:
        if self.example is None:
            return self.searched
        return in_one_line(self.example.costs)


def cell(notion: Fairness, side_claim: str, column: str, known: list[Example]) -> Cell:
    """Hunt through one size after another, until the claim fails or a `known` counterexample is as small."""
    if column in NARROWER:
        limits = REAL_COSTS_WITH_RIVALS if side_claim or notion.quantifier else REAL_COSTS
        limits = REAL_COSTS_WITH_FPO if "fpo" in side_claim else limits
    else:
        limits = CENSUS_WITH_WEIGHTS if notion.weighted else CENSUS
    smallest, is_settled = min(known, key=entries, default=None), True
    for n, m in sizes_within(limits):
        if smallest and entries(smallest) <= n * m:
            break
        weights = range(1, n + 1) if notion.weighted else None
        result = hunt(
            notion.name + side_claim, agents=n, chores=m, weights=weights, keep=1, **COLUMNS[column]
        )
        smallest = next(iter(result.counterexamples), smallest)
        is_settled &= result.holds is True
    return Cell(f"{'holds' if is_settled else 'none found'} to {range_in_words(limits)}", smallest)


def sizes_within(limits: dict[int, int]) -> list[tuple[int, int]]:
    """Each number of agents with each number of chores up to its limit, the fewest entries first."""
    sizes = [(n, m) for n, most in limits.items() for m in range(1, most + 1)]
    return sorted(sizes, key=lambda size: (size[0] * size[1], size))


def range_in_words(limits: dict[int, int]) -> str:
    """The most chores for each number of agents, as in "2x6, 3x5"."""
    return ", ".join(f"{n}x{m}" for n, m in limits.items())


def in_one_line(rows: list[list[int]]) -> str:
    """A matrix, or the bundles of an allocation, for a table."""
    return f"`{' / '.join(' '.join(map(str, row)) or '-' for row in rows)}`"


def markdown_table(header: list[str], rows: Iterable[list[str]]) -> str:
    """The table, with no line break at its end."""
    head, *body = (f"| {' | '.join(row)} |" for row in (header, *rows))
    return "\n".join([head, "|---" * len(header) + "|", *body])


def write_certificates(name: str, certificates: Iterable[object]) -> None:
    """Write each once, one a line, to a file of this folder."""
    lines = dict.fromkeys(json.dumps(certificate, separators=(",", ":")) for certificate in certificates)
    (ROOT / "results" / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def entries(example: Example) -> int:
    """The number of agents times the number of chores."""
    return sum(map(len, example.costs))


def rows_of(side_claim: str, certificates: list[object]) -> Iterator[list[str]]:
    """The rows of one table. The certificates of its counterexamples are added to the list."""
    for notion in (notion for notion in NOTIONS.values() if isinstance(notion, Fairness)):
        cells: dict[str, Cell] = {}
        for column in COLUMNS:
            known = [example for other in NARROWER.get(column, ()) if (example := cells[other].example)]
            cells[column] = cell(notion, side_claim, column, known)
        certificates += (example.certificate for _, example in cells.values() if example)
        yield [f"`{notion.name}{side_claim}`", *map(str, cells.values())]


if __name__ == "__main__":
    found: list[object] = []
    tables = [
        f"## {title}\n\n{markdown_table(['claim', *COLUMNS], rows_of(side, found))}\n"
        for title, side in SIDE_CLAIMS.items()
    ]
    (ROOT / "docs" / "atlas.md").write_text("\n".join([PREFACE, *tables]), encoding="utf-8")
    write_certificates("atlas.jsonl", found)
