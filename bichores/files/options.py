"""The options for reading a file, from which the flags, the keywords and the advice in messages derive."""

import os.path
import re
import shlex
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files.cells import CONFLICT, PIN, folded, unpadded
from bichores.files.rules import help_of
from bichores.files.spelling import is_number
from bichores.model.exact import exact, printable, quoted, shown
from oracle.rules import RULES

_COSTS, _LAYOUT, _CONSTRAINTS = "What the answers cost", "Where the answers are", "Constraints"
_FILE_NAME = r"(?i)[^=]*\.(csv|tsv|txt|json|xls[xmb]?|ods)"
_NAMED_VALUE = r"\s*([^=]+)=\s*((?:\d+,(?=\d+\s*(?:[,;]|\Z)))?[^,;=]*)(?:[,;]|\Z)"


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


class Options:
    """What the caller asked of the reader. To add an option, declare it here. An instance holds its value."""

    scale: Any = Option(_COSTS, "ANSWER=COST,...", "The cost of each answer, as in `yes=1,maybe=2,no=5`.")
    better: Any = Option(_COSTS, "higher|lower", "Whether `higher` or `lower` numbers or levels are welcome.")
    low: Any = Option(_COSTS, "LABEL,...", "The answers that mean easy. All others count as equally hard.")
    k: Any = Option(_COSTS, "K", "What a hard chore costs if an easy one costs 1.")
    per_hour: Any = Option(_COSTS, "", "Each answer is the cost of one hour, so multiply it by the hours.")
    sheet: Any = Option(_LAYOUT, "NAME", "Which sheet of a workbook to read, by name or number.")
    transpose: Any = Option(_LAYOUT, "", "The rows are chores.")
    agent_column: Any = Option(_LAYOUT, "COLUMN", "The column that names the agents, by heading or number.")
    chore_column: Any = Option(_LAYOUT, "COLUMN", "The column that names the chores. `Day,Time` joins two.")
    answer_column: Any = Option(_LAYOUT, "COLUMN", "The column of the answers, or of lists of easy chores.")
    ranked: Any = Option(_LAYOUT, "COLUMN,...", "The columns that name the first, second and later choices.")
    grid: Any = Option(_LAYOUT, "COLUMN,...", "Columns of tick boxes, such as days. Each box is a chore.")
    ignore: Any = Option(
        _LAYOUT, "NAME", "What to leave out: a name, `line 3` or `column 2`.", repeatable=True
    )
    keep: Any = Option(_LAYOUT, "NAME", "A doubtful row or column that does hold answers.", repeatable=True)
    weights: Any = Option(_LAYOUT, "NAME", "The row or column that holds each agent's weight.")
    agent_list: Any = Option(_LAYOUT, "FILE", "A file of all agents, with those who gave no answer.")
    chore_list: Any = Option(_LAYOUT, "FILE", "A file of all chores, with those that got no answer.")
    encoding: Any = Option(_LAYOUT, "NAME", "The encoding of the text, such as `gbk`.")

    def __init__(self, keywords: Mapping[str, Any], *, on_command_line: bool = False) -> None:
        """The key of a rule is a keyword like any other."""
        for unknown in keywords.keys() - {*_DECLARED, *RULES}:
            raise TypeError(f"read_instance() got an unexpected keyword argument {unknown!r}")
        self.on_command_line = on_command_line
        vars(self).update({name: keywords.get(name) for name in _DECLARED})
        self.ignore, self.keep = _entries(self.ignore), _entries(self.keep)
        self.constraints = {key: keywords[key] for key in RULES if keywords.get(key) is not None}
        self.ratio = None if self.k is None else self._number(self.k, "k", 1)
        self.easy = [] if self.low is None else self._labels()
        # An iterator can be read only once, so what it held is kept for `amended`.
        self._keywords = {**keywords, "ignore": self.ignore, "keep": self.keep, "low": self.easy or None}
        self.costs = {} if self.scale is None else self._costs()
        """What `scale` makes of each answer: a cost, or a word for a conflict or a pin."""
        named = [*self.easy, ", ".join(self.easy), *self.costs]
        self.own_words = frozenset(folded(label) for label in named if label and not is_number(label))
        """The words that the caller has called answers."""
        others = self.scale, self.better, self.agent_list, self.chore_list
        self.describes_an_assignment = bool(self.constraints) or any(given is not None for given in others)
        """Whether the call goes beyond the paper's model, so that its answers need not be cut to two."""
        if self.better not in (None, "higher", "lower"):
            raise InputError(f'{self.spell("better")} is {quoted(self.better)}. Give "higher" or "lower".')
        if self.costs and (self.ratio or self.easy):
            other = self.spell("low" if self.easy else "k")
            raise InputError(f"{self.spell('scale')} gives each answer its cost, so leave out {other}.")

    def amended(self, keywords: Mapping[str, Any]) -> "Options":
        """These options with further ones, as if those stood after them on the command line."""
        return Options(joined(self._keywords, keywords), on_command_line=self.on_command_line)

    def spell(self, option: str) -> str:
        """The option as the caller knows it: `--max-load`, or `max_load`."""
        return flag_of(option) if self.on_command_line else f"`{option}`"

    def spell_all(self, keywords: Mapping[str, Any]) -> str:
        """The options with their values, ready to be pasted: `--ignore "Notes"`, or `ignore=['Notes']`."""
        if not self.on_command_line:
            whole = joined(self._keywords, keywords)  # A keyword cannot be given twice.
            return ", ".join(f"{name}={whole[name]!r}" for name in keywords)
        words = []
        for name, given in keywords.items():
            for value in _entries(given):
                words += [flag_of(name), _shell_word(value)]
        return " ".join(words)

    def _labels(self) -> list[str]:
        """What `low` names. Semicolons may part the labels, so that ratings can have decimal commas."""
        low = self.low
        if isinstance(low, str) or not isinstance(low, Iterable):
            low = re.split(";" if ";" in str(low) else ",", str(low))
        if named := [label for entry in low if (label := unpadded(str(entry)))]:
            return named
        raise InputError(f"{self.spell('low')} is empty. Name the answers that are easy, as in yes,maybe.")

    def _costs(self) -> dict[str, Fraction | str]:
        pairs = list(self.scale.items()) if isinstance(self.scale, Mapping) else named_values(str(self.scale))
        if not pairs:
            raise InputError(f"{self.spell('scale')} must give each answer a cost, as in yes=1,maybe=2,no=5.")
        costs: dict[str, Fraction | str] = {}
        for answer, cost in pairs:
            label, word = folded(str(answer)), folded(str(cost))
            if label in costs:
                raise InputError(f"{self.spell('scale')} names {quoted(answer)} twice. Give it one cost.")
            is_mark = word in CONFLICT | PIN
            costs[label] = word if is_mark else self._number(cost, "scale", 0, f" for {quoted(answer)}")
        return costs

    def _number(self, given: object, option: str, least: int, place: str = "") -> Fraction:
        try:
            if (number := exact(given)) >= least:
                return number
            cause = f"{shown(number)} is too small"
        except InputError as error:
            cause = str(error)
        raise InputError(f"{self.spell(option)}{place}: {cause}. Give {least} or more, such as 3 or 5/2.")


