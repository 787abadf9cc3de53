"""Lean's time and memory for each published impossibility that it can state, and for each of our results."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import oracle
from benchmarks.measure import Row
from benchmarks.proofs import PUBLISHED
from bichores.explain.lean import theorem_of
from oracle.certificates.checking import checked

RESULTS = Path(__file__).parents[1] / "results"
MOST_SECONDS, MOST_BYTES = 120, 4 * 10**9


def rows() -> Iterator[Row]:
    if not shutil.which("lean"):
        yield Row("Theorems in Lean", "not measured: `make test-lean` says how to get Lean")
        return
    for path in sorted(RESULTS.glob("*.json")):
        yield _row(f"`results/{path.name}`", json.loads(path.read_text(encoding="utf-8")))
    for case in json.loads(PUBLISHED.read_text(encoding="utf-8")):
        costs = case["costs"]
        for claim in (claim for claim in case["none"] if "fpo" not in claim):
            certificate = oracle.find(costs, claim, case.get("weights")).certificate
            yield _row(f"No `{claim}`, {len(costs)} x {len(costs[0])}", certificate)


def _row(measure: str, certificate: Any) -> Row:
    text = str(theorem_of(checked(certificate)))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "Main.lean")).write_text(text, encoding="utf-8")
        with subprocess.Popen(["lean", "--threads=1", path], stdout=subprocess.DEVNULL) as lean:
            _, status, usage = os.wait4(lean.pid, 0)
        size = path.stat().st_size
    seconds = usage.ru_utime + usage.ru_stime
    memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    verdict = "rejected" if status else "accepted"
    result = f"{size / 1000:.0f} kB, {verdict} in {seconds:.0f} s and {memory / 1e9:.1f} GB"
    is_met = not status and seconds < MOST_SECONDS and memory < MOST_BYTES
    return Row(measure, result, "under two minutes and 4 GB", is_met)
