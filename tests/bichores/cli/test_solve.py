import csv
import json
import re
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

import pytest

from bichores.cli.commands import solve
from tests.known import DATA

PREFLIB = DATA.parents[2] / "shared" / "preflib"


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}


def test_the_output_says_how_it_read_then_who_does_what_then_the_verdicts(run):
    outcome = run("solve rota.csv")
    assert outcome.out.startswith("Read rota.csv: 4 agents, 9 chores, k = 3. Easy means a cost of 1.\n")
    assert "Chidi 2 Laundry, Floors" in outcome.words
    assert "at most 5/3; this reaches 1." in outcome.words
    assert (outcome.status, outcome.err) == (0, "")


def test_json_stays_json_with_a_trace(run):
    outcome = run("solve - --json --trace", stdin="[[1, 3, 3], [3, 1, 3]]")
    wanted = {
        "bundles": {"0": [0, 2], "1": [1]},
        "efx_factor": "1",
        "guarantee": "5/3",
        "pareto_optimal": True,
    }
    assert wanted.items() <= outcome.json.items()
    assert "agent 0 gets chore 2" in outcome.err


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json", "proof.json"])
def test_check_reads_back_what_solve_writes(run, name):
    names = ["=1+1", "007", "[bold]Zoë[/]", 'a,"b"', "idle"]
    costs = {"agents": names, "chores": ["-x", "1.50", "NA"], "costs": [["1/3", 1, 1]] * 5}
    Path("odd.json").write_text(json.dumps(costs))
    solved = run(f"solve odd.json --json {'--certificate' if 'proof' in name else '-o'} {name}")
    checked = run(f"check odd.json {name} --json")
    assert (checked.status, checked.json["bundles"]) == (0, solved.json["bundles"])


def test_names_stay_text(run):
    costs = json.dumps({"[bold]Ana:smile:\x1b[2J": {"=cmd()": 1}})
    assert r"[bold]Ana:smile:\x1b[2J" in run("solve - -o plan.csv --trace", stdin=costs).out
    assert ",=cmd" not in Path("plan.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["allocation-v1.json", "allocation-v1.csv"])
def test_stored_allocations_of_version_1_open(run, name):
    outcome = run(f"check rota.csv '{DATA / name}' --json")
    assert outcome.json["bundles"]["Ana"] == ["Bins", "Dishes", "Oven"]


def test_six_hundred_agents_fit_on_a_screen(run):
    outcome = run("solve -", stdin=run("generate sparse --agents 600 --chores 1500 --k 3").out)
    assert len(outcome.out.splitlines()) <= 24
    assert "596 more agents" in outcome.out


def test_weights_claim_no_efx(run):
    outcome = run("solve rota.csv --weights Ana=1/2 --certificate proof.json")
    assert "Weighted EF1 yes" in outcome.words
    assert "EFX" not in outcome.out
    assert "weighted_ef1 yes" in run("verify proof.json").words


def test_a_remaining_conflict_is_in_a_warning_and_in_the_json(run):
    outcome = run("solve - --k 3 --json", stdin="Name,Paper,Talk\nAna,conflict,yes\nBo,conflict,no\n")
    assert outcome.json["conflicts"] == [["Bo", "Paper"]]
    assert outcome.err == "Warning: The allocation has 1 conflict of interest: Bo has Paper.\n"


def test_a_third_cost_names_the_file_the_cell_and_the_remedy(run):
    Path("three.csv").write_text("Name,Bins,Oven,Lawn\nAna,1,5,3\nBo,1,5,5\n")
    outcome = run("solve three.csv --algorithm lwz")
    assert (outcome.status, outcome.out) == (2, "")
    assert 'three.csv, row "Ana", column "Lawn": 3 is a third cost' in outcome.err
    assert (
        run("solve three.csv --low 1,3 --k 3").status == run("solve three.csv --algorithm exact").status == 0
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o ./rota.csv", "an input"),
        ("--certificate link.csv", "an input"),
        ("--weights bids.csv --report bids.csv", "an input"),
        ("--max-load loads.csv -o loads.csv", "an input"),
        ("-o a.json --certificate a.json", "another output"),
        ("-o a.json --report missing/a.html", "no folder missing"),
        ("-o plan.ods", ".csv or .xlsx or .json"),
        ("-o loop.csv", "Cannot write loop.csv: Too many levels of symbolic links"),
        ("--report loop.csv/a.html", "symbolic links"),
        ("--for hotcrp", "Name it with -o FILE.csv"),
        ("--for hotcrp -o plan.xlsx", "Name it with -o FILE.csv"),
        ("--for cmt -o plan.csv", "hotcrp or easychair"),
        ("--for hotcrp -o plan.csv --report a.html", 'the agent "Ana" has none'),
        ("--certificate .", "name of a file"),
    ],
)
def test_a_bad_output_name_writes_nothing(run, flags, message):
    Path("link.csv").symlink_to("rota.csv")
    Path("loop.csv").symlink_to("loop.csv")
    Path("loads.csv").write_text("Ana,5\n")
    before = contents()
    outcome = run(f"solve rota.csv {flags}")
    assert (outcome.status, message in outcome.err) == (2, True)
    assert contents() == before


