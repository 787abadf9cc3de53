"""Running Lean on one export, or on many at once."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from bichores.api.verify import examined
from bichores.explain.lean import theorem_of
from bichores.explain.lean.theorem import OPTIONS, definitions, sources

STANDARD_AXIOMS = {"propext", "Classical.choice", "Quot.sound"}


def run_lean(text):
    if not (lean := shutil.which("lean")):
        pytest.fail("These tests need Lean 4 on the PATH. `make test-lean` says how to get it.")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Main.lean").write_text(text, encoding="utf-8")
        return subprocess.run(
            [lean, "--threads=1", "Main.lean"], cwd=folder, capture_output=True, encoding="utf-8", timeout=900
        )


def checked(document):
    found, certificate = examined(document, 60, ())
    assert found.valid, found
    return certificate


def exported(document):
    return str(theorem_of(checked(document)))


def assert_accepted(text, theorems=1):
    """Lean says nothing but the axioms of each theorem, and they are the standard ones."""
    ran = run_lean(text)
    assert ran.returncode == 0, ran.stdout[:3000]
    axioms = re.findall(r"main' (?:depends on axioms: \[(.*)\]|does not depend on any axioms)", ran.stdout)
    assert len(axioms) == len(ran.stdout.splitlines()) == theorems, ran.stdout[:3000]
    assert all(set(listed.replace(",", "").split()) <= STANDARD_AXIOMS for listed in axioms)


def all_definitions():
    return "\n".join(["section", *definitions().values(), "end"])


def together(documents):
    """One file with the theorem of each certificate, so that Lean checks the shared proofs only once."""
    parts = [all_definitions(), "noncomputable section", OPTIONS]
    theorems = [theorem_of(checked(document)) for document in documents]
    needed = set().union(*(theorem.libraries for theorem in theorems))
    parts += ["namespace Proof", "variable {n m : Nat}", *sources(needed), "end Proof", "open Proof"]
    for number, theorem in enumerate(theorems):
        parts += [f"namespace Case{number}", theorem.statement(), theorem.proof()]
        parts += ["theorem main : Statement := whole", "#print axioms main", f"end Case{number}"]
    return "\n".join(parts)
