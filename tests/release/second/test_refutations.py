"""The proofs that release 1dd3fff wrote still verify, and stop doing so when their statement is false.

Each line of certificates-v2.jsonl is the certificate of one answer of that release's oracle.
"""

import json
from pathlib import Path

import pytest

import bichores

LINES = (Path(__file__).with_name("stored") / "certificates-v2.jsonl").read_text().splitlines()
CONSTRAINTS = ("copies", "min_load", "max_load", "pinned", "conflicts")


@pytest.fixture(autouse=True)
def folder():
    """These tests need no scratch folder."""


def stored(wanted=lambda certificate: True):
    certificates = enumerate(map(json.loads, LINES), 1)
    return [pytest.param(it, id=f"line {line}: {it['claims']}") for line, it in certificates if wanted(it)]


@pytest.mark.parametrize("certificate", stored())
def test_a_stored_certificate_is_a_proof(certificate):
    verification = bichores.verify(certificate)
    assert verification.valid is True, verification
    assert len(verification.verdicts) >= len(certificate["claims"])
    assert {verdict.basis for verdict in verification.verdicts} == {"proof"}


@pytest.mark.parametrize("certificate", stored(lambda it: it["claims"] in ({"none": "efx"}, {"none": "ef1"})))
def test_a_refutation_that_needs_a_constraint_is_rejected_without_it(certificate):
    instance = {key: value for key, value in certificate["instance"].items() if key not in CONSTRAINTS}
    assert bichores.verify(certificate | {"instance": instance}).valid is False
