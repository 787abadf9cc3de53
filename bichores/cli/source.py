"""The instance that a command works on, and how it was read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import Any

from bichores.cli import options
from bichores.cli.terminal import working
from bichores.errors import InputError
from bichores.files.lists import is_file, read_numbers
from bichores.files.lookup import lookups_of
from bichores.files.options import Options
from bichores.files.reading import read, read_allocation
from bichores.files.results import Document
from bichores.model.allocation import Bundles
from bichores.model.bivalued import NotBivalued, bivalued_or_none
from bichores.model.exact import printable, shown
from bichores.model.levels import Levels
from bichores.model.names import counted


class Source:
    """A file of costs as a command has read it. The parameters are the options of every such command."""

    def __init__(
        self,
        file: options.File,
        *,
        copies: options.Copies = None,
        min_load: options.MinLoad = None,
        max_load: options.MaxLoad = None,
        conflicts: options.Conflicts = None,
        pinned: options.Pin = None,
        scale: options.Scale = None,
        better: options.Better = None,
        low: options.Low = None,
        k: options.K = None,
        sheet: options.Sheet = None,
        transpose: options.Transpose = False,
        agent_column: options.AgentColumn = None,
        chore_column: options.ChoreColumn = None,
        answer_column: options.AnswerColumn = None,
        ignore: options.Ignore = None,
        keep: options.Keep = None,
        agent_list: options.AgentList = None,
        chore_list: options.ChoreList = None,
        encoding: options.Encoding = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "file")}
        self.file = file
        self.name = "standard input" if file == "-" else printable(Path(file).name)
        lists = copies, min_load, max_load, conflicts, pinned, agent_list, chore_list
        self.inputs = [file, *(name for name in lists if name and is_file(name))]
        """Every file that was read, so that none is written over."""
        if self.inputs.count("-") > 1:
            raise InputError("Standard input can stand for one file only.")
        with working(f"Reading {self.name}"):
            self._reading = read(file, Options(**given, on_command_line=True))
        self.instance, self.origin = self._reading.instance, self._reading.origin
        self._costs = bivalued_or_none(self.instance)

    def allocation(self, file: str) -> Bundles:
        if file == "-" and file in self.inputs:
            raise InputError("Standard input can hold the costs or the allocation, not both.")
        return read_allocation(file, self.instance, self.origin)

    def weights(self, given: str | None) -> list[Fraction] | None:
        """The weights of `--weights`, or else those that the file holds, if any."""
        if given is None:
            return self._reading.weights
        agents, _ = lookups_of(self.instance.agents, self.instance.chores, self.origin)
        return read_numbers(given, agents, Fraction(1))

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except NotBivalued as error:
            raise InputError(f"{self.name}, {error}") from None

    def sentences(self) -> list[str]:
        size = f"{counted(self.instance.n, 'agent')}, {counted(self.instance.m, 'chore')}"
        return [f"Read {self.name}: {size}, {self._kind()}.", *self._reading.notes]

    def introduce(self) -> None:
        print(*self.sentences(), sep="\n", end="\n\n")

    def document(self) -> Document:
        k = self._costs and self._costs.k
        size = {"agents": self.instance.n, "chores": self.instance.m, "k": k and str(k), "easy": self._easy()}
        return {"input": {**size, "format": self.origin.format, "notes": list(self._reading.notes)}}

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
        return (
            f"a cost of {shown(lows.pop() * self.instance.unit)}"
            if len(lows) == 1
            else "each row's lower cost"
        )


def reads_costs(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the parameters of `Source` in place of the command's first, which receives the source."""
    file, *reading = signature(Source).parameters.values()
    _, *own = signature(command).parameters.values()

    @wraps(command)
    def run(**given: Any) -> None:
        source = Source(**{parameter.name: given.pop(parameter.name) for parameter in (file, *reading)})
        command(source, **given)

    run.__signature__ = whole = Signature([file, *own, *reading])  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in whole.parameters.items()}
    return run
