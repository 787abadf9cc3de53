"""The instance that a command works on, and how it was read."""

from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from bichores.cli import options
from bichores.cli.asking import settled
from bichores.cli.terminal import warn
from bichores.cli.weights import given_weights
from bichores.errors import InputError
from bichores.files.options import Option, Options, flag_of, is_file, is_name, offered
from bichores.files.reading import WARNING, read_allocation
from bichores.files.results import ALLOCATION_VERSION, Document
from bichores.model.allocation import Bundles
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import printable, shown
from bichores.model.levels import Levels
from bichores.model.names import counted
from bichores.model.parts import with_even_loads

_EVEN_LOADS = Option("Constraints", "", "Everybody gets their part of the chores, rounded down or up.")


class CostsFile:
    """A file of costs as a command has read it, with the options that `keywords` give."""

    def __init__(self, file: str, keywords: dict[str, Any]) -> None:
        self.name = "standard input" if file == "-" else printable(Path(file).name)
        lists = [keywords.get(name) for name, option in offered().items() if option.may_name_a_file]
        self.inputs = [file, *(name for name in lists if name and is_file(name))]
        """Every file that was read, so that none is written over."""
        if self.inputs.count("-") > 1:
            raise InputError("Standard input can stand for one file only.")
        outcome = settled(file, Options.of(keywords, on_command_line=True), self.name)
        self._reading, self._warnings = outcome.reading(), outcome.warnings()
        for warning in self._warnings:
            warn(warning)
        self.instance, self.origin = self._reading.instance, self._reading.origin
        self._costs = bivalued_or_none(self.instance)
        self._weights: list[Fraction] | None = None

    def allocation(self, file: str) -> Bundles:
        if file == "-" and file in self.inputs:
            raise InputError("Standard input can hold the costs or the allocation, not both.")
        return read_allocation(file, self.instance, self.origin)

    def weights(self, given: str | None) -> list[Fraction] | None:
        """The weights of `--weights`, or else those that the file holds, if any."""
        if given is None or is_name(given):
            return self._reading.weights
        if self._weights is None:  # Standard input can be read only once.
            agents, _ = self.origin.lookups(self.instance.agents, self.instance.chores)
            self._weights = given_weights(given, self.instance, agents)
        return self._weights

    def even_out(self, weights: str | None) -> None:
        """Hold each load to the agent's part of the chores."""
        self.instance = with_even_loads(self.instance, self.weights(weights))

    def sentences(self) -> list[str]:
        size = f"{counted(self.instance.n, 'agent')}, {counted(self.instance.m, 'chore')}"
        return [f"Read {self.name}: {size}, {self._kind()}.", *self._reading.notes]

    def introduce(self) -> None:
        """Print how the file was read, but for the warnings, which went to standard error."""
        told = [WARNING + warning for warning in self._warnings]
        print(*(sentence for sentence in self.sentences() if sentence not in told), sep="\n", end="\n\n")

    def document(self, found: Document) -> Document:
        """The JSON answer of a command: its version, how the file was read, and what was found."""
        return {"version": ALLOCATION_VERSION, "input": self.summary(), **found}

    def summary(self) -> Document:
        k = self._costs and self._costs.k
        size = {"agents": self.instance.n, "chores": self.instance.m, "k": k and str(k), "easy": self._easy()}
        return {**size, "format": self.origin.format, "notes": list(self._reading.notes)}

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
    """Give a command the argument FILE and the flags for reading it. Its parameter `source` gets the file."""
    own = [
        parameter.replace(name="file", annotation=options.File) if name == "source" else parameter
        for name, parameter in signature(command).parameters.items()
    ]
    taken = {parameter.name for parameter in own}
    flags = [_parameter(name, option) for name, option in offered().items() if name not in taken]

    @wraps(command)
    def run(file: str, **given: Any) -> None:
        keywords = {flag.name: given.pop(flag.name) for flag in flags}
        if is_name(given.get("weights")):
            keywords["weights"] = given["weights"]
        if (even_loads := given.pop("even_loads")) and keywords["pinned"] is None:
            keywords["pinned"] = []  # Like any rule, it keeps the answers from being cut to two.
        source = CostsFile(file, keywords)
        if even_loads:
            source.even_out(given.get("weights"))
        command(source=source, **given)

    whole = Signature([*own, *flags, _parameter("even_loads", _EVEN_LOADS)])
    run.__signature__ = whole  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in whole.parameters.items()}
    return run


def _parameter(name: str, option: Option) -> Parameter:
    """The option as Typer wants it declared."""
    kind: Any = str | None if option.metavar else bool
    text = option.help
    if option.repeatable:
        kind, text = list[str] | None, f"{text} Repeatable."
    flag = typer.Option(
        flag_of(name), metavar=option.metavar or None, help=text, rich_help_panel=option.group
    )
    return Parameter(name, Parameter.KEYWORD_ONLY, default=option.default, annotation=Annotated[kind, flag])
