import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from bichores.files import limits

CAT = "# NUMBER ALTERNATIVES: {}\n# NUMBER CATEGORIES: 1\n{}: 1\n"
UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
from bichores.files.reading import InputError, read_instance
for path in sys.argv[1:]:
    try:
        print(read_instance(path))
    except InputError as error:
        print(error)
"""


def far_away_cell(cell):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[cell] = 1
    book.save(data := io.BytesIO())
    return data.getvalue()


def repeated_cell():
    pd.DataFrame([[1]]).to_excel(data := io.BytesIO(), engine="odf", header=False, index=False)
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(
                b"<table:table-row", b'<table:table-row table:number-rows-repeated="9000"'
            )
            new.writestr(
                name,
                text.replace(b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="9000"'),
            )
    return changed.getvalue()


def zip_bomb():
    data = io.BytesIO()
    with (
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("x", "w") as part,
    ):
        for _ in range(501):
            part.write(bytes(10**6))
    return data.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_small_files_that_ask_for_much_are_refused_within_a_gigabyte(saved):
    cases = [
        ("1,1e999999999", "1,000 digits"),
        ("[[1e999999999]]", "1,000 digits"),
        (CAT.format(1, 10**12), "20,000 agents"),
        (CAT.format(10**12, 1), "1,000,000 chores"),
        (CAT.format(10**6, 20_000), "200,000,000 cells"),
        ("[" * 10**6, "64 levels"),
        ("1\n" * 20_001, "20,000 agents"),
        ("1," * 3_000_000, "cells in a line"),
        ("1," * 100_000 + "\n1" * 10_000, "200,000,000 cells"),
        ("agent,chore,bid\n" + "".join(f"a{i},c{i},yes\n" for i in range(15_000)), "200,000,000 cells"),
        ("[" + ",".join(f'{{"c{i}": 1}}' for i in range(15_000)) + "]", "200,000,000 cells"),
        (far_away_cell("XFD1048576"), "stray cells"),
        (far_away_cell("Z1000000"), "stray cells"),
        (repeated_cell(), "stray cells"),
        (zip_bomb(), "unpacked workbook"),
        ("", "bytes in a file"),
    ]
    paths = [saved(content, str(number)) for number, (content, _) in enumerate(cases)]
    os.truncate(paths[-1], limits.FILE_BYTES.most + 1)
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", UNDER_A_CAP, *paths]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    for message, (_, words) in zip(done.stdout.splitlines(), cases, strict=True):
        assert words in message


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[3] / "docs/files.md").read_text()
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.what} | {limit.most:,} |" in manual
