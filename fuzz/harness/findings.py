"""An instance on which a statement fails: how it is shown, and how it is saved."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Self

from bichores.errors import InputError
from bichores.files.writing import instance_json, json_text, write_whole
from bichores.model.exact import printable
from bichores.model.instance import Instance
from bichores.model.names import counted
from bichores.notebook import html_table
from oracle.rules import RULES, Layout

Matrix = list[list[int]]

_LONGEST_NAME = 80


class Reject(Exception):
    """Raise this in a target, or in a hunt's function, to say that an instance is outside its domain."""


@dataclass(frozen=True)
class Case:
    """An instance as plain lists of whole numbers, with agents and chores known by their positions.

    A target gets these lists, and the shrinker edits them thousands of times a second. What the constraints
    mean is left to `bichores.Instance`.

    Attributes:
        costs: A row for each agent.
        weights: One for each agent, or none at all.
        constraints: The keyword arguments of `bichores.Instance` that are in use, as lists.
        bundles: An allocation that belongs to the case, or an empty list.
        suite: The checks that the fuzzer puts it through.
        seed: It decides whatever else those must choose.
        algorithm: The one of ours that the suite "solve" runs.
    """

    costs: Matrix
    weights: list[int] = field(default_factory=list)
    constraints: dict[str, Any] = field(default_factory=dict)
    bundles: Matrix = field(default_factory=list)
    suite: str = "target"
    seed: int = 0
    algorithm: str | None = None

    @property
    def n(self) -> int:
        """The number of agents."""
        return len(self.costs)

    @property
    def m(self) -> int:
        """The number of chores."""
        return len(self.costs[0])

    def instance(self) -> Instance:
        """The costs and the constraints, as bichores takes them."""
        return Instance(self.costs, **self.constraints)

    def restricted_to(self, agents: list[int], chores: list[int]) -> Self:
        """Keep these agents and chores, which may repeat. The first agent takes what loses its owner."""
        constraints = {
            key: _restricted(RULES[key].layout, setting, agents, chores)
            for key, setting in self.constraints.items()
        }
        bundles = []
        if self.bundles:
            held = [[] if i in agents[new + 1 :] else self.bundles[i] for new, i in enumerate(agents)]
            bundles = [[new for new, e in enumerate(chores) if e in bundle] for bundle in held]
            unowned = set(range(len(chores))).difference(*bundles)
            bundles[0] = sorted({*bundles[0], *unowned})
        return replace(
            self,
            costs=[[self.costs[i][e] for e in chores] for i in agents],
            weights=[self.weights[i] for i in agents if self.weights],
            constraints={key: values for key, values in constraints.items() if values},
            bundles=bundles,
        )

    def details(self) -> dict[str, list[Any]]:
        """All but the costs, by name, leaving out what is not in use."""
        parts = {"weights": self.weights, **self.constraints, "bundles": self.bundles}
        return {name: values for name, values in parts.items() if values}

    def __str__(self) -> str:
        width = max((len(str(cost)) for row in self.costs for cost in row), default=0)
        rows = ["  " + " ".join(f"{cost!s:>{width}}" for cost in row) for row in self.costs if row]
        details = [f"{_in_words(name)}: {values}" for name, values in self.details().items()]
        return "\n".join(rows + details)


@dataclass(frozen=True)
class Finding:
    """A case on which a statement fails.

    Attributes:
        case: The instance.
        name: The invariant, claim or conjecture that fails. It begins the name of the file.
        statement: What was expected, in a sentence.
        evidence: What happened instead.
        file: Where it was saved, if it was.
        step: The last step of the paper's algorithm, where that ran.
        error: The type of exception, or the way in which the process ended. It tells one crash from another.
        smallest: Whether every instance with fewer agents and chores in all, and the same costs, passed.
    """

    case: Case
    name: str
    statement: str = ""
    evidence: str = ""
    file: Path | None = None
    step: str | None = None
    error: str | None = None
    smallest: bool = False

    @property
    def size(self) -> str:
        """The numbers of agents and chores, in words."""
        return f"{counted(self.case.n, 'agent')} and {counted(self.case.m, 'chore')}"

    def is_like(self, other: "Finding | None") -> bool:
        return other is not None and (self.name, self.error) == (other.name, other.error)

    def saved(self, folder: Path, document: dict[str, Any] | None = None, **notes: object) -> Self:
        """Write a file that is named after its content. A file with other content is never replaced.

        Args:
            folder: It is made if need be.
            document: The whole content, such as a certificate. The default is an instance file.
            **notes: More keys for the instance file, which its readers ignore.

        Returns:
            This finding with its `file`.

        Raises:
            InputError: The file cannot be written.
        """
        case = self.case
        stated = case.constraints | ({"weights": case.weights} if case.weights else {})
        text = f"{json_text(document)}\n" if document else instance_json(case.costs, **notes | stated)
        name = re.sub(r"[^\w+]+", "-", self.name, flags=re.ASCII)[-_LONGEST_NAME:].strip("-")
        stem = f"{name}-{case.n}x{case.m}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
        paths = (folder / f"{stem}{f'-{copy}' if copy > 1 else ''}.json" for copy in count(1))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path = next(path for path in paths if _is_free_for(path, text.encode()))
        except OSError as error:
            raise InputError(f"Cannot save in the folder {folder}: {error.strerror}.") from None
        if not path.exists():
            write_whole(path, text)
        return replace(self, file=path)

    def __str__(self) -> str:
        lines = [f"Expected: {self.statement}"] if self.statement else []
        lines += map(printable, self.evidence.splitlines())
        return "\n".join([*lines, f"\nThe costs, for {self.size}:", str(self.case)]).lstrip()

    def _repr_html_(self) -> str:
        """For Jupyter: what failed, and then the costs with a star on each chore that the agent holds."""
        case = self.case
        facts = {"Expected": self.statement, "Found": self.evidence, "File": self.file}
        facts |= {_in_words(name): str(values) for name, values in case.details().items()}
        held = case.bundles or [[]] * case.n
        rows = [
            [f"Agent {i}", *(f"{cost}{'*' * (e in held[i])}" for e, cost in enumerate(row))]
            for i, row in enumerate(case.costs)
        ]
        summary = html_table(["Fails", self.name], ([key, str(text)] for key, text in facts.items() if text))
        return summary + html_table(["", *(f"Chore {e}" for e in range(case.m))], rows)


def _restricted(layout: Layout, setting: list[Any], agents: list[int], chores: list[int]) -> list[Any]:
    """A rule's setting for these agents and chores. Of one that repeats, pairs and groups hold the last."""
    row = {old: new for new, old in enumerate(agents)}
    column = {old: new for new, old in enumerate(chores)}
    if layout is Layout.PAIRS:
        return [[row[i], column[e]] for i, e in setting if i in row and e in column]
    if layout is Layout.GROUPS:
        return [[column[e] for e in group if e in column] for group in setting]
    return [setting[old] for old in (agents if layout is Layout.PER_AGENT else chores)]


def _in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _is_free_for(path: Path, data: bytes) -> bool:
    if not (path.exists() or path.is_symlink()):
        return True
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
