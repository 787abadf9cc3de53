"""What every reader hands back: each agent's answer for each chore, and where the answers came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files.doubts import Notes
from bichores.files.lookup import Lookup
from bichores.files.raw_table import Codes, Role
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.names import Name, counted, listing

LISTED = ["", "", "listed"]
"""The words of a file that gives no answers, but lists some chores for each agent."""
RULE_OF_ROLE = {"conflict": "conflicts", "pin": "pinned"}
"""The key of the rule that a column of marks sets."""
_ALIASES = {"agent": ("emails", "agent_ids", "agent_names"), "chore": ("titles",)}


class Amounts(NamedTuple):
    """Numbers as they were written, with the names and the heading that came with them, if any did."""

    values: list[str]
    names: list[str] | None = None
    separator: str = ""
    heading: str = ""


@dataclass
class Origin:
    """Where the answers came from. A list is empty if the file lacks it, and else goes by position."""

    format: str = "table"
    roles: Sequence[Role] = ()
    """The lines and columns that are not plain answers."""
    emails: Sequence[str] = ()
    agent_ids: Sequence[str] = ()
    """The numbers by which the exporting system knows the agents."""
    agent_names: Sequence[str] = ()
    titles: Sequence[str] = ()
    """The chores' other names."""
    said: tuple[NDArray[Any], list[str]] | None = None
    """For each agent and chore a position in a list of the file's own words, and that list."""

    def lookups(self, agents: Sequence[Name], chores: Sequence[Name]) -> tuple[Lookup, Lookup]:
        """Finders of the agents and of the chores, by any name that the file gave them."""
        aliases = self.emails, self.agent_ids, self.agent_names
        return Lookup(agents, "agent", *aliases), Lookup(chores, "chore", self.titles)


@dataclass
class Answers:
    """What each agent said about each chore, before it becomes a cost. Each step of a reading adds to it."""

    codes: Codes
    words: list[str]
    agents: Sequence[Name] | None = None
    chores: Sequence[Name] | None = None
    separator: str = ""
    sparse: bool = False
    """Whether the format leaves pairs out on purpose."""
    unsaid: str = ""
    """The answer that the format means by a missing pair, if it has one."""
    categories: Sequence[str] = ()
    """The answers that the file declares, from the easiest to the hardest."""
    question: str = ""
    """The heading that says what the answers are."""
    label: str = ""
    """The names of the file and of its sheet, which may hint at the same."""
    better: str | None = None
    """Which answers the format says are better: "higher", "lower" or "unclear"."""
    marks: dict[str, Flags] = field(default_factory=dict)
    """The pairs that are marked apart from the answers, by the key of their rule. Marks can change costs."""
    settings: dict[str, Any] = field(default_factory=dict)
    """The file's weights and other constraints, by their keys and as `Instance` takes them."""
    amounts: dict[str, Amounts] = field(default_factory=dict)
    """The settings that stand in a row or column of the table."""
    easy: str | None = None
    """A phrase for what counted as easy, once the answers are cut to easy and hard."""
    origin: Origin = field(default_factory=Origin)
    notes: Notes = field(default_factory=list)

    @property
    def names(self) -> tuple[Sequence[Name], Sequence[Name]]:
        """The agents and the chores. What has no name is numbered from 0."""
        n, m = self.codes.shape
        return self.agents or range(n), self.chores or range(m)

    @property
    def declares_costs(self) -> bool:
        """Whether the file is in one of our own forms, whose numbers are costs beyond doubt."""
        return self.question == "agent" or (self.better == "lower" and not self.sparse)

    def lookups(self) -> tuple[Lookup, Lookup]:
        return self.origin.lookups(*self.names)

    def mark(self, key: str, pairs: Flags | None) -> None:
        """Mark these pairs too, under the rule with this key."""
        if pairs is not None:
            self.marks[key] = self.marks.get(key, False) | pairs

    def turned(self, transpose: bool) -> "Answers":
        """The answers of a table in which, with `transpose`, the rows are chores."""
        if transpose:
            self.codes = np.ascontiguousarray(self.codes.T)
            self.agents, self.chores = self.chores, self.agents
        return self

    def add(self, kind: str, names: Sequence[str]) -> None:
        """Add agents or chores for which nothing was answered."""
        if names:
            self._rearrange(kind, range(self.codes.shape[kind == "chore"]), names)
            self.notes.append(f"Added {counted(len(names), kind)} with no answer.")

    def leave_out(self, entries: Sequence[str], reason: str, kind: str = "") -> None:
        """Drop the agents and chores of these names. `kind` says which they are, if that is known."""
        if self.settings:
            raise InputError("The file has constraints or weights, so nothing in it can be left out.")
        kept = {one: set(range(len(one.names))) for one in self.lookups() if kind in ("", one.kind)}
        for entry in entries:
            for name in [entry] if any(entry in lookup for lookup in kept) else entry.split(","):
                if len(found := [lookup for lookup in kept if name in lookup]) != 1:
                    raise InputError(f"{quoted(name)} must be the name of one agent or one chore.")
                kept[found[0]].discard(found[0].position(name))
        for lookup, positions in kept.items():
            self._rearrange(lookup.kind, sorted(positions))
        self.notes.append(f"Left out: {listing(list(map(quoted, entries)), 50)} ({reason}).")

    def _rearrange(self, kind: str, kept: Sequence[int], new: Sequence[str] = ()) -> None:
        axis = int(kind == "chore")
        padding = [(0, len(new) if other == axis else 0) for other in (0, 1)]
        names = self.names[axis]
        setattr(self, f"{kind}s", [*(names[index] for index in kept), *new])
        self.codes = np.pad(self.codes.take(kept, axis), padding)
        self.marks = {key: np.pad(pairs.take(kept, axis), padding) for key, pairs in self.marks.items()}
        known = {"agent_ids": new, "emails": [name if "@" in name else "" for name in new]}
        for key in _ALIASES[kind]:
            if old := getattr(self.origin, key):
                setattr(self.origin, key, [*(old[index] for index in kept), *known.get(key, [""] * len(new))])
