"""The `bichores` program from start to exit, against Python doing the least that it could."""

import compileall
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Row, seconds
from benchmarks.solving import FAMILIES

_PROGRAM = str(Path(sys.executable).with_name("bichores"))
_ROOT = Path(__file__).parents[1]
_ROTA = str(_ROOT / "examples" / "rota.csv")
_LOADTXT = "import numpy, sys; numpy.loadtxt(sys.argv[1], delimiter=',')"


def rows() -> Iterator[Row]:
    for package in "bichores", "oracle":  # As pip does for a wheel, and has done for numpy.
        compileall.compile_dir(_ROOT / package, quiet=1)
    small, bare = (
        _seconds([_PROGRAM, "solve", _ROTA], 15),
        _seconds([sys.executable, "-c", "import numpy"], 15),
    )
    measure = "`bichores solve` on a small CSV / importing numpy"
    yield Row(measure, f"{small / bare:.2f} ({small:.2f} s)", "at most 2", small <= 2 * bare)
    ratio, time, family = max(map(_large_table, FAMILIES))
    measure = "`bichores solve` on a 1,000 x 10,000 CSV / `numpy.loadtxt`"
    yield Row(measure, f"{ratio:.2f} at worst ({family}, {time:.2f} s)", "at most 5", ratio <= 5)


def _large_table(family: str) -> tuple[float, float, str]:
    with TemporaryDirectory() as folder:
        table, numbers = Path(folder, "table.csv"), Path(folder, "numbers.csv")
        size = "--agents", "1000", "--chores", "10000", "--k", "5"
        subprocess.run([_PROGRAM, "generate", family, *size, "-o", table], check=True)
        numbers.write_text("\n".join(line.partition(",")[2] for line in table.read_text().splitlines()[1:]))
        time = _seconds([_PROGRAM, "solve", str(table)], 3)
        return time / _seconds([sys.executable, "-c", _LOADTXT, str(numbers)], 3), time, family


def _seconds(command: list[str], repeats: int) -> float:
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats)