def test_a_hotcrp_export_becomes_a_bulk_assignment_with_three_reviews_a_paper_and_no_conflict(run):
    solved = run("solve workshop.csv --copies 3 -o reviews.csv --for hotcrp --report page.html --json")
    bids, reviews = (
        list(csv.DictReader(Path(name).read_text().splitlines())) for name in ("workshop.csv", "reviews.csv")
    )
    pairs = {(line["paper"], line["email"]) for line in reviews if line["action"] == "primary"}
    conflicts = {(bid["paper"], bid["email"]) for bid in bids if bid["conflict"]}
    assert Counter(paper for paper, _ in pairs) == {bid["paper"]: 3 for bid in bids}
    assert (len(reviews), len(conflicts), pairs & conflicts) == (24, 5, set())
    assert {(paper, email) for paper, held in solved.json["holders"].items() for email in held} == pairs
    checked = run("check workshop.csv reviews.csv --copies 3 --claims ef1,po --json")
    assert (checked.status, checked.json["bundles"]) == (0, solved.json["bundles"])
    assert "Moss Graphs" in Path("page.html").read_text(encoding="utf-8")


def test_easychair_gets_the_numbers_of_members_who_are_shown_by_name(run):
    bids = "41,Ida Voss,1,yes\n41,Ida Voss,2,conflict\n2,Omar Lund,2,yes\n2,Omar Lund,1,maybe\n"
    Path("bidding.csv").write_text(f"member #,member name,submission #,bid\n{bids}")
    assert "Ida Voss" in run("solve bidding.csv --copies 1 -o up.csv --for easychair").out
    assert Path("up.csv").read_text().split() == ["41,1", "2,2"]
    Path("down.csv").write_text("member #,member name,submission #\n41,Ida Voss,1\n2,Omar Lund,2\n")
    for name in "up.csv", "down.csv":
        checked = run(f"check bidding.csv {name} --copies 1 --json")
        assert checked.json["bundles"] == {"Ida Voss": ["1"], "Omar Lund": ["2"]}


def test_envy_that_the_limits_leave_is_counted_and_not_called_unavoidable(run):
    outcome = run("solve rota.csv --max-load Ana=0 --algorithm market")
    assert (outcome.status, "EF1 no (proof)" in outcome.words) == (0, True)
    bundles = run("solve rota.csv --max-load Ana=0 --algorithm market --json").json["bundles"].values()
    envious = sum(len(bundle) > 0 for bundle in bundles)
    assert re.search(f"{envious} (person|people) would rather have one of those", outcome.words)
    assert "does not show that EF1 is out of reach" in outcome.words


def test_the_progress_of_a_search_is_shown_and_not_traced(run, monkeypatch):
    told = []
    monkeypatch.setattr(solve, "working", lambda _: nullcontext(told.append))
    outcome = run("solve household.csv --max-load Ana=1 --algorithm market --trace")
    assert any("Searching" in text for text in told)
    assert "Searching" not in outcome.out


def test_the_report_is_written(run):
    assert run("solve rota.csv --report plan.html").status == 0
    assert "Chidi" in Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not PREFLIB.is_dir(), reason="the PrefLib files are not part of the project")
@pytest.mark.parametrize("name", ["00037-00000002.cat", "00039-00000001.cat"])
def test_real_bids_get_exact_efx_and_no_conflict(run, name):
    solved = run(f"solve '{PREFLIB / name}' --k 3 --json --certificate proof.json").json
    assert (solved["efx_factor"], solved["conflicts"]) == ("1", [])
    assert run("verify proof.json").status == 0


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_of_any_format_is_mended_after_somebody_leaves(run, plan):
    before = run(f"solve household.csv -o {plan} --json").json["bundles"]
    mended = run(f"solve household.csv --ignore Dana --from {plan} -o new.csv --json").json
    assert mended["changes"].pop("Dana") == {"gained": [], "lost": before["Dana"]}
    assert not any(change["lost"] for change in mended["changes"].values())
    assert "pinned" not in Path("new.csv").read_text(encoding="utf-8")
    assert "Will not write over" in run(f"solve household.csv --from {plan} -o {plan}").err


def test_hotcrp_gets_the_removals_first_and_the_file_can_be_mended_again(run):
    solving = "solve workshop.csv --copies 3 --even-loads --for hotcrp"
    run(f"{solving} -o old.csv")
    paper, _, email = Path("old.csv").read_text().splitlines()[1].split(",")
    run(f"{solving} --conflicts {email}={paper} --from old.csv -o new.csv")
    lines = Path("new.csv").read_text().splitlines()
    assert f"{paper},clearreview,{email}" in lines[1:3]
    assert [line.split(",")[1] for line in lines[1:]] == 2 * ["clearreview"] + 24 * ["primary"]
    assert "Nobody's chores have changed" in run(f"{solving} --from new.csv -o same.csv").out


def test_weights_that_look_like_percentages_are_shown_as_parts(run):
    assert "Ana 1.9%, Bo 94.3%" in run("solve household.csv --weights Bo=50 --algorithm market").err
    assert not run("solve household.csv --weights Bo=1/2 --algorithm market").err
