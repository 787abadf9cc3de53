"""Proofs that no allocation meets a claim, for each published instance that the tests keep.

Proving is timed from the question to the finished certificate, and checking from its JSON text.
"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import bichores
import oracle
from benchmarks.measure import Row, seconds

PUBLISHED = Path(__file__).parents[1] / "tests" / "data" / "published.json"
MOST_SECONDS, MOST_BYTES = 60, 10**7


def rows() -> Iterator[Row]:
    for case in json.loads(PUBLISHED.read_text(encoding="utf-8")):
        for claim in case["none"]:
            costs, prove = case["costs"], partial(_proof, case, claim)
            text = prove()
            proving, checking = seconds(prove, 2), seconds(partial(_check, text), 3)
            yield Row(
                f"No `{claim}`, {len(costs)} x {len(costs[0])} ({case['source'].split(',')[0]})",
                f"{len(text) / 1000:.1f} kB, proved in {proving:.3f} s, checked in {checking:.3f} s",
                "under a minute and 10 MB",
                max(proving, checking) < MOST_SECONDS and len(text) < MOST_BYTES,
            )


def _proof(case: dict[str, Any], claim: str) -> str:
    answer = oracle.find(case["costs"], claim, case.get("weights")).proved()
    if answer.value is not None or answer.basis != "proof":
        raise bichores.InternalError(f"there is no proof against {claim} for {case['costs']}")
    return json.dumps(answer.certificate, separators=(",", ":"))


def _check(text: str) -> None:
    if not bichores.verify(json.loads(text)):
        raise bichores.InternalError("a certificate of ours does not verify")
