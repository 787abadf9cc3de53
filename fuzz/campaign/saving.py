"""Keep a failure for later: as an instance file, as the command that replays it, and as a pytest function.

What only the fuzzer needs stands in the file under the key "fuzz". Version 2 is written only for a case that
version 1 cannot describe: one with an algorithm, `bundles`, constraints other than conflicts, or weights
for a target.
"""

import json
import re
import shlex
import sys
from pathlib import Path
from typing import Any

from bichores import InputError, Instance, read_instance
from bichores.api.solve import ALGORITHMS
from bichores.files.documents import read_json
from bichores.model.exact import scaled_to_integers
from bichores.model.names import listing
from bichores.model.shares import read_weights
from fuzz.campaign.plan import Plan, name_of_code
from fuzz.harness.findings import Case, Finding

_SUITES = ("paper", "solve", "check", "oracle", "target")
_REPLAYED = ("suite", "seed", "algorithm", "weights", "bundles")
_MOST_CELLS_ON_A_LINE = 12


def saved(failure: Finding, folder: Path) -> Finding:
    """The failure with its file. Raises `InputError` if that cannot be written."""
    case = failure.case
    parts = {"algorithm": case.algorithm, "weights": case.weights, "bundles": case.bundles}
    note = {key: value for key, value in parts.items() if value}
    header = {"version": 2 if note or case.constraints else 1, "invariant": failure.name}
    return failure.saved(folder, fuzz={**header, "suite": case.suite, "seed": case.seed, **note})


def replay_command(path: Path, plan: Plan) -> str:
    """The file never names the code to run, so that opening a stranger's file imports nothing."""
    options = {
        "replay": path,
        "target": plan.target,
        "claims": plan.claims,
        "against": plan.against,
        "mutant": plan.mutant,
    }
    words = [word for option, value in options.items() if value for word in (f"--{option}", str(value))]
    return " ".join(["bichores fuzz", *map(_for_a_shell, words)])


def _for_a_shell(word: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"'  # Both cmd and PowerShell read these.


def pytest_function(failure: Finding, plan: Plan) -> str | None:
    """A test that fails until the target is mended. Failures of bichores itself have none."""
    if plan.target is None:
        return None
    case = failure.case
    target, against = (
        code and (json.dumps(code) if isinstance(code, str) else name_of_code(code))
        for code in (plan.target, plan.against)
    )
    options = {"weights": case.weights, "against": against, "seed": case.seed}
    keywords = "".join(f", {key}={value}" for key, value in options.items() if value)
    rows = "".join(f"        {row},\n" for row in case.costs)
    costs = case.costs if case.n * case.m <= _MOST_CELLS_ON_A_LINE else f"[\n{rows}    ]"
    name = re.sub(r"\W", "_", failure.name)
    return (
        f"def test_{name}_on_{case.n}x{case.m}():\n"
        f"    from fuzz import assert_claims\n\n"
        f"    costs = {costs}\n"
        f"    assert_claims({target}, {json.dumps(plan.claims)}, costs=costs{keywords})"
    )


def read_cases(path: Path, plan: Plan) -> list[Case]:
    """The cases with which to replay a saved failure, or any other instance file."""
    reading = read_instance(path)
    if not (note := _note(path, reading.instance.n, reading.instance.m)):
        return cases_of(reading.instance, reading.weights, 0, plan)
    costs, constraints = reading.instance.tolist(), reading.instance.constraints()
    if "conflicts" in constraints:  # The reader has raised their costs.
        costs = Instance(read_json(path)["costs"]).tolist()
    case = Case(costs, constraints=constraints, **{key: note[key] for key in _REPLAYED})
    if plan.target:
        return [_for_a_target(case)]
    if case.suite == "target":
        raise InputError(f"{path} is the failure of a target. Name it with --target, and add its --claims.")
    return [case]


def cases_of(instance: Instance, weights: Any, seed: int, plan: Plan) -> list[Case]:
    """A user's own instance in whole numbers, for each of the plan's suites that needs nothing more."""
    shares = [] if weights is None else list(scaled_to_integers(read_weights(instance, weights))[0])
    case = Case(
        instance.tolist(), shares, instance.constraints(), [], "solve", seed, plan.algorithm or "auto"
    )
    if plan.target:
        return [_for_a_target(case)]
    return [case] if plan.algorithm else [Case(case.costs, suite="paper"), case]


def _for_a_target(case: Case) -> Case:
    if unknown := [name for name in case.constraints if name != "conflicts"]:
        raise InputError(f"A target gets only costs and weights, but this instance has {listing(unknown)}.")
    return Case(case.costs, case.weights, seed=case.seed)


def _note(path: Path, n: int, m: int) -> dict[str, Any]:
    """What the file holds under "fuzz", checked and brought up to version 2. It is empty if there is none."""
    document = read_json(path) if path.suffix.lower() == ".json" else None
    if not isinstance(document, dict) or "costs" not in document or "fuzz" not in document:
        return {}
    note: dict[str, Any] = {"weights": [], "owners": [], "bundles": [], "seed": 0, "algorithm": None}
    note |= document["fuzz"] if isinstance(document["fuzz"], dict) else {}
    version, suite, weights, bundles = (note.get(key) for key in ("version", "suite", "weights", "bundles"))
    if version not in (1, 2):
        raise InputError(f'{path}: "fuzz" has version {version}, and this bichores reads 1 and 2.')
    allocated = suite in ("check", "oracle")
    soundness = {
        "suite": suite in _SUITES,
        "seed": _are_integers([note["seed"]], 1),
        "weights": weights == []
        or (suite != "paper" and _are_integers(weights, n) and 0 not in note["weights"]),
        "owners": _are_integers(note["owners"], m * (allocated and version == 1), below=n),
        "bundles": isinstance(bundles, list)
        and len(bundles) == n * (allocated and version == 2)
        and all(
            isinstance(bundle, list) and _are_integers(bundle, len(bundle), below=m) for bundle in bundles
        ),
        "algorithm": note["algorithm"] in (list(ALGORITHMS) if (suite, version) == ("solve", 2) else [None]),
    }
    if damaged := [key for key, sound in soundness.items() if not sound]:
        raise InputError(
            f'{path}: "{damaged[0]}" under "fuzz" is damaged. Delete "fuzz" to replay the costs alone.'
        )
    if version == 1 and allocated:
        note["bundles"] = [[e for e, owner in enumerate(note["owners"]) if owner == i] for i in range(n)]
    if version == 1 and suite == "solve":  # There, the seed chose the algorithm.
        note["algorithm"] = ("auto", "ef1" if weights else "lwz")[note["seed"] % 2]
    return note


def _are_integers(values: object, count: int, below: float = float("inf")) -> bool:
    return (
        isinstance(values, list)
        and len(values) == count
        and all(type(v) is int and 0 <= v < below for v in values)
    )
