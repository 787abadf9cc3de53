"""The map's page says only what its certificates and its hunts show, and the sieve agrees with the oracle."""

import importlib
import json
import re
from itertools import product
from pathlib import Path
from random import Random

import pytest

from oracle import Oracle
from oracle.certificates.checking import verify

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "map.md").read_text(encoding="utf-8")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "results")
    return importlib.import_module


def tables(heading):
    section = PAGE.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    for table in re.findall(r"(?:^\|.*\n)+", section, re.M):
        header, _, *rows = (
            [cell.strip(" `*") for cell in line.split("|")[1:-1]] for line in table.splitlines()
        )
        yield {
            (row[0], column): cell for row in rows for column, cell in zip(header[1:], row[1:], strict=True)
        }


def rows_of(text):
    return [[int(number) for number in row.split() if number != "-"] for row in text.split("/")]


def test_each_counterexample_and_each_ratio_has_a_valid_certificate():
    certified = {}
    for line in (ROOT / "results" / "map.jsonl").read_text(encoding="utf-8").splitlines():
        document = json.loads(line)
        assert verify(document) == []
        claims, costs = document["claims"], document["instance"]["costs"]
        for premise in claims["meets"].split(" & "):
            certified.setdefault((premise, claims["fails"]), []).append(
                (costs, list(document["bundles"].values()))
            )
    (_, pairs), (examples,), (ratios,) = map(tables, ["Each pair", "Counterexamples", "Worst ratios"])
    failing = {pair: number[0] for pair, cell in pairs.items() if (number := re.match(r"\d+", cell))}
    assert len(failing) > 300
    for pair, number in failing.items():
        assert (rows_of(examples[number, "costs"]), rows_of(examples[number, "allocation"])) in certified[
            pair
        ]
    for (premise, column), cell in ratios.items():
        notion, size = column.split("` at ")
        if cell != "1" and " " not in cell:
            sizes = [f"{len(costs)}x{len(costs[0])}" for costs, _ in certified[premise, f"{notion}(<{cell})"]]
            assert size in sizes


def test_each_range_follows_from_the_stored_hunts(script):
    lines = (ROOT / "results" / "map-hunts.jsonl").read_text(encoding="utf-8").splitlines()
    hunts = [hunt for *hunt, outcome in map(json.loads, lines) if outcome is True]
    closure = script("survey").closure
    holding = {
        size: closure({(a, b) for a, b, n, m, _ in hunts if (n, m) == size})
        for size in product((2, 3), range(10))
    }
    ranges, pairs = tables("Each pair")
    assert all(cell for (a, b), cell in pairs.items() if a != b)
    for pair, cell in pairs.items():
        for n, most in re.findall(r"(\d)x(\d)", ranges[cell[-1], "range"]) if cell[-1:].isalpha() else ():
            assert all(pair in holding[int(n), m] for m in range(1, int(most) + 1))


def test_the_sieve_agrees_with_the_definitions(script):
    sieve, random = script("sieve").Sieve(3, 4), Random(0)
    for _ in range(25):
        row, allocation = random.randrange(len(sieve.rows)), random.randrange(len(sieve.owners))
        bundles = [[e for e, owner in enumerate(sieve.owners[allocation]) if owner == i] for i in range(3)]
        judge = Oracle([sieve.rows[row], [0] * 4, [0] * 4])
        for name, passes in sieve.passes.items():
            assert passes[row, allocation] == (judge.check(bundles, name).value is None), (name, row, bundles)


def test_a_survey_resumes_without_hunting_again(script, tmp_path, capsys):
    survey, file = script("survey"), tmp_path / "hunts.jsonl"
    first = survey.Survey(survey.Hunts(file), ["ef", "ef1", "eq"], {2: 2})
    assert set(first.counterexamples) == {("ef1", "ef"), ("ef", "eq"), ("ef1", "eq"), ("eq", "ef")}
    assert (first.proved["ef", "ef1"], "ef -> ef1 at 2x2" in capsys.readouterr().err) == ({2: 2}, True)
    second = survey.Survey(survey.Hunts(file), ["ef", "ef1", "eq"], {2: 2})
    assert (second.counterexamples, capsys.readouterr().err) == (first.counterexamples, "")
