"""Numbered notions, and factors that use n."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

import oracle
from oracle.certificates.checking import verify
from oracle.errors import FalseClaim
from oracle.notions import parse_claim
from tests.oracle.plain import Plain


def test_there_is_one_built_in_notion_for_each_number_of_chores_to_drop():
    first, again = (parse_claim(text).demands[0].notion for text in ("ef7", "EF7(2)"))
    assert first is again
    assert not first.is_own
    truth, bundles = Plain([[3, 1, 4, 1, 5, 9, 2, 6, 5, 3], [1] * 10]), [[0, *range(2, 10)], [1]]
    assert oracle.Oracle(truth.costs).factor(bundles, "ef7").value == truth.factor(bundles, "ef7") == 3


@pytest.mark.parametrize("text", ["ef0", "ef02", "prop2", "ef2x"])
def test_other_numbered_names_are_no_notions(text):
    with pytest.raises(ValueError, match="there is no notion"):
        parse_claim(text)


@pytest.mark.parametrize(
    ("factor", "value"),
    [("2 - 1/n", "5/3"), ("4/3-1/(3n)", "11/9"), ("(2N-1)/n", "5/3"), ("n", "3"), ("2(n+1)/n", "8/3")],
)
def test_a_factor_in_n_is_filled_in_and_reads_back_as_it_is_written(factor, value):
    claim = parse_claim(f"mms(<{factor}) & efx(2-1/k)")
    assert parse_claim(str(claim)) == claim
    assert str(claim.at(Fraction(2)).for_agents(3)) == f"mms(<{value}) & efx(3/2)"


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        *[
            (text, "is not a factor")
            for text in ("1/3n", "n**2", "n 2", "1 1/n", "n/k", "n(2)", "(n", "1.5n")
        ],
        ("n/4", "is 3/4 where n is 3"),
        ("n/(n-3)", "divides by 0 where n is 3"),
    ],
)
def test_a_factor_in_n_that_is_unclear_or_no_factor_is_refused(factor, message):
    with pytest.raises(ValueError, match=message):
        oracle.find([[1]] * 3, f"mms({factor})")


def test_a_certificate_for_one_instance_holds_the_number():
    certificate = oracle.find([[1, 2, 3]] * 2, "mms(2-1/n)").certificate
    assert certificate["claims"] == {"meets": "mms(3/2)"}
    with pytest.raises(FalseClaim, match="as a number"):
        verify(certificate | {"claims": {"meets": "mms(2-1/n)"}})


@pytest.mark.parametrize("costs", ["--costs any", "--k all"])
def test_a_hunt_gives_each_size_its_own_factor(costs, program):
    """With one chore, its holder has n times the proportional share."""
    sizes = f"--agents 2..3 --chores 1 {costs} --jobs 1"
    assert program(f"hunt prop(n) {sizes}").status == 0
    found = program(f"hunt prop(1+n/2) {sizes} --json")
    assert {len(example["costs"]) for example in found.json["counterexamples"]} == {3}


def test_a_certificate_for_a_range_keeps_the_expression(program, tmp_path):
    program("hunt prop(n) --agents 2..3 --chores 1 --costs any --jobs 1 --certificate proof.json")
    document = json.loads((tmp_path / "proof.json").read_text())
    assert (document["claims"]["always"]["conjecture"], verify(document)) == ("prop(n)", [])
    document["claims"]["always"]["conjecture"] = "prop(1+n/2)"
    with pytest.raises(FalseClaim):
        verify(document)


@pytest.mark.parametrize("claim", ["prop(n)", "ef7", "pmms", "mxs"])
def test_the_script_for_a_range_holds_the_notion_and_its_factor(claim, program):
    program(f"hunt {claim} --agents 2 --chores 2 --costs any --jobs 1 --certificate proof.json")
    script = program("export proof.json --format python").out
    ran = subprocess.run([sys.executable, "-I", "-S", "-"], input=script, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
