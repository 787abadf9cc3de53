"""Output files. Before any work is done, each is checked to be writable and not an input."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from bichores.errors import InputError
from bichores.files.writing import destination, errors_in_writing, write_whole


def require_writable(outputs: Iterable[Path | None], inputs: Iterable[str] = ()) -> None:
    """Raise `InputError` if an output has no place to go, or is an input or another output."""
    taken = {Path("/dev/stdin" if name == "-" else name): "an input" for name in inputs}
    for path in filter(None, outputs):
        with errors_in_writing(path):
            if str(path) == "-" or path.is_dir():
                raise InputError(f"Cannot write {path}: give the name of a file.")
            if not (folder := destination(path).parent).is_dir():
                shown = folder if path.is_symlink() else path.parent
                raise InputError(f"Cannot write {path}: there is no folder {shown}.")
        for other, role in taken.items():
            if _same_file(path, other):
                raise InputError(
                    f"Will not write over {path}, which is {role} of this command. Choose another name."
                )
        taken[path] = "another output"


def format_of(path: Path, formats: Sequence[str]) -> str:
    """The one of these formats that the end of the file's name stands for."""
    if (ending := path.suffix.lower().removeprefix(".")) not in formats:
        endings = " or ".join(f".{name}" for name in formats)
        raise InputError(f"Cannot tell which format {path} should have. End its name in {endings}.")
    return ending


def deliver(text: str, output: Path | None) -> None:
    """Write the text to the file, or else print it."""
    if output:
        write_whole(output, text)
    else:
        print(text, end="")


def _same_file(first: Path, second: Path) -> bool:
    try:
        return destination(first) == destination(second) or first.samefile(second)
    except OSError:
        return False
