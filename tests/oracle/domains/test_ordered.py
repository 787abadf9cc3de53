import json
from itertools import product

import pytest

import bichores
import fuzz
from fuzz.hunt import hunt
from oracle.domains import DOMAINS, parse_domain
from oracle.kernel.ranges import Always
from oracle.notions import parse_conjecture

ORDERED = DOMAINS["ordered"]


def test_a_proof_for_ordered_costs_names_them_and_passes_for_no_wider_domain(tmp_path):
    options = {"agents": 2, "chores": 4, "certificate": tmp_path / "p.json"}
    result = hunt("efx & propx", costs="positive,ordered", **options)
    assert (result.basis, "costs that are positive and ordered" in str(result)) == ("proof", True)
    document = json.loads((tmp_path / "p.json").read_text())
    assert "above 0 and that never rise" in str(bichores.verify(document))
    wider = document | {"claims": {"always": document["claims"]["always"] | {"costs": "positive"}}}
    assert bichores.verify(wider).valid is False
    document["claims"]["always"]["lemmas"] = ["renaming"]
    assert bichores.verify(document).valid is False


@pytest.mark.parametrize("costs", ["ordered", "ordered,positive", "personal,ordered", "binary,ordered"])
@pytest.mark.parametrize("conjecture", ["ef", "ef1 -> efx"])
def test_a_shrunk_counterexample_stays_in_the_domain(conjecture, costs):
    (found,) = hunt(conjecture, agents=2, chores=3, costs=costs).counterexamples
    assert found.basis == "proof"
    assert found.costs in parse_domain(costs)


def test_the_shapes_with_types_hold_every_ordered_instance():
    statement = Always(parse_conjecture("ef"), range(2, 3), range(4, 5), ORDERED, None, 2, 2, ("grouping",))
    kinds = [shape.kinds for shape in statement.shapes()]
    for rows in filter(ORDERED.test, product(product(range(3), repeat=4), repeat=2)):
        columns = list(zip(*rows, strict=True))
        is_held = any(len(set(zip(each, columns, strict=True))) == 2 for each in kinds)
        assert is_held == (len(set(columns)) <= 2)


def test_the_fuzzer_sends_and_shrinks_to_ordered_costs_only():
    sent = []

    def target(costs):
        """Taking turns is EF1 for ordered costs. This gives up on it once the first row has four values."""
        sent.append(costs)
        chores = list(range(len(costs[0])))
        return [chores, []] if len(set(costs[0])) > 3 else [chores[::2], chores[1::2]]

    with pytest.raises(fuzz.ClaimFailed, match="4 3 2 1"):
        fuzz.assert_claims(target, "ef1", costs="positive,ordered", agents="2..2", chores=5, time=20)
    assert all(map(parse_domain("positive,ordered").test, sent))
