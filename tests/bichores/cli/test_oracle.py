import json
from pathlib import Path

import pytest

from bichores import check, generate

CONFLICT = '{"costs": [[1, 1], [1, 1]], "conflicts": [[0, 0], [0, 1]]}'


@pytest.fixture
def ask(run):
    run("generate he-tao -o he-tao.csv")
    return lambda question, **more: run(f"oracle {question} --json", **more)


@pytest.mark.parametrize(
    ("engine", "basis"), [("enumerate", "exact search"), ("cbc", "solver"), ("highs", "solver")]
)
def test_none_names_its_basis_and_is_proved_when_a_certificate_is_asked_for(ask, run, engine, basis):
    outcome = ask(f"find 'efx & po' he-tao.csv --engine {engine}")
    assert (outcome.status, outcome.json["exists"], outcome.json["bundles"]) == (1, False, None)
    assert (outcome.json["engine"], outcome.json["basis"]) == (engine, basis)
    assert ask(f"find 'efx & po' he-tao.csv --engine {engine} --certificate no.json").json["basis"] == "proof"
    assert "No allocation meets efx & po." in run("verify no.json").words


def test_an_allocation_that_is_found_passes_check_and_its_certificate_verifies(ask, run):
    outcome = ask("find 'wprop1 & wmms & po' rota.csv --weights Ana=2 --certificate yes.json")
    Path("plan.json").write_text(outcome.out)
    assert (outcome.status, run("verify yes.json").status) == (0, 0)
    assert run("check rota.csv plan.json --claims 'wprop1 & wmms & po' --weights Ana=2").status == 0


def test_an_allocation_is_proved_by_its_check_and_not_by_the_search_that_found_it(ask, run):
    proof = "Proved by an exact check of this allocation (basis: proof)."
    assert run("oracle find efx he-tao.csv").words.endswith(f"This allocation is EFX. {proof}")
    assert run("oracle find efx he-tao.csv --engine highs").words.endswith(f"with HiGHS. {proof}")


def test_least_and_count(ask):
    assert ask("find po he-tao.csv --least efx").json["factor"] == "5/4"
    assert ask("find po rota.csv --least ef1").json["factor"] == "1"
    assert ask("find efx he-tao.csv --least efx").json["claim"] == "efx"
    assert ask("find ef - --least ef", stdin="[[1, 2], [1, 2]]").json["claim"] == "ef(2)"
    none = ask("find 'efx & po' he-tao.csv --least mms")
    assert (none.status, none.json["exists"], none.json["factor"]) == (1, False, None)
    assert ask("find efx he-tao.csv --count").json["count"] == 3888
    assert (
        ask("find balanced - --count --copies 2", stdin="[[1, 2, 3], [1, 1, 1], [2, 2, 1]]").json["count"]
        == 6
    )


@pytest.mark.parametrize(
    ("question", "complaint"),
    [
        ("find efz rota.csv", "the nearest is ef"),
        ("find efx rota.csv --least po", '"po" has no factor'),
        ("find efx rota.csv --count --least ef1", "cannot be combined"),
        ("find mms rota.csv --copies 2", "no agreed meaning"),
        ("find wefx rota.csv --weights 0,1,1,1", "above 0"),
        ("pareto rota.csv last-week.csv --max-load 3", "Ana has 4 chores"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(ask, question, complaint):
    outcome = ask(question)
    assert (outcome.status, complaint in outcome.err) == (2, True)


def test_find_rules_conflicts_out_and_efx_warns_that_it_does_not(ask):
    assert ask("find efx -", stdin=CONFLICT).status == 1
    outcome = ask("efx -", stdin=CONFLICT)
    assert (outcome.status, "oracle find" in outcome.err) == (0, True)


@pytest.mark.parametrize("question", ["find 'efx & po' -", "find po - --least efx"])
def test_a_large_bivalued_instance_is_answered_by_checking_the_result_of_solve(ask, question):
    costs = generate("private-block", 30, 300, 3).tolist()
    found = ask(question, stdin=json.dumps(costs)).json
    assert (found["basis"], check(costs, found["bundles"]).holds("efx & po")) == ("proof", True)


def test_the_least_factor_is_sought_under_the_rest_of_the_claim(ask):
    costs = json.dumps(generate("he-tao", 4).tolist())
    assert ask("find 'efx & po' - --least efx", stdin=costs).json["factor"] == "5/4"
    assert ask("find efx - --least efx", stdin=costs).json["factor"] == "1"


def test_weights_that_no_notion_looks_at_get_a_warning(ask):
    assert "looks at the weights" in ask("find ef1 rota.csv --weights Ana=2").err
    assert "looks at the weights" in ask("best rota.csv --weights Ana=2").err
    assert not ask("find wef1 rota.csv --weights Ana=2").err