_DECLARED = {name: option for name, option in vars(Options).items() if isinstance(option, Option)}


def offered() -> dict[str, Option]:
    """Every option by its keyword: one for each rule, and then those that `Options` declares."""
    return {key: Option(_CONSTRAINTS, *help_of(rule)) for key, rule in RULES.items()} | _DECLARED


def joined(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """Two sets of keywords as one. The second adds to a repeatable option, and overrules any other."""
    repeated = (name for name in second if name in _DECLARED and _DECLARED[name].repeatable)
    return {**first, **second} | {name: [*_entries(first.get(name)), *second[name]] for name in repeated}


def flag_of(keyword: str) -> str:
    return "--pin" if keyword == "pinned" else "--" + keyword.replace("_", "-")


def is_file(given: object) -> bool:
    """Whether an option names a file, and does not hold its numbers itself."""
    if isinstance(given, str):
        return given == "-" or os.path.exists(given) or bool(re.fullmatch(_FILE_NAME, given))  # noqa: PTH110 (Path fails on long text)
    return isinstance(given, Path)


def is_name(given: object) -> bool:
    """Whether an option names a row or column, and neither holds numbers nor names a file."""
    is_text = isinstance(given, str) and not re.search(r"=|\d[,;]|^[\W\d]*$", given)
    return is_text and not (is_number(str(given)) or is_file(given))


def named_values(text: str) -> list[tuple[str, str]] | None:
    """The pairs in `Ana=1/2,Bo=2`, or None if the text is no such list. A name may hold commas."""
    pairs = list(re.finditer(_NAMED_VALUE, text.strip()))
    whole = sum(len(pair[0]) for pair in pairs) == len(text.strip())
    return [(pair[1], pair[2]) for pair in pairs] if whole else None


def _entries(given: Any) -> list[str]:
    return [str(given)] if isinstance(given, str | int) else [] if given is None else list(map(str, given))


def _shell_word(text: str) -> str:
    """Double quotes come first, because the shells of Windows know them too."""
    text = printable(" ".join(text.split()))
    if re.fullmatch(r"[0-9]+|higher|lower", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!%]', text) else f'"{text}"'
