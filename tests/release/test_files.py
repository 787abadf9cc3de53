"""Every file that the release stored opens whole, and every documented shape of input reads the same."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import bichores

TABLE = "agent,Dishes,Bins\nAna,1,3\nBo,3,1\n"
CERTIFICATES = [f"certificate-v1-{kind}.json" for kind in ("priced", "packed", "weighted", "on-the-oracle")]


def costs(instance):
    return [[instance.cost(i, e) for e in range(instance.m)] for i in range(instance.n)]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        *((TABLE.replace(",", separator).encode(), {}) for separator in ",;\t| "),
        *((TABLE.encode(encoding), {}) for encoding in ("utf-8-sig", "utf-16", "utf-32")),
        (b"sep=;\nagent;Dishes;Bins\nAna;1,0;6/2\nBo;300%;$1.00\n", {}),
        (b"# Agreed\nagent,Dishes,Bins,Total\nAna,1,3,4\nBo,3,1,4\n", {}),
        (b"Our rota\n\nagent,Dishes,Bins\nAna,1,3\nBo,3,1\n", {}),
        (b"chore,Ana,Bo\nDishes,1,3\nBins,3,1\n", {"transpose": True}),
        (b"agent,Dishes,Bins\nAna,Yes,maybe\nBo,no,easy\n", {"k": 3}),
        (b"agent,Dishes,Bins\nAna,x,\nBo,,x\n", {"k": 3}),
        (b"agent,Dishes,Bins\nAna,ja,nein\nBo,nein,ja\n", {"k": 3}),
        (b"agent,Dishes,Bins\nAna,2,5\nBo,5,2\n", {"k": 3}),
        (b"agent,Dishes,Bins\nAna,1,5\nBo,4,2\n", {"k": 3, "low": "1,2"}),
        (b"agent,Dishes,Bins\nAna,yes,no\nBo,no,maybe\n", {"k": 3, "low": ["yes", "maybe"]}),
        (b"Bid,Bidder,Submission\nyes,Ana,Dishes\nno,Ana,Bins\nyes,Bo,Bins\n", {"k": 3}),
        (b"Reviewer,Paper\nAna,Dishes\nBo,Bins\n", {"k": 3}),
        (b'{"Ana": {"Dishes": 1, "Bins": 3}, "Bo": {"Dishes": 3, "Bins": 1}}', {}),
        (b'[{"agent": "Ana", "Dishes": 1, "Bins": 3}, {"agent": "Bo", "Dishes": 3, "Bins": 1}]', {}),
    ],
)
def test_a_documented_shape_of_costs_is_read(data, options):
    Path("costs").write_bytes(data)
    reading = bichores.read_instance("costs", **options)
    assert (list(reading.instance.agents), list(reading.instance.chores)) == (
        ["Ana", "Bo"],
        ["Dishes", "Bins"],
    )
    assert costs(reading.instance) == [[1, 3], [3, 1]]
    assert all(isinstance(note, str) for note in reading.notes)


@pytest.mark.parametrize("text", ["1,3\n3,1\n", "[[1, 3], [3, 1]]"])
def test_what_has_no_name_is_numbered_from_0(text):
    Path("costs").write_text(text)
    assert bichores.solve(bichores.read_instance(Path("costs")).instance).bundles == {0: (0,), 1: (1,)}


def test_a_stored_instance_keeps_its_names_costs_and_conflicts():
    instance = bichores.read_instance("instance-v1.json").instance
    assert costs(instance) == [[1, Fraction(3, 2)], [Fraction(3, 2), 1]]
    assert bichores.check(instance, {"Ana": ["Bins"], "Bo": ["Dishes"]}).conflicts == (("Ana", "Bins"),)


def test_a_preflib_file_has_an_agent_for_each_voter():
    instance = bichores.read_instance("bids.cat", low="Yes,Maybe").instance
    assert list(instance.agents) == ["voter 1", "voter 2", "voter 3"]
    assert costs(instance) == [[1, 2, 2], [1, 2, 2], [2, 2, 1]]
    assert bichores.check(instance, [[0], [2], [1]]).conflicts == (("voter 3", "Prices"),)


@pytest.mark.parametrize(
    "name", ["allocation-v1.csv", "allocation-v1.json", *CERTIFICATES[:2], "lines", "lists"]
)
def test_a_stored_allocation_opens_whole(answer, name):
    bundles = json.loads(Path("allocation-v1.json").read_text())["bundles"]
    Path("lines").write_text("\n".join(",".join([agent, *chores]) for agent, chores in bundles.items()))
    Path("lists").write_text(json.dumps(list(bundles.values())))
    assert answer(f"check rota.csv {name}")["bundles"] == bundles


@pytest.mark.parametrize("name", CERTIFICATES)
def test_every_claim_of_a_stored_certificate_is_verified(answer, name):
    certificate = json.loads(Path(name).read_text())
    found = answer(f"verify {name}")
    assert found["valid"] is bichores.verify(certificate).valid is True
    assert set(certificate["claims"]) <= {
        verdict["name"] for verdict in found["verdicts"] if verdict["holds"]
    }


def test_a_new_certificate_has_the_documented_keys():
    new = bichores.solve(bichores.read_instance("rota.csv").instance).certificate
    old = json.loads(Path(CERTIFICATES[0]).read_text())
    assert (new["format"], new["bundles"]) == (old["format"], old["bundles"])
    assert new["version"] >= 1
    for part in "claims", "evidence", "instance":
        assert old[part].items() <= new[part].items()


def test_the_certificate_of_exact_claims_the_least_factor():
    certificate = bichores.solve(bichores.generate("he-tao", 4), "exact").certificate
    assert (certificate["claims"]["least_factor"], bichores.verify(certificate).valid) == (True, True)


def test_a_reading_says_what_counted_as_easy():
    reading = bichores.read_instance("bids.csv", k=3)
    assert "yes" in str(reading.easy)
    assert any("maybe" in note for note in reading.notes)
