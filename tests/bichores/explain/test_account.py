"""`bichores explain`."""

import json
import re
import shutil
import subprocess
from itertools import product
from pathlib import Path
from random import Random

import pytest

import bichores
import oracle
from bichores.explain import account, layout
from oracle.certificates.checking import checked
from tests.known import DATA, PUBLISHED

HE_TAO = 2 * [[4, 4, 4, 1, 1, 1, 4, 4, 4]] + 2 * [[4, 4, 4, 4, 4, 4, 1, 1, 1]]
NAMES = [r"\input{x} $5_%&#", "[1] <b>*Zoë*</b> 中|~^\n"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


@pytest.fixture
def explain(program):
    def run(certificate, form="text"):
        Path("p.json").write_text(json.dumps(certificate))
        outcome = program(f"explain p.json --format {form}")
        assert outcome.status == 0, outcome.err
        return outcome.out

    return run


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(account, "MOST_CASES_TO_SHORTEN", 40)
    monkeypatch.setattr(account, "_EFFORT", 0)


def pages_of(latex):
    Path("p.tex").write_text(latex, encoding="utf-8")
    ran = subprocess.run(
        ["pdflatex", "-halt-on-error", "p.tex"], capture_output=True, stdin=subprocess.DEVNULL
    )
    assert ran.returncode == 0, ran.stdout.decode(errors="replace")
    return int(re.search(rb"\((\d+) pages?", ran.stdout)[1])


def excess(inequality, values):
    """The left side less the right, of an inequality as the text shows it."""
    left, sign, right = re.split("(<=|>=|=)", re.sub(r"(\d)([a-z])", r"\1*\2", inequality))
    return (eval(left, {}, values) - eval(right, {}, values)) * (-1 if sign == ">=" else 1)


@pytest.fixture(scope="module")
def he_tao():
    """Its account in two formats. The search for a short argument runs once."""
    certificate = checked(oracle.find(HE_TAO, "efx & po").certificate)
    with pytest.MonkeyPatch.context() as patch:
        found, search = [], account.short_proof_of_none
        patch.setattr(account, "short_proof_of_none", lambda *given: found.append(search(*given)) or found[0])
        text = account.account_of(certificate, layout.Text(), "bichores verify p.json", ())
        patch.setattr(account, "short_proof_of_none", lambda *_: found[0])
        latex = account.account_of(certificate, layout.Latex(), "bichores verify p.json", ())
    return {"text": text, "latex": latex}


def test_each_sum_of_he_and_taos_argument_adds_up_as_printed(he_tao):
    text = he_tao["text"]
    flat = " ".join(text.split())
    assert "Agents 1 and 2 4 1 4" in flat
    assert "Pareto optimal: 5/4" in flat
    facts = dict(re.findall(r"^  \((\d+)\) +(.*?)(?: if |  )", text, re.MULTILINE))
    facts |= {kind: total for total, kind in re.findall(r"(\w1 [^,(]* = 3) \(([ABC])\)", flat)}
    sums = re.findall(r"Then (.*?) gives (.*?), ", flat)
    assert 5 < len(sums) <= 15
    variables = ["".join(name) for name in product("abc", "1234")]
    for (recipe, result), one in product(sums, [None, *variables]):
        values = {variable: int(variable == one) for variable in variables}
        parts = re.findall(r"(-?) ?(\d*)\((\w+)\)", recipe)
        added = sum(int(sign + (times or "1")) * excess(facts[name], values) for sign, times, name in parts)
        assert added == excess(result, values), recipe


@needs_latex
def test_he_and_taos_argument_fits_one_page(he_tao, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert pages_of(he_tao["latex"]) == 1


@pytest.mark.usefixtures("hurried")
@pytest.mark.parametrize("case", PUBLISHED[3:10], ids=lambda case: case["none"][0])
def test_a_published_result_is_told_or_summarised(case, explain):
    text = explain(oracle.find(case["costs"], case["none"][0], case.get("weights")).certificate)
    assert ("Every case is impossible" in text) != ("The proof splits" in text)
    assert text.endswith("    bichores verify p.json\n")


def test_names_stay_text(explain):
    instance = bichores.Instance([[2, 1, 0], [2, 0, 1]], agents=NAMES, chores=[*NAMES, "--"])
    certificate = oracle.find(instance, "efx & po").certificate
    markdown, latex = explain(certificate, "markdown"), explain(certificate, "latex")
    assert r"\\input\{x\} \$5\_%\&\#" in markdown
    assert "<b>" not in markdown
    assert r"\input" not in latex
    assert not shutil.which("pdflatex") or pages_of(latex) == 1


def test_the_certificate_of_solve_shows_its_allocation_and_its_rules(explain):
    instance = bichores.Instance([[1, 2, 5], [3, 1, 1], [2, 2, 2]], copies=2, conflicts=[(0, 2)])
    text = " ".join(explain(bichores.solve(instance).certificate).split())
    assert "e goes to 2 agents, for every chore e" in text
    assert "agent 1 does not have C" in text
    assert "Prices show" in text


def test_a_false_certificate_is_not_explained(program):
    certificate = oracle.find([[2, 1, 0], [2, 0, 1]], "efx & po").certificate
    certificate["instance"]["costs"] = [[2, 1, 1], [2, 1, 3]]
    outcome = program("explain -", stdin=json.dumps(certificate))
    assert (outcome.status, outcome.out, "not accepted" in outcome.err) == (1, "", True)
    assert program("explain - --format word").status == 2


@pytest.mark.parametrize(
    ("bundles", "claim", "reason"),
    [
        (
            [[0, 1], []],
            "ef1",
            "It is not EF1 for agent 1 towards agent 2: without one B, 1 stands against 0.",
        ),
        ([[0, 1], []], "balanced", "It is not balanced for agent 1 towards agent 2: 2 stands against 1."),
        ([[1], [0]], "po", "It is not Pareto optimal: if agent 1 gives B to 2 and 2 gives A to 1, then"),
        ([[1], [0]], "leximin", "It is not leximin, as the allocation A | B shows."),
        ([[0, 1], []], "pmms", "then for one of them even the hardest of their new bundles is too far below"),
        ([[0, 1], []], "tefx", "after handing over one A, 3 stands against 1."),
        ([[0], [1]], "fpo", "Divide the agents' costs by 1 and 1 in turn."),
    ],
)
def test_an_allocation_comes_with_the_reason_for_its_verdict(explain, bundles, claim, reason):
    certificate = oracle.Oracle([[1, 3], [3, 1]]).check(bundles, claim).certificate
    assert reason in " ".join(explain(certificate).split())


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("name", "status", "unsaid"),
    [
        ("junk-prices", 0, "cheapest"),
        ("junk-proof", 0, "rules out"),
        ("junk-rival", 0, "It is not Pareto"),
        ("crash-proofs", 0, "rules out"),
        ("v1-not-po", 1, "Statement"),
        ("unproved-none", 1, "Statement"),
        ("k-none", 1, "None-EFX"),
        ("mixed-fraction", 2, "Statement"),
    ],
)
def test_a_misleading_certificate_gets_the_status_of_verify_and_no_more(program, name, status, unsaid):
    shutil.copy(DATA / "misleading" / f"{name}.json", "p.json")
    told = program("explain p.json")
    assert program("verify p.json").status == program("export p.json --format python").status == status
    assert (told.status, bool(told.out)) == (status, status == 0)
    assert unsaid not in flat(told.out)


@pytest.mark.usefixtures("hurried")
def test_junk_in_the_evidence_changes_nothing_that_is_said(program):
    """The junk is garbage, or the true evidence of another certificate about as many agents and chores."""
    judge = oracle.Oracle([[2, 1, 0], [2, 0, 1]])
    answers = [judge.find("efx & po"), judge.find("ef1 & fpo"), judge.shares()]
    for claim, bundles in product(["ef1", "ef & po", "po", "mms", "eefx"], [[[0, 1, 2], []], [[0, 2], [1]]]):
        answers.append(judge.check(bundles, claim))
    certificates = [answer.certificate for answer in answers]
    garbage = {"prices": [9, 9, 9], "pain_per_buck": ["7", "1"], "rivals": [["po", 0, -1, 3, 1]], "note": 1}
    garbage["proofs"] = {"leximin": {"steps": [["sum"]]}, "fpo": 5, "share 7": []}
    donors = [garbage, *(certificate["evidence"] for certificate in certificates)]
    random, compared = Random(0), 0
    for certificate in certificates:
        clean = program("explain -", stdin=json.dumps(certificate))
        for donor in [garbage, *random.sample(donors, 3)]:
            evidence = donor | certificate["evidence"]
            evidence["proofs"] = donor.get("proofs", {}) | certificate["evidence"].get("proofs", {})
            evidence["rivals"] = certificate["evidence"].get("rivals", []) + donor.get("rivals", [])
            text = json.dumps({"bundles": {"0": [0]}} | certificate | {"evidence": evidence})
            told, is_valid = program("explain -", stdin=text), bichores.verify(json.loads(text)).valid
            assert (told.status, told.out) == ((0, clean.out) if is_valid else (1, ""))
            compared += is_valid
    assert compared > 3 * len(certificates)


def test_a_claim_that_stays_undecided_is_not_stated(program):
    certificate = oracle.find(HE_TAO, "efx & po").certificate | {"evidence": {"oracle": ["none"]}}
    told = program("explain - --time-limit 0", stdin=json.dumps(certificate))
    assert (told.status, "No allocation" in told.out) == (3, False)
    assert "could not decide them: none" in flat(told.out)


def test_the_statement_has_every_rule_and_weight_at_any_size(explain):
    seventeen = oracle.Oracle(2 * [list(range(1, 18))], constraints={"max_load": [1, 17]})
    assert "agent 1 has at most 1 chore" in flat(explain(seventeen.find("ef1").certificate))
    rules = {"max_load": 29 * [1] + [5], "conflicts": [(i, e) for i in (0, 1) for e in (1, 2, 3, 9)]}
    judge = oracle.Oracle(30 * [30 * [1]], weights=27 * [1] + [2, 1, 2], constraints=rules)
    text = flat(explain(judge.check([[(agent + 10) % 30] for agent in range(30)], "wef1").certificate))
    assert "The weights are 1 for agents 1 to 27 and 29; 2 for agents 28 and 30." in text
    assert "agent i has at most 1 chore, for each i of agents 1 to 29; agent 30 has at most 5 chores" in text
    assert "agent i does not have e, for each i of agents 1 and 2, for each e of chores 2 to 4 and 10" in text


def test_a_rule_with_amounts_states_them(explain):
    judge = oracle.Oracle(2 * [[1, 1, 2]], constraints={"hours": [3, 3, "7/2"], "max_hours": [1, None]})
    text = flat(explain(judge.find("ef1").certificate))
    assert "agent 1 has at most 1 hour, counting 3 for A, 3.5 for B." in text


@pytest.mark.parametrize(
    ("claim", "shares"),
    [
        ("mms", "maximin shares are, in turn, 3 and 3"),
        ("wmms", "weighted maximin shares are, in turn, 2 and 4"),
    ],
)
def test_that_no_allocation_is_mms_comes_with_the_shares(explain, claim, shares):
    judge = oracle.Oracle(2 * [[1, 1, 1, 3]], weights=[1, 2], constraints={"max_load": [0, 4]})
    assert f"The agents' {shares}" in flat(explain(judge.find(claim).certificate))


def test_a_lemma_is_cited_with_its_reason(explain, he_tao):
    assert "EFX for 1 towards 2, as no chore costs more" in he_tao["text"]
    text = explain(oracle.find([[2, 1, 0], [2, 0, 1]], "eefx & po").certificate)
    assert "EEFX for 1: else there is no witness" in text
    assert "Every case is impossible" in text


def test_a_notion_with_witnesses_shows_them_or_who_has_none(explain):
    judge = oracle.Oracle([[1, 3], [3, 1]])
    assert "witnesses are in turn: A | B; A | B" in explain(judge.check([[0], [1]], "eefx").certificate)
    assert "agent 1 has no witness" in explain(judge.check([[0, 1], []], "eefx").certificate)
