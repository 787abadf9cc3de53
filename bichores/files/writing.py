"""Writing files whole or not at all."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from bichores.errors import InputError

INSTANCE_VERSION = 1


def write_whole(path: Path, text: str) -> None:
    """Replace the file in one step, so that a crash leaves either the old text or the new."""
    target = path.resolve()
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
    data = text.encode("utf-8", errors="backslashreplace")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A device or a pipe must not be replaced by a file.
            return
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
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def instance_json(costs: Sequence[Sequence[int]], **notes: object) -> str:
    """An instance file with one agent on each line. Readers ignore the notes."""
    header = {"version": INSTANCE_VERSION, **notes}
    fields = "".join(f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in header.items())
    rows = ",\n".join(f"    {json.dumps(list(row))}" for row in costs)
    return f'{{\n{fields}  "costs": [\n{rows}\n  ]\n}}\n'
