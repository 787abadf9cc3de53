"""The options for reading a file, from which the flags, the keywords and the advice in messages derive."""

import os.path
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.cells import folded, unpadded
from bichores.files.rules import help_of, holds_numbers
from bichores.files.spelling import is_number
from bichores.model.exact import exact, printable, quoted, shown
from oracle.rules import RULES

COLUMN_OPTIONS = "agent_column", "chore_column", "answer_column", "ranked", "grid"
_COSTS, _LAYOUT, _CONSTRAINTS = "What the answers cost", "Where the answers are", "Constraints"
_FLAGS = {"pinned": "pin"}
_FILE_NAME = re.compile(r"[^=]*\.(csv|tsv|txt|json|xls[xmb]?|ods)", re.IGNORECASE)
_NAMED_VALUE = re.compile(r"\s*([^=]+)=\s*((?:\d+,(?=\d+\s*(?:[,;]|\Z)))?[^,;=]*)(?:[,;]|\Z)")


class Option(NamedTuple):
    """How one option is offered, as a flag of every command and as a keyword of `read_instance`."""

    group: str
    metavar: str
    """What stands for its value in the help. It is empty for a switch, which takes no value."""
    help: str
    repeatable: bool = False

    @property
    def default(self) -> bool | None:
        return None if self.metavar else False

    @property
    def may_name_a_file(self) -> bool:
        return self.metavar == "FILE" or self.group == _CONSTRAINTS


def _option(group: str, metavar: str, text: str, *, repeatable: bool = False) -> Any:
    option = Option(group, metavar, text, repeatable)
    return field(default=option.default, metadata={"option": option})


