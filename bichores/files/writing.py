"""Writing files whole or not at all, and JSON that people can read."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from bichores.errors import InputError
from bichores.files.rules import instance_version


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash leaves either the old content or the new.

    Text is written as UTF-8. A symbolic link stays, and the file that it leads to is replaced.

    Raises:
        InputError: The file cannot be written.
    """
    data = content.encode("utf-8", errors="backslashreplace") if isinstance(content, str) else content
    with errors_in_writing(path):
        target = destination(path)
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A device or a pipe must not be replaced by a file.
            return
        draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def destination(path: Path) -> Path:
    """Where the path leads through any symbolic links. A loop of links raises `OSError`."""
    with suppress(FileNotFoundError):
        path.stat()
    return Path(os.path.realpath(path))


@contextmanager
def errors_in_writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal into an `InputError` that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def json_text(value: object, indent: str = "") -> str:
    """JSON for people to read: each key and each row on a line of its own, and each flat list on one."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(key)}: {json_text(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + json.dumps(row) for row in value) + f"\n{indent}]"
    return json.dumps(value)


def instance_json(costs: Sequence[Sequence[int | str]], **others: object) -> str:
    """An instance file. The other keys are its names, weights and constraints."""
    return json_text({"version": instance_version(others), **others, "costs": list(map(list, costs))}) + "\n"
