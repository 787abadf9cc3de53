"""The list of commands, and the exit status for each way in which one can end."""

import errno
import gc
import io
import os
import sys
import traceback
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import oracle
from bichores.errors import ConflictWarning, InputError, InternalError, hidden_package
from oracle.errors import BadInput

_MODULES = {name: name for name in ("solve", "inspect", "oracle", "generate")}
_MODULES |= dict.fromkeys(["check", "certify"], "grading")
_MODULES |= dict.fromkeys(["verify", "explain", "export"], "certificates")
_BAD_INPUT, _UNDECIDED, _OUR_BUG, _PIPE_CLOSED = 2, 3, 70, 141
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)


def main() -> None:
    """Run the command that the arguments name, and exit with its status."""
    gc.freeze()  # Searching the imported modules for garbage would take a tenth of a short run.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(sys.argv[1] if sys.argv[1:] else "")
    except InputError as error:
        _stop(f"Error: {error}", _BAD_INPUT)
    except BadInput as error:
        _stop(f"Error: {error}.", _BAD_INPUT)
    except (InternalError, oracle.FalseWitness) as error:
        _stop(f"BUG IN BICHORES, not in your input. Please report this: {error}", _OUR_BUG)
    except oracle.Undecided as reason:
        _stop(f"Undecided: {reason}.", _UNDECIDED)
    except MemoryError:
        _stop("Undecided: the machine ran out of memory.", _UNDECIDED)
    except RecursionError:
        remedy = "In a formula of your own, give All or Any one list, and do not nest them in a loop."
        _stop(f"Undecided: the question is nested too deeply. {remedy}", _UNDECIDED)
    except Exception:
        # Python's own status for this would be 1, which means that a property fails.
        _stop(f"{traceback.format_exc()}BUG IN BICHORES. Please report the lines above.", _OUR_BUG)


def _run(command: str) -> None:
    try:
        try:
            with warnings.catch_warnings(action="ignore", category=ConflictWarning):  # Commands list them.
                _program(command)(prog_name="bichores", windows_expand_args=False)  # "~Ann1" is a name.
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except SystemExit as ending:
        # Typer and Rich answer a closed pipe with status 1, which would mean that a property fails.
        sys.exit(_PIPE_CLOSED if isinstance(ending.__context__, BrokenPipeError) else ending.code)
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        is_closed = error.errno == errno.EPIPE or (error.errno == errno.EINVAL and not error.filename)
        if not is_closed and error.errno not in _CANNOT_WRITE:
            raise
        # Python would try to write what is left once more, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if is_closed:
            sys.exit(_PIPE_CLOSED)
        raise InputError(f"Cannot write {error.filename or 'the output'}: {error.strerror}.") from None


def _program(chosen: str) -> typer.Typer:
    """Importing a command takes time, so where one was chosen the others are left out."""
    program = typer.Typer(
        rich_markup_mode="markdown",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    program.callback()(_bichores)
    for name in [chosen] if chosen in _MODULES else _MODULES:
        command = getattr(import_module(f"bichores.cli.commands.{_MODULES[name]}"), name)
        if isinstance(command, typer.Typer):
            program.add_typer(command, name=name)
        else:
            program.command(name)(command)
    if chosen not in _MODULES:
        from importlib.metadata import entry_points

        if complaint := hidden_package("fuzz", "hunt"):
            raise InputError(complaint)
        added = entry_points(group="bichores.commands")
        for point in added.select(name=chosen) or added:
            program.command(point.name)(point.load())
    return program


def _show_version(asked: bool) -> None:
    if asked:
        print("bichores", import_module("importlib.metadata").version("bichores"))
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_show_version, help="Show the version.")


def _bichores(version: Annotated[bool, _VERSION] = False) -> None:
    """Divide chores fairly, and prove it.

    Exit status: 0 it holds; 1 a property fails or a counterexample was found; 2 bad input; 3 undecided.

    Example: `bichores solve rota.csv --report rota.html`
    """


def _stop(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)
