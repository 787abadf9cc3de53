"""The instance that a command works on, and how it was read."""

from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from bichores.cli.asking import settled
from bichores.cli.outputs import require_writable
from bichores.cli.terminal import warn
from bichores.errors import InputError
from bichores.files.lists import numbers_by_name
from bichores.files.options import Option, Options, flag_of, is_file, is_name, offered
from bichores.files.reading import WARNING
from bichores.files.results import ALLOCATION_VERSION, Document
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import printable, shown
from bichores.model.levels import Levels
from bichores.model.names import counted, listing, person
from bichores.model.shares import parts_of_the_whole, read_weights, with_even_loads

_FILE = typer.Argument(
    metavar="FILE", help="The costs or bids: CSV, TSV, Excel, ODS, JSON or .cat. `-` is standard input."
)
_FLAGS = {
    "weights": Option("Options", "W", "Unequal shares: `1,1,0.5`, `Ana=1/2`, a file or a column."),
    "json": Option("Options", "", "Print JSON."),
    "even_loads": Option("Constraints", "", "Everybody gets their part of the chores, rounded down or up."),
}
_OTHER_INPUTS = ["file", "weights", "allocation", "prices", "earlier"]
"""The parameters that may name a file to read, besides the options of the reader."""
_LEAST_ODD_WEIGHT = 5
"""Beside a weight of 1, this is more likely a percentage or a number of hours than a true proportion."""


class CostsFile:
    """A file of costs as a command has read it, with the `instance` and any `weights` that result."""

    def __init__(self, file: str, weights: str | None, even_loads: bool, json: bool, **keywords: Any) -> None:
        self.as_json = json
        self.name = "standard input" if file == "-" else printable(Path(file).name)
        keywords["weights"] = weights if is_name(weights) else None
        if even_loads and keywords["pinned"] is None:
            keywords["pinned"] = []  # Like any rule, it keeps the answers from being cut to two.
        reader = settled(file, Options(keywords, on_command_line=True), self.name)
        self._reading, self._warnings = reader.reading(), reader.warnings()
        for warning in self._warnings:
            warn(warning)
        self.instance, self.origin = self._reading.instance, self._reading.origin
        self.weights = self._reading.weights if weights is None or is_name(weights) else self._listed(weights)
        self._asks_for_weights = weights is not None
        if even_loads:
            self.instance = with_even_loads(self.instance, self.weights)
        self._costs = bivalued_or_none(self.instance)

    def warn_of_idle_weights(self, claim: str) -> None:
        """Warn if `--weights` was given. The caller knows that this claim does not depend on them."""
        if self._asks_for_weights:
            warn(f"No notion in {claim} looks at the weights. Try one such as wef1, in `oracle find`.")

    def sentences(self) -> list[str]:
        size = f"{counted(self.instance.n, 'agent')}, {counted(self.instance.m, 'chore')}"
        return [f"Read {self.name}: {size}, {self._kind()}.", *self._reading.notes]

    def introduce(self) -> None:
        """Print how the file was read, but for the warnings, which went to standard error."""
        told = [WARNING + warning for warning in self._warnings]
        print(*(sentence for sentence in self.sentences() if sentence not in told), sep="\n", end="\n\n")

    def document(self, found: Document) -> Document:
        """The JSON answer of a command: its version, how the file was read, and what was found."""
        k = self._costs and self._costs.k
        size = {"agents": self.instance.n, "chores": self.instance.m, "k": k and str(k), "easy": self._easy()}
        reading = {**size, "format": self.origin.format, "notes": list(self._reading.notes)}
        return {"version": ALLOCATION_VERSION, "input": reading, **found}

    def _listed(self, given: str) -> list[Fraction]:
        """The weights of a list or a file, with a warning where the 1 of those left out may not be meant."""
        instance = self.instance
        agents, _ = self.origin.lookups(instance.agents, instance.chores)
        numbers = numbers_by_name(given, agents, ("weights", "shares"))
        weights = read_weights(instance, numbers)
        left_out = [person(agent) for agent in instance.agents if agent not in numbers]
        if left_out and (is_file(given) or max(weights) >= _LEAST_ODD_WEIGHT):
            parts = zip(instance.agents, parts_of_the_whole(weights, instance.n), strict=True)
            percentages = listing([f"{person(agent)} {float(part):.1%}" for agent, part in parts])
            warn(
                f"--weights leaves out {listing(left_out)}, whose weight is then 1. The parts of the whole "
                f"are {percentages}. Give everybody a weight if that is not meant."
            )
        return weights

    def _kind(self) -> str:
        if self._costs is None:
            least, unit = int(self.instance.matrix.min()), self.instance.unit
            return f"costs from {shown(least * unit)} to {shown(self.instance.highest * unit)}"
        if self._costs.k == 1:
            return "and nobody finds one chore harder than another"
        ratio = "binary costs" if self._costs.k is None else f"k = {shown(self._costs.k)}"
        return f"{ratio}. Easy means {self._easy()}"

    def _easy(self) -> str | None:
        levels = self.instance.levels
        if self._reading.easy or self._costs is None or not isinstance(levels, Levels):
            return self._reading.easy
        lows = set(levels.low[levels.low != levels.high].tolist()) if self._costs.low else {0}
        if len(lows) != 1:
            return "each row's lower cost"
        return f"a cost of {shown(lows.pop() * self.instance.unit)}"


def reads_costs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the argument FILE, the flags for reading it, and --json. They make its `source`.

    Each of its paths is an output, which may not be a file that it reads.
    """
    flags = offered() | _FLAGS
    may_be_read = _OTHER_INPUTS + [name for name, option in offered().items() if option.may_name_a_file]

    @wraps(command)
    def run(**given: Any) -> None:
        inputs = [given[name] for name in may_be_read if is_file(given.get(name))]
        if inputs.count("-") > 1:
            raise InputError("Standard input can stand for one file only.")
        require_writable([value for value in given.values() if isinstance(value, Path)], inputs)
        source = CostsFile(given.pop("file"), **{name: given.pop(name) for name in flags})
        command(source=source, **given)

    own = [
        parameter.replace(name="file", annotation=Annotated[str, _FILE]) if name == "source" else parameter
        for name, parameter in signature(command).parameters.items()
    ]
    whole = Signature([*own, *map(_parameter, flags, flags.values())])
    run.__signature__ = whole  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in whole.parameters.items()}
    return run


def _parameter(name: str, option: Option) -> Parameter:
    """The option as Typer wants it declared."""
    kind: Any = str | None if option.metavar else bool
    text, metavar = option.help, option.metavar or None
    if option.repeatable:
        kind, text = list[str] | None, f"{text} Repeatable."
    flag = typer.Option(flag_of(name), metavar=metavar, help=text, rich_help_panel=option.group)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=option.default, annotation=Annotated[kind, flag])
