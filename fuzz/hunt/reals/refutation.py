"""From clauses that contradict each other to a proof for the kernel, by way of the SAT solver CaDiCaL.

It logs in the format FRAT (Baek, Carneiro and Heule, TACAS 2021). A line "o ID LITERALS 0" is a clause that
it was given. A line "a ID LITERALS 0 l IDS 0" is one that follows from those others by unit propagation, in
that order. The proof keeps only the lines that the contradiction needs.
"""

import tempfile
from collections.abc import Iterable, Sequence
from typing import IO

import pysolvers
from pysat.solvers import Cadical195

from fuzz.hunt.reals.clauses import Clause
from oracle.engines.branching import Step
from oracle.engines.simplex import Multipliers, Vertex
from oracle.kernel.proofs import Atom, Table

_CONFLICTS_AT_ONCE = 10_000  # Python notices Ctrl-C only between two calls.
_SATISFIABLE, _UNSETTLED = 1, 0
# Without these methods of the solver's, a proof is shorter and is found as soon.
_UNUSED = "compact decompose elim lucky probe stabilize subsume ternary vivify walk"


def refutation(table: Table, clauses: Sequence[Clause]) -> list[Step] | None:
    """Steps, over the table's numbers, that refute the formulas from which the clauses come, if they do."""
    with tempfile.TemporaryFile() as log:
        if _is_satisfiable(clauses, log):
            return None
        log.seek(0)
        needed = _needed(log, clauses)
    steps: list[Step] = []
    cited: dict[int, int] = {}  # The formula that stands for a line. One of a single literal needs no citing.
    for number, (literals, origin, reasons) in needed:
        formula = reasons[0] if origin == "known" and reasons else table.at_least(1, literals)
        if len(literals) > 1:
            cited[number] = formula
        step: Step
        if origin == "known":
            continue
        if origin == "propagation":
            step = "use", *(cited[line] for line in reasons if line in cited)
        elif origin == "unfolding":
            step = "use", *reasons
        elif origin == "addition":
            step = "sum", *(x for literal in literals for x in (-literal, 1))
        elif found := multipliers(table, literals):
            step = "sum", *(x for pair in found.items() for x in pair)
        else:  # What a solver passed off as arithmetic is false, and the proof must do without it.
            return refutation(table, [clause for clause in clauses if clause.literals != literals])
        steps += [("suppose", -formula), step, ("close",)]
    return steps


def _is_satisfiable(clauses: Iterable[Clause], log: IO[bytes]) -> bool:
    """PySAT's own methods cannot log in FRAT, and would take over Ctrl-C. So some calls go below them."""
    with Cadical195() as solver:
        solver.configure({"frat": 1, "binary": 0, **dict.fromkeys(_UNUSED.split(), 0)})
        trace, outcome = pysolvers.cadical195_tracepr(solver.cadical, log), _UNSETTLED
        try:
            for clause in clauses:
                solver.add_clause(clause.literals)
            while outcome == _UNSETTLED:
                solver.conf_budget(_CONFLICTS_AT_ONCE)
                outcome = pysolvers.cadical195_solve_lim(solver.cadical, [], False)
        finally:
            pysolvers.flushpr(trace)
    return outcome == _SATISFIABLE


def _needed(log: Iterable[bytes], given: Iterable[Clause]) -> list[tuple[int, Clause]]:
    """The lines on which the first empty clause rests, in order, each with its number."""
    lines, originals = dict[int, Clause | bytes](), iter(given)
    for line in log:
        if line.startswith((b"o", b"a")):
            kind, number, rest = line.split(maxsplit=2)
            lines[int(number)] = next(originals) if kind == b"o" else rest
            if rest.startswith(b"0"):
                break
    wanted, found = {next(reversed(lines))}, []
    for position, clause in reversed(lines.items()):
        if position in wanted:
            if isinstance(clause, bytes):
                literals, reasons = (list(map(int, part.split()[:-1])) for part in clause.split(b"l"))
                clause = Clause(literals, "propagation", reasons)
                wanted.update(reasons)
            found.append((position, clause))
    return found[::-1]


def multipliers(table: Table, literals: Iterable[int]) -> Multipliers | None:
    """Those that refute the negations of the inequalities among these literals, if there are any."""
    atoms = {-literal: node for literal in literals if isinstance(node := table.nodes[-literal], Atom)}
    variables = 1 + max((atom.terms[-1][0] for atom in atoms.values()), default=0)
    found = Vertex.origin(variables).solve(atoms)
    return None if isinstance(found, Vertex) else found