@dataclass(frozen=True)
class Options:
    """What the caller asked of the reader. To add an option, add a field here."""

    scale: str | Mapping[Any, Any] | None = _option(
        _COSTS, "ANSWER=COST,...", "The cost of each answer, as in `yes=1,maybe=2,no=5`."
    )
    better: str | None = _option(
        _COSTS, "higher|lower", "Which numbers, or which of High and Low, are welcome: `higher` or `lower`."
    )
    low: str | Iterable[object] | None = _option(
        _COSTS, "LABEL,...", "The answers that mean easy. All others count as equally hard."
    )
    k: Any = _option(_COSTS, "K", "What a hard chore costs if an easy one costs 1.")
    per_hour: bool = _option(_COSTS, "", "Each answer is the cost of one hour, so multiply it by the hours.")
    sheet: str | None = _option(_LAYOUT, "NAME", "Which sheet of a workbook to read, by name or number.")
    transpose: bool = _option(_LAYOUT, "", "The rows are chores.")
    agent_column: str | int | None = _option(
        _LAYOUT, "COLUMN", "The heading or the number of the column that names the agents."
    )
    chore_column: str | int | None = _option(
        _LAYOUT, "COLUMN", "The column that names the chores. `Day,Time` joins two."
    )
    answer_column: str | int | None = _option(
        _LAYOUT, "COLUMN", "The column that holds the answers, or lists of easy chores."
    )
    ranked: str | None = _option(
        _LAYOUT, "COLUMN,...", "The columns that name each agent's first, second and later choices."
    )
    grid: str | None = _option(
        _LAYOUT, "COLUMN,...", "Columns of tick boxes, such as days. Each box of each column is a chore."
    )
    ignore: str | Iterable[str] | None = _option(
        _LAYOUT, "NAME", "A row or column to leave out: its name, `line 3` or `column 2`.", repeatable=True
    )
    keep: str | Iterable[str] | None = _option(
        _LAYOUT, "NAME", "A doubtful row or column that does hold answers.", repeatable=True
    )
    weights: str | None = _option(_LAYOUT, "NAME", "The row or column that holds each agent's weight.")
    agent_list: str | Path | None = _option(
        _LAYOUT, "FILE", "A file of all agents, such as the committee, with those who gave no answer."
    )
    chore_list: str | Path | None = _option(
        _LAYOUT, "FILE", "A file of all chores, with those that got no answer."
    )
    encoding: str | None = _option(_LAYOUT, "NAME", "The encoding of the text, such as `gbk`.")
    constraints: Mapping[str, Any] = field(default_factory=dict)
    """The setting of each rule that was given, by its key."""
    on_command_line: bool = False

    @classmethod
    def of(cls, keywords: Mapping[str, Any], *, on_command_line: bool = False) -> "Options":
        """The options that these keywords give. The key of a rule is a keyword like any other."""
        for unknown in keywords.keys() - offered().keys():
            raise TypeError(f"read_instance() got an unexpected keyword argument {unknown!r}")
        constraints = {key: keywords[key] for key in RULES if keywords.get(key) is not None}
        others = {name: value for name, value in keywords.items() if name not in RULES}
        return cls(**others, constraints=constraints, on_command_line=on_command_line)

    def __post_init__(self) -> None:
        ratio, easy = self.ratio, self.easy
        if self.better not in (None, "higher", "lower"):
            raise InputError(f'{self.spell("better")} is {quoted(self.better)}. Give "higher" or "lower".')
        if self.costs and (ratio or easy):
            other = self.spell("low" if easy else "k")
            raise InputError(f"{self.spell('scale')} gives each answer its cost, so leave out {other}.")

    def amended(self, keywords: Mapping[str, Any]) -> "Options":
        """These options with further ones, as if those stood after them on the command line."""
        rules = {key: value for key, value in keywords.items() if key in RULES}
        others = {name: value for name, value in keywords.items() if name not in RULES}
        for name in others.keys() & {"ignore", "keep"}:
            others[name] = [*_entries(getattr(self, name)), *others[name]]
        return replace(self, **others, constraints={**self.constraints, **rules})

    def joined(self, first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
        """Two amendments as one. A scale goes on from the one before it, which it will replace."""
        both = {**first, **second}
        for name in first.keys() & second.keys() & {"ignore", "keep"}:
            both[name] = [*first[name], *second[name]]
        if "scale" in second:
            own = ",".join(f"{answer}={cost}" for answer, cost in self.costs.items())
            both["scale"] = ",".join(filter(None, [first.get("scale", own), second["scale"]]))
        return both

    def spell(self, option: str) -> str:
        """The option as the caller knows it: `--max-load`, or `max_load`."""
        return flag_of(option) if self.on_command_line else f"`{option}`"

    def spell_all(self, keywords: Mapping[str, Any]) -> str:
        """The options with their values, ready to be pasted: `--ignore "Notes"`, or `ignore=['Notes']`."""
        if not self.on_command_line:
            earlier = {"ignore": self.ignored, "keep": self.kept}  # A keyword cannot be given twice.
            values = {name: earlier[name] + new if name in earlier else new for name, new in keywords.items()}
            return ", ".join(f"{name}={value!r}" for name, value in values.items())
        words = []
        for name, given in keywords.items():
            for value in given if offered()[name].repeatable else [given]:
                words += [flag_of(name)] if value is True else [flag_of(name), _shell_word(str(value))]
        return " ".join(words)

    @property
    def describes_an_assignment(self) -> bool:
        """Whether the call goes beyond the paper's model, so that its answers need not be cut to two."""
        others = self.scale, self.better, self.agent_list, self.chore_list
        return bool(self.constraints) or any(given is not None for given in others)

    @cached_property
    def ratio(self) -> Fraction | None:
        try:
            ratio = None if self.k is None else exact(self.k)
        except InputError as error:
            raise InputError(f"{self.spell('k')}: {error}. Give a number such as 3 or 5/2.") from None
        if ratio is not None and ratio < 1:
            raise InputError(
                f"{self.spell('k')} is {shown(ratio)}. It is the ratio of hard to easy, so give 1 or more."
            )
        return ratio

    @cached_property
    def easy(self) -> list[str]:
        """What `low` names. Semicolons may part the labels, so that ratings can have decimal commas."""
        low = self.low
        if low is None:
            return []
        if isinstance(low, str) or not isinstance(low, Iterable):
            low = re.split(";" if ";" in str(low) else ",", str(low))
        if named := [label for entry in low if (label := unpadded(str(entry)))]:
            return named
        raise InputError(f"{self.spell('low')} is empty. Name the answers that are easy, as in yes,maybe.")

    @cached_property
    def costs(self) -> dict[str, Fraction | str]:
        """What `scale` makes of each answer: a cost, or a word for a conflict or a pin."""
        if self.scale is None:
            return {}
        pairs = named_values(self.scale) if isinstance(self.scale, str) else None
        pairs = list(self.scale.items()) if isinstance(self.scale, Mapping) else pairs
        if not pairs:
            raise InputError(f"{self.spell('scale')} must give each answer a cost, as in yes=1,maybe=2,no=5.")
        costs = {folded(str(answer)): self._cost(answer, cost) for answer, cost in pairs}
        if len(costs) < len(pairs):
            raise InputError(f"{self.spell('scale')} names an answer twice. Give each one cost.")
        return costs

    @cached_property
    def own_words(self) -> frozenset[str]:
        """The words that the caller has called answers."""
        named = [*self.easy, ", ".join(self.easy), *self.costs]
        return frozenset(folded(label) for label in named if label and not is_number(label))

    @cached_property
    def named_amounts(self) -> dict[str, str]:
        """The settings that can only be the name of a row or column, by the key of their rule."""
        given = {key: setting for key, setting in self.constraints.items() if holds_numbers(key)}
        return {key: str(name) for key, name in (given | {"weights": self.weights}).items() if is_name(name)}

    @cached_property
    def ignored(self) -> list[str]:
        return _entries(self.ignore)

    @cached_property
    def kept(self) -> list[str]:
        return _entries(self.keep)

    def _cost(self, answer: object, given: object) -> Fraction | str:
        if (word := folded(str(given))) in cells.CONFLICT | cells.PIN:
            return word
        try:
            if (cost := exact(given)) < 0:
                raise InputError(f"{shown(cost)} is negative")
        except InputError as error:
            raise InputError(
                f"{self.spell('scale')}: for {quoted(answer)}, {error}. Give a cost of 0 or more."
            ) from None
        return cost


def offered() -> dict[str, Option]:
    """Every option by its keyword: one for each rule, and then the fields of `Options`."""
    rules = {key: Option(_CONSTRAINTS, *help_of(rule)) for key, rule in RULES.items()}
    return rules | {entry.name: entry.metadata["option"] for entry in fields(Options) if entry.metadata}


def flag_of(keyword: str) -> str:
    return "--" + _FLAGS.get(keyword, keyword).replace("_", "-")


def is_file(given: object) -> bool:
    """Whether an option names a file, and does not hold its numbers itself."""
    if isinstance(given, str):
        return given == "-" or os.path.exists(given) or bool(_FILE_NAME.fullmatch(given))  # noqa: PTH110 (Path fails on long text)
    return isinstance(given, Path)


def is_name(given: object) -> bool:
    """Whether an option names a row or column, and neither holds numbers nor names a file."""
    is_text = isinstance(given, str) and not re.search(r"=|\d[,;]|^[\W\d]*$", given)
    return is_text and not (is_number(str(given)) or is_file(given))


def named_values(text: str) -> list[tuple[str, str]] | None:
    """The pairs in `Ana=1/2,Bo=2`, or None if the text is no such list. A name may hold commas."""
    pairs = list(_NAMED_VALUE.finditer(text.strip()))
    whole = sum(len(pair[0]) for pair in pairs) == len(text.strip())
    return [(pair[1], pair[2]) for pair in pairs] if whole else None


def _entries(given: str | Iterable[str] | None) -> list[str]:
    if given is None:
        return []
    return [str(given)] if isinstance(given, str | int) else list(map(str, given))


def _shell_word(text: str) -> str:
    """Double quotes come first, because the shells of Windows know them too."""
    text = printable(" ".join(text.split()))
    if re.fullmatch(r"[0-9]+|higher|lower", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!%]', text) else f'"{text}"'
