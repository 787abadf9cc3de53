"""Load a function or a notion from a user's own file, given as `MODULE:NAME`.

The current folder is searched before the installed packages. Python keeps one module for each name, so a
user's `oracle.py` cannot be loaded beside our `oracle`. Such a clash is refused by name, because running
our module in place of theirs would give a verdict on the wrong code.
"""

import ast
import filecmp
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from bichores.errors import InputError

_OUR_PACKAGES = ("bichores", "oracle", "fuzz")
_INSTALLED = ("site-packages", "dist-packages")
_IMPORTERS = ("import_module", "__import__")

_imported: dict[str, tuple[Path, bytes]] = {}
"""The user's modules in `sys.modules`, each with the path and the contents of the file that was run."""


def load(reference: str) -> Any:
    """Import the object that `MODULE:NAME` names. If its files were edited since, they are run again.

    Raises `InputError` if it does not exist, importing it fails, or one of its files clashes with a module.
    """
    module_name, _, name = reference.partition(":")
    if not all(part.isidentifier() for part in f"{module_name}.{name}".split(".")):
        raise InputError(
            f"{reference!r} does not name a function. "
            "Write MODULE:FUNCTION, such as mine:test for the function test in ./mine.py."
        )
    module = _import(module_name)
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        origin = getattr(module, "__file__", None) or module_name
        raise InputError(f"{reference}: {origin} has no function named {name}.") from None


def load_function(reference: str) -> Callable[..., Any]:
    """Do as `load` does, and raise `InputError` unless the object can be called."""
    function: object = load(reference)
    if not callable(function):
        raise InputError(f"{reference} is not a function: its type is {type(function).__name__}.")
    return function


def source_files(reference: str) -> dict[str, Path]:
    """The user's own files that the reference's module imports, at any depth, by module name.

    They are those of its own package, those in the current folder, and those on `sys.path` that are neither
    ours nor installed. An import inside a function counts, although it has not run yet.
    """
    files: dict[str, Path] = {}
    waiting = [reference.partition(":")[0]]
    for dotted in waiting:
        parts = dotted.split(".")
        for name in (".".join(parts[:end]) for end in range(1, len(parts) + 1)):
            if name not in files and (path := _users_file(name, waiting[0].partition(".")[0])):
                files[name] = path
                waiting += _imports_of(path, name)
    return files


def _users_file(name: str, own_package: str) -> Path | None:
    parts = name.split(".")
    if name in sys.builtin_module_names or not all(map(str.isidentifier, parts)):
        return None
    folders = [Path.cwd()]
    if parts[0] not in _OUR_PACKAGES and parts[0] not in sys.stdlib_module_names:
        folders += (Path(f) for f in sys.path if parts[0] == own_package or Path(f).name not in _INSTALLED)
    stems = (folder.absolute().joinpath(*parts) for folder in folders)
    paths = (path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")))
    return next(filter(os.path.isfile, paths), None)


def _imports_of(path: Path, name: str) -> Iterator[str]:
    """The modules that a file may import. A file that does not parse fails later, with a better message."""
    package = name if path.name == "__init__.py" else name.rpartition(".")[0]
    with suppress(OSError, SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{origin}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_IMPORTERS):
                yield from (str(first.value) for first in node.args[:1] if isinstance(first, ast.Constant))


def _import(name: str) -> ModuleType:
    _make_way_for(source_files(name))
    folder, real_exit, process = str(Path.cwd()), os._exit, os.getpid()

    def leave(status: int) -> NoReturn:
        """A module that called `os._exit(0)` would end the command in silence, as if it had succeeded."""
        if os._exit is leave and os.getpid() == process:
            raise SystemExit(f"it called os._exit({status})")
        real_exit(status)

    if folder not in sys.path:
        # It stays last on the path, for the imports that the function makes when it is called.
        sys.path.append(folder)
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    os._exit = leave
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            remedy = " Leave out the .py." if name.endswith(".py") else ""
            raise InputError(f"No module {name} is installed or lies in {folder}.{remedy}") from None
        raise InputError(f"Importing {name} failed with {type(error).__name__}: {error}") from error
    finally:
        os._exit = real_exit
        sys.path.remove(folder)


def _make_way_for(files: dict[str, Path]) -> None:
    """Unload older versions of the user's files, refuse clashes, and note the versions that will be run."""
    try:
        versions = {name: (path, path.read_bytes()) for name, path in files.items()}
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None
    if any(_imported.get(name, version) != version for name, version in versions.items()):
        while _imported:
            sys.modules.pop(_imported.popitem()[0], None)
    for name, path in files.items():
        package = name.partition(".")[0]
        with suppress(OSError):  # Python would trust its bytecode after an edit within the same second.
            cached = Path(importlib.util.cache_from_source(str(path)))
            if cached.stat().st_mtime_ns <= path.stat().st_mtime_ns:
                cached.unlink()
        is_in_use = package in sys.modules or package in _OUR_PACKAGES
        if name not in _imported and is_in_use and not _leads_to(name, path):
            cause = f"bichores itself uses a module named {package}"
            raise InputError(f"{path} cannot be imported, because {cause}. Rename yours.")
        # Ours and those that the caller has imported itself are never unloaded.
        if package not in _OUR_PACKAGES and name not in sys.modules:
            _imported[name] = versions[name]


def _leads_to(name: str, path: Path) -> bool:
    """Whether importing `name` would give the file at `path`, or a copy of it."""
    try:
        spec = importlib.util.find_spec(name)
        return bool(spec and spec.origin and filecmp.cmp(spec.origin, path, shallow=False))
    except (ImportError, OSError, ValueError):
        return False
