"""The stored counterexamples are proved, and the manual shows exactly what their certificates say."""

import json
import re
from pathlib import Path

import pytest

import bichores

ROOT = Path(__file__).parents[2]
FILES = sorted((ROOT / "results").glob("*.json"))
RESULTS, ATLAS = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("results.md", "atlas.md"))


def proved(text):
    certificate = json.loads(text)
    assert bichores.verify(certificate, time_limit=0).valid  # With no time, nothing can be searched again.
    return certificate["claims"], certificate["instance"]


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_a_certificate_is_valid_and_the_manual_shows_its_claims_and_costs(file):
    claims, instance = proved(file.read_text(encoding="utf-8"))
    caption, *rows = re.search(rf"^results/{re.escape(file.name)}: (.*?)\n```", RESULTS, re.M | re.S)[
        1
    ].splitlines()
    said = f"no allocation meets {claims['none']}" + (
        f", and one meets {claims['meets']}" if "meets" in claims else ""
    )
    weights = f", with weights {':'.join(map(str, instance['weights']))}" if "weights" in instance else ""
    assert caption == said + weights
    assert [list(map(int, row.split())) for row in rows] == instance["costs"]


def test_the_readme_shows_the_record():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    record = json.loads((ROOT / "results" / "record-4x10.json").read_text(encoding="utf-8"))
    assert " ".join(str(cost) for row in record["instance"]["costs"] for cost in row) in readme
    assert record["claims"]["none"] == f"efx(<{re.search(r'least factor is exactly ([0-9/]+)', readme)[1]})"


def test_the_manual_names_every_certificate_and_no_other():
    assert set(re.findall(r"results/([\w-]+\.json)\b", RESULTS)) == {file.name for file in FILES} != set()


def test_each_counterexample_of_the_atlas_has_a_valid_certificate():
    lines = (ROOT / "results" / "atlas.jsonl").read_text(encoding="utf-8").splitlines()
    stored = set()
    for claims, instance in map(proved, lines):
        agents = range(1, len(instance["costs"]) + 1)
        assert not claims["none"].startswith("w") or list(map(int, instance["weights"])) == list(agents)
        stored.add((claims["none"], " / ".join(" ".join(map(str, row)) for row in instance["costs"])))
    rows = (re.findall("`(.*?)`", line) for line in ATLAS.splitlines() if line.startswith("| `"))
    assert {(claim, matrix) for claim, *matrices in rows for matrix in matrices} == stored != set()
