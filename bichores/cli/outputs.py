"""Making sure, before any work, that the files to be written can be, and destroy nothing that was read."""

from collections.abc import Iterable
from pathlib import Path

from bichores.errors import InputError


def require_writable(outputs: Iterable[Path | None], inputs: Iterable[str | None] = ()) -> None:
    taken = {Path("/dev/stdin" if name == "-" else name): "an input" for name in inputs if name}
    for path in filter(None, outputs):
        try:
            if str(path) == "-" or path.is_dir():
                raise InputError(f"Cannot write {path}: give the name of a file.")
            if not path.parent.is_dir():
                raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None
        for other, role in taken.items():
            if _same_file(path, other):
                raise InputError(
                    f"Will not write over {path}, which is {role} of this command. Choose another name."
                )
        taken[path] = "another output"


def is_json(path: Path) -> bool:
    """Whether `-o` asks for JSON rather than CSV."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"Cannot tell which format {path} should have. End its name in .csv or .json.")
    return path.suffix.lower() == ".json"


def _same_file(first: Path, second: Path) -> bool:
    try:
        return first.resolve() == second.resolve() or first.samefile(second)
    except OSError:
        return False
