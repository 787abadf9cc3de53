"""Finding the object that a user names as `MODULE:NAME`: a notion, an algorithm or a conjecture."""

import importlib
import sys
from functools import reduce
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

from bichores.errors import InputError

_OUR_PACKAGES = ("oracle", "fuzz")


def load(reference: str) -> object:
    """Import `MODULE` and return its attribute `NAME`. The working folder is searched first.

    Raises:
        InputError: There is no such module or name, the import fails, or a file in the working folder is
            hidden by a module of the same name that is loaded already.
    """
    module_name, _, name = reference.partition(":")
    if not all(part.isidentifier() for part in f"{module_name}.{name}".split(".")):
        raise InputError(
            f"{reference!r} does not name a function or a notion. "
            "Write MODULE:NAME, such as mine:test for `test` in ./mine.py."
        )
    module = _import(module_name)
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        origin = getattr(module, "__file__", None) or module_name
        raise InputError(f"{reference}: {origin} has nothing named {name}.") from None


def _import(name: str) -> ModuleType:
    folder = str(Path.cwd())
    importlib.invalidate_caches()
    for package in (*_OUR_PACKAGES, name.partition(".")[0]):
        _refuse_hidden_file(package, folder)
    if folder not in sys.path:
        # It stays last on the path, for the imports that a function makes when it is called.
        sys.path.append(folder)
    sys.path.insert(0, folder)
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            remedy = " Leave out the .py." if name.endswith(".py") else ""
            raise InputError(f"No module {name} is installed or lies in {folder}.{remedy}") from None
        raise InputError(f"Importing {name} failed with {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)


def _refuse_hidden_file(name: str, folder: str) -> None:
    """Importing a name that is loaded already gives that module, and silently ignores the user's file."""
    theirs = getattr(PathFinder.find_spec(name, [folder]), "origin", None)
    if theirs is None or name not in sys.modules:
        return
    loaded = getattr(sys.modules[name], "__file__", None)
    if loaded is None or Path(loaded).resolve() != Path(theirs).resolve():
        raise InputError(
            f"{theirs} cannot be imported, because bichores already uses a module named {name}. Rename it."
        )
