"""The exceptions and warnings that bichores raises on purpose."""

import math
import sys
from importlib.util import find_spec
from numbers import Real
from pathlib import Path


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the remedy."""


class InternalError(RuntimeError):
    """Two parts of bichores that must agree do not. This is our bug, never the caller's."""


class ConflictWarning(UserWarning):
    """An allocation gives somebody a chore with which they have a conflict of interest."""


class ReadingWarning(UserWarning):
    """A file was read as the manual promises, but its author could have meant something else."""


def require_seconds(time_limit: float | None) -> float:
    """The seconds of a time limit, which are infinite for None. Anything else is refused."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {time_limit!r}.")
    return math.inf if time_limit is None else time_limit


def hidden_package(name: str, part: str) -> str | None:
    """The complaint, if a user's file is imported in place of our package `name`, which holds `part`."""
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = getattr(find_spec(name), "origin", None)
    if not origin or (Path(origin).name == "__init__.py" and Path(origin).with_name(part).is_dir()):
        return None
    return f"{origin} hides the package {name}, which is part of bichores. Rename your file."
