"""Lean accepts the theorems about all costs."""

import json
from pathlib import Path

import pytest

from tests.lean.running import assert_accepted, exported, run_lean, together


@pytest.fixture
def hunted(program):
    def run(arguments):
        assert program(f"hunt {arguments} --jobs 1 --certificate holds.json").status == 0
        document = json.loads(Path("holds.json").read_text(encoding="utf-8"))
        Path("holds.json").unlink()
        return document

    return run


def test_three_agents_have_an_efx_allocation_of_five_chores(hunted):
    text = exported(hunted("efx --agents 3 --chores 5 --costs any"))
    assert "(∀ c : Fin 3 → Fin 5 → Rat, (∀ i e, 0 ≤ c i e) → ∃ X, EFX 1 c X)" in text
    assert_accepted(text)


def test_each_family_domain_and_form_of_conjecture_is_accepted(hunted):
    hunts = [
        "'ef1 & balanced' --agents 2..3 --chores 1..3 --costs any",
        "'ef1 & po' --agents 2 --chores 2 --costs positive",
        "'wef1 & wprop1' --agents 2 --chores 3 --weights 2,3 --costs any",
        "'eqx & propx+' --agents 2 --chores 3 --costs identical,ordered",
        "'mms & pmms & tefx' --agents 2 --chores 3 --costs restricted",
        "'ef1 -> mms(2-1/n)' --agents 2 --chores 2 --costs any",
        "'efx -> propx' --agents 2 --chores 3 --costs any",
    ]
    assert_accepted(together(list(map(hunted, hunts))), len(hunts))


def test_without_the_domain_that_it_needs_the_theorem_is_rejected(hunted):
    text = exported(hunted("'efx & eqx' --agents 2 --chores 3 --costs identical"))
    assert_accepted(text)
    assert run_lean(text.replace("c i e = c j e", "0 ≤ c i e + c j e")).returncode == 1
