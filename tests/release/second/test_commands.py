"""`oracle find`, `inspect`, constraints, the flags for reading, and the new flags of the older commands."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import bichores

TABLE = "agent,Dishes,Bins\nAna,1,3\nBo,3,1\n"
LONG = "P,Q,R,S\nDishes,7,Ana,1\nBins,8,Ana,3\nDishes,9,Bo,3\nBins,6,Bo,1\n"
RULES = "--copies 2 --min-load 2 --max-load 3 --pin Cy=C --conflicts Bo=D"
RULES_BY_POSITION = {
    "copies": [2, 2, 2, 2],
    "min_load": [2, 2, 2],
    "max_load": [3, 3, 3],
    "pinned": [[2, 2]],
    "conflicts": [[1, 3]],
}


def load(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def proved_claims(name):
    verification = bichores.verify(load(name))
    assert verification.valid is True
    assert {verdict.basis for verdict in verification.verdicts} == {"proof"}
    return load(name)["claims"]


def by_id(found):
    assert all({"id", "name", "holds", "basis", "reason"} <= set(verdict) for verdict in found["verdicts"])
    return {verdict["id"]: verdict["holds"] for verdict in found["verdicts"]}


@pytest.mark.parametrize(
    ("text", "flags", "options"),
    [
        (
            "agent,Dishes,Bins\nAna,yes,no\nBo,no,yes\n",
            "--scale yes=1,no=3",
            {"scale": {"yes": 1, "no": 3}},
        ),
        ("agent,Dishes,Bins\nAna,a,\nBo,,a\n", "--scale a=1,blank=3", {"scale": "a=1,blank=3"}),
        ("agent,Dishes,Bins\nAna,3,1\nBo,1,3\n", "--better higher", {"better": "higher"}),
        (
            "Name,Task,Score\nAna,Dishes,1\nAna,Bins,3\nBo,Dishes,3\nBo,Bins,1\n",
            "--better lower",
            {"better": "lower"},
        ),
        (
            LONG,
            "--agent-column R --chore-column 1 --answer-column S",
            {"agent_column": "R", "chore_column": 1, "answer_column": "S"},
        ),
        (
            "agent,Dishes,Bins,Age\nAna,1,3,30\nBo,3,1,40\nCy,2,2,50\n",
            '--ignore Age --ignore "line 4"',
            {"ignore": ["Age", "line 4"]},
        ),
        (
            "Name,Likes\nAna,Dishes\nBo,Bins\n",
            "--answer-column Likes --k 3",
            {"answer_column": "Likes", "k": 3},
        ),
    ],
)
def test_a_reading_flag_is_an_argument_too(answer, text, flags, options):
    Path("costs.csv").write_text(text)
    instance = bichores.read_instance("costs.csv", **options).instance
    assert (list(instance.agents), list(instance.chores)) == (["Ana", "Bo"], ["Dishes", "Bins"])
    assert instance.tolist() == [[1, 3], [3, 1]]
    found = answer(f"inspect costs.csv {flags}")
    assert (found["agents"], found["chores"]) == (["Ana", "Bo"], ["Dishes", "Bins"])
    assert found["corner"] == [["1", "3"], ["3", "1"]]


@pytest.mark.parametrize(
    "line",
    [
        "inspect {}",
        "solve {}",
        "check {} plan.json",
        "certify {}",
        "oracle find ef {}",
        "oracle efx {}",
        "oracle best {}",
        "oracle pareto {} plan.json",
    ],
)
def test_every_command_takes_every_reading_flag(answer, line):
    rows = "P,Q,R,S\nDishes,7,Søren,a\nBins,8,Søren,b\nDishes,9,Bo,b\nBins,6,Bo,a\nOven,5,Bo,b\n"
    Path("costs.csv").write_bytes(rows.encode("cp850"))
    Path("agents.txt").write_text("Søren\nBo\n", encoding="utf-8")
    Path("chores.txt").write_text("Dishes\nBins\n")
    Path("plan.json").write_text(json.dumps({"Søren": ["Dishes"], "Bo": ["Bins"]}))
    flags = (
        '--encoding cp850 --agent-column R --chore-column P --answer-column S --ignore "line 6" --keep S'
        " --scale a=1,b=3 --better lower --chore-list chores.txt"
        " --copies 1 --min-load 1 --max-load 1 --pin Bo=Bins --conflicts Bo=Dishes"
    )
    found = answer(f"{line.format('costs.csv')} {flags} --agent-list agents.txt")
    assert (found["input"]["agents"], found["input"]["chores"], found["input"]["k"]) == (2, 2, "3")
    assert found.get("bundles") in (None, load("plan.json"))


def test_an_encoding_can_be_named():
    Path("costs.csv").write_bytes(TABLE.replace("Ana", "Søren").encode("cp850"))
    assert bichores.read_instance("costs.csv", encoding="cp850").instance.agents[0] == "Søren"


def test_a_doubtful_column_can_be_kept(answer):
    Path("costs.csv").write_text("Name,Bins,Oven,Max shifts\nIda,1,3,2\nOmar,2,1,1\n")
    assert answer('inspect costs.csv --keep "Max shifts"')["chores"] == ["Bins", "Oven", "Max shifts"]
    assert bichores.read_instance("costs.csv", keep="Max shifts").instance.tolist() == [[1, 3, 2], [2, 1, 1]]


def test_lists_add_who_made_no_bid_and_what_got_none(answer):
    Path("costs.csv").write_text("Reviewer,Paper,Bid\nAna,Moss,yes\nBo,Ferns,yes\n")
    Path("agents.csv").write_text("Ana\nBo\nCy\n")
    Path("chores.csv").write_text("Moss\nFerns\nKelp\n")
    found = answer("inspect costs.csv --agent-list agents.csv --chore-list chores.csv --k 3")
    assert (found["agents"], found["chores"]) == (["Ana", "Bo", "Cy"], ["Moss", "Ferns", "Kelp"])
    reading = bichores.read_instance("costs.csv", agent_list="agents.csv", chore_list="chores.csv", k=3)
    assert reading.instance.tolist() == [[1, 3, 3], [3, 1, 3], [3, 3, 3]]


def test_inspect_shows_roles_and_constraints(answer, command):
    found = answer(f"inspect loads.csv {RULES}")
    assert RULES_BY_POSITION.items() <= found["constraints"].items()
    role = {"axis": "column", "number": 1, "heading": "agent", "role": "agent"}
    assert role.items() <= found["roles"][0].items()
    assert "reason" in found["roles"][0]
    assert {"agents", "chores", "k", "easy", "format", "notes"} <= set(found["input"])
    assert "Ana" in command("inspect -", stdin=TABLE).out


def test_constraints_come_as_numbers_names_files_or_cells(answer):
    Path("copies.csv").write_text("A,2\nB,3\n")
    Path("limits.csv").write_text("agent,min,max\nAna,1,2\nBo,0,3\nCy,2,3\n")
    Path("pins.csv").write_text("Ana,A,B\n")
    Path("conflicts.json").write_text('[["Bo", "D"]]')
    files = {"copies": "copies.csv", "min_load": "limits.csv", "max_load": "limits.csv"}
    files |= {"pinned": "pins.csv", "conflicts": "conflicts.json"}
    expected = {"copies": [2, 3, 1, 1], "min_load": [1, 0, 2], "max_load": [2, 3, 3]}
    expected |= {"pinned": [[0, 0], [0, 1]], "conflicts": [[1, 3]]}
    assert bichores.read_instance("loads.csv", **files).instance.constraints() == expected
    values = {"copies": {"A": 2, "B": 3}, "min_load": [1, 0, 2], "max_load": {"Ana": 2, "Bo": 3, "Cy": 3}}
    values |= {"pinned": [("Ana", "A"), ("Ana", "B")], "conflicts": [("Bo", "D")]}
    assert bichores.read_instance("loads.csv", **values).instance.constraints() == expected
    flags = "--copies A=2,B=3 --min-load Ana=1,Cy=2 --max-load limits.csv --pin pins.csv --conflicts Bo=D"
    assert expected.items() <= answer(f"inspect loads.csv {flags}")["constraints"].items()
    Path("cells.csv").write_text("agent,A,B,C\nAna,must,3,1\nBo,3,COI,1\n")
    assert bichores.read_instance("cells.csv").instance.constraints() == {
        "pinned": [[0, 0]],
        "conflicts": [[1, 1]],
    }


def test_a_stored_instance_keeps_its_constraints_and_weights(answer, stored):
    found = answer(f"solve {stored('instance-v2.json')} --certificate proof.json")
    assert (found["weights"], found["broken_constraints"]) == ({"Ana": "2", "Bo": "1", "Cy": "1"}, [])
    instance = bichores.read_instance("proof.json").instance
    assert [instance.cost(i, e) for i, e in ((0, 1), (2, 2))] == [Fraction(3, 2), Fraction(5, 2)]
    assert instance.constraints() == {
        "copies": [1, 1, 2],
        "min_load": [1, 1, 1],
        "max_load": [2, 1, 2],
        "pinned": [[0, 2]],
        "conflicts": [[1, 1]],
    }


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_solve_keeps_every_constraint_and_check_reads_the_plan(answer, plan):
    found = answer(f"solve loads.csv {RULES} -o {plan} --certificate proof.json")
    bundles, holders = found["bundles"], found["holders"]
    assert holders == {chore: [agent for agent in bundles if chore in bundles[agent]] for chore in "ABCD"}
    assert [len(agents) for agents in holders.values()] == [2, 2, 2, 2]
    assert sorted(map(len, bundles.values())) == [2, 3, 3]
    assert ("Cy" in holders["C"], holders["D"]) == (True, ["Ana", "Cy"])
    assert (found["broken_constraints"], found["conflicts"], found["pareto_optimal"]) == ([], [], True)
    assert by_id(found)["constraints"] is by_id(found)["po"] is True
    assert proved_claims("proof.json")["pareto_optimal"] is True
    assert RULES_BY_POSITION.items() <= load("proof.json")["instance"].items()
    assert answer(f"check loads.csv {plan} {RULES} --claims po")["bundles"] == bundles


def test_a_plan_notes_its_pins(command):
    command("solve loads.csv --pin Cy=C -o plan.csv")
    header, *lines = Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()
    assert header.split(",")[:4] == ["agent", "chore", "cost", "note"]
    assert any(line.startswith("Cy,C,9,pin") for line in lines)


def test_constraints_that_cannot_be_kept_are_bad_input(command):
    command("solve loads.csv --max-load 1", 2)


def test_check_fails_on_a_broken_constraint(answer):
    found = answer("check rota.csv last-week.csv --max-load 3 --claims prop1", 1)
    assert (len(found["broken_constraints"]), by_id(found)["constraints"]) == (1, False)
    assert "Ana" in found["broken_constraints"][0]


@pytest.mark.parametrize(
    ("system", "bids", "lines"),
    [
        (
            "hotcrp",
            "paper,title,email,preference\n1,Moss,ida@example.org,10\n2,Ferns,ida@example.org,-5\n"
            "1,Moss,omar@example.org,-5\n2,Ferns,omar@example.org,10\n",
            ["paper,action,email", "1,primary,ida@example.org", "2,primary,omar@example.org"],
        ),
        (
            "easychair",
            "member #,member name,submission #,bid\n41,Ida Voss,1,yes\n41,Ida Voss,2,conflict\n"
            "7,Omar Lund,2,yes\n7,Omar Lund,1,maybe\n",
            ["41,1", "7,2"],
        ),
    ],
)
def test_a_plan_is_written_for_a_conference_system_and_read_back(answer, system, bids, lines):
    Path("export.csv").write_text(bids)
    found = answer(f"solve export.csv --copies 1 -o upload.csv --for {system}")
    assert Path("upload.csv").read_text().split() == lines
    assert answer("check export.csv upload.csv --copies 1")["bundles"] == found["bundles"]


def test_check_takes_any_claim_and_proves_it(answer):
    found = answer(
        'check rota.csv last-week.csv --claims "prop1 & efx(7/3) & balanced" --certificate c.json', 1
    )
    verdicts = {"prop1": True, "efx(7/3)": True, "balanced": False, "efx": False, "po": False}
    assert verdicts.items() <= by_id(found).items()
    assert (found["holds"], len(found["claims"])) == (False, 3)
    assert {"meets": "prop1 & efx(7/3)", "fails": "balanced"}.items() <= proved_claims("c.json").items()


def test_a_bare_ef1_is_weighted_where_there_are_weights(command):
    Path("plan.json").write_text('{"Ana": ["A", "B", "D"], "Bo": ["C"]}')
    command("check pair.csv plan.json --weights 2,1 --claims ef1")
    command('check pair.csv plan.json --weights 2,1 --claims "ef1(1)"', 1)


def test_certify_proves_its_findings(answer):
    found = answer("certify zeros.csv --certificate proof.json")
    assert (found["certified"], found["best_factor"], found["efx_exists"]) == (True, "2", True)
    assert {"po": True, "efx_po_exists": False, "efx_exists": True}.items() <= by_id(found).items()
    assert proved_claims("proof.json")["efx_factor"] == "2"


@pytest.mark.parametrize("engine", ["auto", "enumerate", "highs", "cbc"])
def test_oracle_find_says_that_there_is_none(answer, engine):
    found = answer(f'oracle find "EFX, po" zeros.csv --engine {engine} --time-limit 60', 1)
    assert (found["version"], found["claim"], found["exists"]) == (1, "efx & po", False)
    assert found["basis"] in ("proof", "exact search", "solver")
    assert {"engine", "method", "input"} <= set(found)


def test_oracle_find_proves_either_answer(answer):
    assert answer('oracle find "efx & po" zeros.csv --certificate none.json', 1)["basis"] == "proof"
    assert proved_claims("none.json") == {"none": "efx & po"}
    found = answer("oracle find wprop pair.csv --weights 6,1 --min-load 1 --certificate some.json")
    assert (found["exists"], len(found["bundles"]["Bo"]), "D" in found["bundles"]["Ana"]) == (True, 1, True)
    assert proved_claims("some.json") == {"meets": "wprop"}


def test_oracle_find_counts_and_finds_the_least_factor(answer):
    assert answer("oracle find balanced pair.csv --count")["count"] == 6
    found = answer('oracle find "efx & balanced" pair.csv --least efx --certificate proof.json')
    assert (found["notion"], found["factor"]) == ("efx", "2")
    assert proved_claims("proof.json") == {"meets": "efx(2) & balanced", "none": "efx(<2) & balanced"}
