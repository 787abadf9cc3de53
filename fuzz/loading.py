"""Find a user's function from its name."""

import importlib
import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from bichores.errors import InputError


def load(reference: str) -> Callable[..., Any]:
    """The function that `module:function` names. The current folder is searched first."""
    module_name, _, function_name = reference.partition(":")
    if not all(part.isidentifier() for part in f"{module_name}.{function_name}".split(".")):
        raise InputError(
            f"{reference!r} does not name a function. "
            "Write MODULE:FUNCTION, such as mine:test for the function test in ./mine.py."
        )
    module = _import(module_name)
    try:
        function: object = reduce(getattr, function_name.split("."), module)
    except AttributeError:
        origin = getattr(module, "__file__", None) or module_name
        raise InputError(f"{reference}: {origin} has no function named {function_name}.") from None
    if not callable(function):
        raise InputError(f"{reference} is not a function: its type is {type(function).__name__}.")
    return function


def _import(name: str) -> ModuleType:
    folder = str(Path.cwd())
    if folder not in sys.path:
        # It stays last on the path, for the imports that the function makes when it is called.
        sys.path.append(folder)
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            remedy = " Leave out the .py." if name.endswith(".py") else ""
            raise InputError(f"No module {name} is installed or lies in {folder}.{remedy}") from None
        raise InputError(f"Importing {name} failed with {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)
