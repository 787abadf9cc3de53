import random

import pytest

import oracle
from oracle.certificates.checking import verify
from oracle.engines.relaxation import Guess
from oracle.engines.simplex import Vertex
from oracle.kernel.proofs import TRUE, Knowledge, Table


@pytest.mark.parametrize("largest", [3, 1000, 10**12, 10**400], ids=["3", "1e3", "1e12", "1e400"])
def test_multipliers_from_floats_are_exactly_right(largest):
    generator, refuted = random.Random(0), 0
    for _ in range(60):
        table = Table(whole=True)
        numbers = [table.atom(dict.fromkeys(range(5), 1), -9)]
        for _ in range(7):
            terms = {variable: generator.randint(-largest, largest) for variable in range(5)}
            numbers.append(table.atom(terms, generator.randint(-largest, largest)))
        atoms = {number: table.nodes[number] for number in numbers if abs(number) != TRUE}
        found = Guess.origin(5).solve(atoms)
        if isinstance(found, Guess):
            assert isinstance(Vertex.origin(5).solve(atoms), Vertex)
        elif found:
            state = Knowledge(table)
            state.learn(atoms)
            state.sum(list(found.items()))
            assert state.contradiction
            refuted += 1
    assert refuted > 20


@pytest.mark.parametrize("scale", [1, 10**30], ids=["plain", "beyond floats"])
def test_a_large_instance_is_proved_even_where_floats_cannot_tell_its_costs_apart(scale):
    # Five agents cannot have equal costs if they share six chores of nearly one cost.
    costs = [[100 * scale + kind for kind in (0, 0, 1, 1, 2, 2)]] * 5
    assert verify(oracle.Oracle(costs).find("ef").certificate) == []


def test_five_agents_and_twelve_chores_of_five_kinds_are_proved():
    first = [62] * 3 + [486] * 3 + [900] * 4 + [652, 483]
    second = [572] * 3 + [63] * 3 + [900] * 4 + [507, 52]
    certificate = oracle.Oracle([first] * 2 + [second] * 3).find("efx(<326/305)").certificate
    assert verify(certificate) == []
