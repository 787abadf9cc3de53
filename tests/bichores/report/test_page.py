import html
import os
import re
import subprocess
import sys

import numpy as np
import pytest

import bichores
from bichores.api.result import ef1_but_for_limits
from bichores.report import page
from bichores.report.page import report_page


def words(markup):
    """What a reader sees."""
    visible = re.sub(r"<(style|script).*?</\1>|<[^>]*>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(visible).split())


def test_each_person_is_told_their_own_numbers(case):
    text = words(case("rota").html)
    assert (
        "Your share costs you 5. The lightest other share, Bo's, would cost you 4. "
        "The difference is no more than any one of your chores: the easiest, Bins, costs you 1."
    ) in text
    assert "costs you 2. The lightest other share, Ana's, would cost you 9. Swapping shares would not" in text


@pytest.mark.parametrize("name", ["rota", "not efx", "weights", "workshop", "part time"])
def test_the_theory_is_folded_away(case, name):
    run = case(name)
    unfolded = words(run.html.partition('<section id="more"')[0])
    assert not re.search(r"EF[1X]|Pareto|\bprices?\b|\bfactor\b|\bequilibrium\b", unfolded)
    assert not re.search(r'<details id="\w+"[^>]* open', run.html)


def test_a_share_that_is_not_efx_is_not_called_so(case):
    text = words(case("not efx").html)
    assert "EFX: no" in text
    assert "1 person would rather have another share, but by no more than their hardest chore." in text


def test_weights_claim_no_efx(case):
    text = words(case("weights").html)
    assert "Weighted EF1: yes" in text
    assert "at your weight" in text
    assert not re.search(r"costs? you \d+/\d", text)
    assert not re.search("(?<!Weighted )EFX:", text)
    assert "any one of their chores" not in text


def test_weighted_envy_is_told_at_the_readers_own_weight():
    text = words(report_page(bichores.solve([[1] * 4] * 2, weights=[2, 1]), [], title="Rota"))
    assert (
        "would cost you 1, which is like 2 at your weight. The difference is no more than your hard" in text
    )


def test_envy_towards_somebody_whom_a_limit_keeps_light_is_told_apart(case):
    text = words(case("part time").html)
    assert "Some envy is left" not in text
    assert "the shares that a limit keeps light: Bo. 1 person would rather have one of those." in text


def test_envy_that_outlasts_the_hardest_chore_is_not_played_down():
    instance = bichores.Instance([[1, 2, 3, 4]] * 2, pinned=[(0, chore) for chore in range(4)])
    text = words(report_page(bichores.solve(instance), title="Rota"))
    assert "Some envy is left" in text
    assert "The difference is more than your hardest chore, chore 3, which costs you 4." in text


def test_a_mended_plan_lists_what_changed():
    costs = {"Ana": {"Bins": 1, "Oven": 3}, "Bo": {"Bins": 3, "Oven": 1}}
    result = bichores.solve(costs, previous={"Ana": ["Bins"], "Cy": ["Oven"]})
    text = words(report_page(result, title="Rota"))
    assert all(part in text for part in ("Bo gains Oven.", "Cy loses Oven.", "Bins kept"))


def test_the_summary_agrees_with_the_verdicts(run):
    report, text = run.result.report, words(run.html.partition("<main>")[0])
    assert ("Some envy is left" in text) != ef1_but_for_limits(report).holds
    if not report.weights and not report.grader.limited:
        assert ("Nobody would rather swap" in text) == report.ef
        assert ("Fair up to any chore" in text) == (report.efx and not report.ef)


def test_titles_stand_beside_the_chores_and_stay_text(case):
    result = case("rota").result
    markup = report_page(result, title="Rota", chore_titles=["<b>Tuesdays", "", "", "", ""])
    assert "Bins <b>Tuesdays" in words(markup)
    with pytest.raises(bichores.InputError, match="1 titles were given for 5 chores"):
        report_page(result, title="Rota", chore_titles=["Tuesdays"])


def test_every_verdict_is_on_the_page(run):
    text = words(run.html).replace("\N{LEFT-TO-RIGHT MARK}", "")
    for verdict in run.result.verdicts():
        assert f"{verdict.name}: {verdict.answer} {verdict.reason}" in text


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("one agent", "Your share costs you 7. There is nobody else to share with."),
        ("no chores", "2 people share 0 chores."),
        ("empty bundles", "You have nothing to do"),
        ("workshop", "30 people share 200 chores, with 3 people for each."),
        ("workshop", "Everybody has at most 21 chores."),
        ("workshop", "1 fixed"),
        ("binary", "Free chores pay nothing"),
        ("huge k", "High price: k = 100000000000000000000"),
        ("bids", "Nobody has a chore with which they have a conflict of interest."),
    ],
)
def test_special_results_are_explained(case, name, sentence):
    assert sentence in words(case(name).html)


def test_without_steps_there_are_bars_but_no_replay(case):
    markup = report_page(case("rota").result, [], title="Rota")
    assert markup.count('class="bar"') == 2
    assert 'id="replay"' not in markup


def test_control_characters_are_spelled_out():
    result = bichores.solve({"A\u202eb": {"x\0": 1}, "\ud800": {"x\0": 2}})
    markup = report_page(result, [], title="\udcff", notes=["\x1b[0m"])
    assert all(spelled.encode() in markup.encode() for spelled in (r"A\u202eb", r"x\x00", r"\udcff", r"\x1b"))


def test_pictures_that_leave_people_out_say_so(monkeypatch):
    monkeypatch.setattr(page, "MOST_DRAWN", 45)
    steps = []
    result = bichores.solve(bichores.generate("private-block", 50, 110, k=3), observe=steps.append)
    markup = report_page(result, steps, title="Rota")
    assert words(markup).count("Only the first 45 people are drawn") == 2
    assert (markup.count('class="bar"'), markup.count('class="share ')) == (45, 50)


def test_a_thinned_replay_says_so():
    steps = []
    result = bichores.solve(bichores.generate("private-block", 30, 3000, k=2), observe=steps.append)
    assert f"of its {len(steps):,} steps" in words(report_page(result, steps, title="Rota"))


def test_the_same_input_gives_the_same_bytes_whatever_the_hash_seed():
    program = """
import sys, bichores
from bichores.report.page import report_page
costs = bichores.generate("private-block", 35, 80, k=3).matrix
named = bichores.Instance(costs, agents=[f"p{i}" for i in range(35)], chores=[f"c{e}" for e in range(80)])
steps = []
sys.stdout.buffer.write(report_page(bichores.solve(named, observe=steps.append), steps, title="").encode())
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second
    assert first.startswith(b"<!DOCTYPE html>")


@pytest.mark.parametrize("algorithm", ["auto", "exact", "market"])
def test_any_run_gets_a_page_that_lists_each_of_its_chores(algorithm):
    rng = np.random.default_rng(0)
    for _ in range(40):
        values = [(1, 4), (0, 1), (0, 1, 2, 5)][rng.integers(3)]
        costs = rng.choice(values, (3, 5))
        conflicts = rng.random((3, 5)) < 0.4
        conflicts[0, conflicts.all(axis=0)] = False
        options = [{}, {"conflicts": conflicts}, {"copies": 2}, {"max_load": 2}]
        instance, steps = bichores.Instance(costs, **options[rng.integers(4)]), []
        weights = [None, [1, 2, 3]][rng.integers(2)]
        result = bichores.solve(instance, algorithm, weights, observe=steps.append)
        markup = report_page(result, steps, title="Rota")
        assert len(re.findall('class="chore[ "]', markup)) == sum(map(len, result.bundles.values()))
