"""Excel and OpenDocument workbooks.

Calamine fills the whole rectangle around a sheet's cells, and ends its process when memory runs out.
A few bytes can ask for gigabytes, so it runs in a process of its own, under a cap.
"""

import io
import json
import re
import subprocess
import sys
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.doubts import Notes
from bichores.files.options import Options
from bichores.files.raw_table import RawTable
from bichores.files.tables.delimited import split
from bichores.model.exact import printable, quoted
from bichores.model.names import listing

_SAVE_AS_CSV = "Delete any stray cells far from the table, or save the sheet as CSV."
_DAMAGED = "The workbook is damaged, or this is another kind of file. Save the sheet again, or as CSV."


def sheet_table(data: bytes, options: Options, notes: Notes) -> tuple[RawTable, str]:
    """The cells of the sheet, and where there are several sheets, its name."""
    wanted = None if options.sheet is None else str(options.sheet)
    if data.startswith(b"PK"):
        try:
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        except (zipfile.BadZipFile, zlib.error, NotImplementedError, ValueError, OverflowError):
            raise InputError(_DAMAGED) from None
        limits.UNPACKED_BYTES.enforce(sum(member.file_size for member in members), "Save the sheet as CSV.")
    about, _, text = _dumped(data, wanted).partition(b"\n")
    found = json.loads(about)
    name, sheets = found["name"], found["sheets"]
    if name is None:
        there = listing(list(map(quoted, sheets))) or "none"
        raise InputError(f"There is no sheet named {quoted(wanted or '')}. The sheets are {there}.")
    limits.SHEET_CELLS.enforce(found["cells"], _SAVE_AS_CSV)
    if not found["cells"]:
        raise InputError(f"The sheet {quoted(name)} is empty.")
    others = [quoted(other) for other in sheets if other != name]
    if others and wanted is None:
        choose = f"Choose with {options.spell('sheet')}."
        notes.append(f"The sheet {quoted(name)} was read, and not {listing(others)}. {choose}")
    return replace(split(text, ","), separator=""), name if others else ""


def _dumped(data: bytes, wanted: str | None) -> bytes:
    script = Path(__file__).with_name("sheet_dump.py")
    caps = [str(limits.WORKBOOK_MEMORY.most), str(limits.SHEET_CELLS.most)]
    command = [sys.executable, "-P", str(script), *caps, *([] if wanted is None else [wanted])]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS.most)
    except subprocess.TimeoutExpired:
        raise limits.WORKBOOK_SECONDS.passed("Save the sheet as CSV.") from None
    if not done.returncode:
        return done.stdout
    complaint = done.stderr.decode(errors="replace")
    if re.search("memory allocation|MemoryError|capacity overflow|limit exceeded", complaint):
        raise InputError(f"A sheet spans more cells than the limits allow. {_SAVE_AS_CSV}")
    if "PasswordError" in complaint:
        raise InputError("The workbook has a password. Save it without one.")
    if "ModuleNotFoundError" in complaint:
        raise InputError(f"A workbook needs python-calamine ({printable(complaint.splitlines()[-1])}).")
    raise InputError(_DAMAGED)
