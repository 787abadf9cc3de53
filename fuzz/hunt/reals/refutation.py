"""From the clauses that a solver learned to a proof for the kernel, trimmed to the clauses that it needs.

The log gives no reasons, so they are found again: Farkas multipliers for a clause about arithmetic, and unit
propagation for the others. As in DRAT-trim (Wetzler, Heule and Hunt, SAT 2014), the clauses are visited
last to first, and propagation prefers those that are needed already.
"""

from collections.abc import Iterable

from fuzz.hunt.reals.clauses import Clause
from fuzz.hunt.reals.propagation import Propagation
from oracle.engines.branching import Step
from oracle.engines.simplex import Vertex
from oracle.errors import Undecided
from oracle.kernel.proofs import Atom, Table

_GAP = "the solver's log has a gap, so no proof could be made of it"


def refutation(table: Table, log: Iterable[Clause]) -> list[Step]:
    """Steps, over the table's numbers, that refute the formulas from which the clauses come."""
    clauses = list(log)
    state = Propagation([clause.literals for clause in clauses])
    history, backwards = _replayed(table, clauses, state)
    for position, length in reversed(history):
        clause, is_needed = clauses[position], state.is_needed(position)
        state.withdraw(position, length)
        if is_needed and clause.origin != "known":
            step = _sum(table, clause.literals) if clause.origin == "arithmetic" else None
            if clause.origin == "unfolding":
                step = ("use", *clause.formulas)
            elif clause.origin == "addition":
                step = ("sum", *(number for literal in clause.literals for number in (-literal, 1)))
            elif step is None:
                step = _use(table, clauses, state.derive(clause.literals))
            backwards += [("close",), step, ("suppose", -table.at_least(1, clause.literals))]
    return backwards[::-1]


def _replayed(
    table: Table, clauses: list[Clause], state: Propagation
) -> tuple[list[tuple[int, int]], list[Step]]:
    """Add clauses until they contradict each other, and return the last steps of the proof, backwards.

    The first result has the position of each clause that was added, and how many literals were true before.
    """
    history, seen = list[tuple[int, int]](), set[tuple[int, ...]]()
    for position, clause in enumerate(clauses):
        key = tuple(sorted(clause.literals))
        if key in seen or any(map(state.is_true, key)) or _is_fragment(table, clause, state):
            continue
        seen.add(key)
        history.append((position, state.length))
        if causes := state.add(position):
            return history, [_use(table, clauses, causes)]
    # Z3 does not log a last contradiction among the inequalities that hold outright.
    if (step := _sum(table, [-literal for literal in state.true])) is None:
        raise Undecided(_GAP)
    return history, [step, _use(table, clauses, state.causes([-literal for literal in step[1::2]]))]


def _is_fragment(table: Table, clause: Clause, state: Propagation) -> bool:
    """Whether it is only the false literals that Z3 cut from a clause, which Z3 logs as arithmetic too."""
    if clause.origin != "arithmetic" or sum(not state.is_true(-literal) for literal in clause.literals) > 1:
        return False
    return _sum(table, clause.literals) is None


def _use(table: Table, clauses: list[Clause], causes: list[int] | None) -> Step:
    """The step that goes through these clauses. Those with one literal are known without it."""
    if causes is None:
        raise Undecided(_GAP)
    cited = (clauses[position] for position in causes if len(clauses[position].literals) > 1)
    return "use", *(c.formulas[0] if c.origin == "known" else table.at_least(1, c.literals) for c in cited)


def _sum(table: Table, literals: list[int]) -> Step | None:
    """The step that refutes the negations of the inequalities among these literals, if there is one."""
    atoms = {-literal: node for literal in literals if isinstance(node := table.nodes[-literal], Atom)}
    variables = 1 + max((atom.terms[-1][0] for atom in atoms.values()), default=0)
    multipliers = Vertex.origin(variables).solve(atoms)
    if isinstance(multipliers, Vertex):
        return None
    return "sum", *(number for pair in multipliers.items() for number in pair)
