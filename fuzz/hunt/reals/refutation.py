"""From the clauses that a solver learned to a proof for the kernel, trimmed to the clauses that it needs.

The log gives no reasons, so they are found again: Farkas multipliers for a clause about arithmetic, and unit
propagation for the others. As in DRAT-trim (Wetzler, Heule and Hunt, SAT 2014), the clauses are visited
last to first, and propagation prefers those that are needed already.
"""

from collections import defaultdict
from collections.abc import Iterable

from fuzz.hunt.reals.clauses import Clause
from oracle.engines.branching import Step
from oracle.engines.simplex import Vertex, solve
from oracle.errors import Undecided
from oracle.kernel.proofs import Atom, Table

_GAP = "the solver's log has a gap, so no proof could be made of it"


class Propagation:
    """Unit propagation, with the first two literals of each clause watched."""

    def __init__(self) -> None:
        self.trail: list[int] = []
        self.reasons: dict[int, Clause | None] = {}
        # The clauses that watch each literal, kept apart by whether they are needed.
        self._watches: dict[bool, dict[int, list[Clause]]] = {
            False: defaultdict(list),
            True: defaultdict(list),
        }

    def add(self, clause: Clause) -> Clause | None:
        """Take in a clause and all that it forces. Return a clause that is then false, if there is one."""
        literals, start = clause.literals, len(self.trail)
        literals.sort(key=lambda literal: -literal in self.reasons)
        self._watch(clause)
        if not literals or -literals[0] in self.reasons:
            return clause
        if literals[0] not in self.reasons and (len(literals) == 1 or -literals[1] in self.reasons):
            self._assign(literals[0], clause)
        return self._propagate(start)

    def undo(self, length: int) -> None:
        """Forget all but so many literals of the trail."""
        while len(self.trail) > length:
            del self.reasons[self.trail.pop()]

    def derive(self, literals: list[int]) -> list[Clause]:
        """The clauses that lead, in this order, to a contradiction if all the literals are false."""
        start = len(self.trail)
        conflict = next((self.reasons[literal] for literal in literals if literal in self.reasons), None)
        for literal in () if conflict else literals:
            if -literal not in self.reasons:
                self._assign(-literal, None)
        if (conflict := conflict or self._propagate(start)) is None:
            raise Undecided(_GAP)
        return self.causes(conflict, literals)

    def causes(self, conflict: Clause, supposed_false: list[int]) -> list[Clause]:
        """The clauses that made this one false, then itself. They are marked as needed."""
        wanted, found = set(conflict.literals).difference(supposed_false), [conflict]
        for literal in reversed(self.trail):
            if -literal in wanted and -literal not in supposed_false and (reason := self.reasons[literal]):
                wanted.update(reason.literals)
                found.append(reason)
        for clause in found:
            if not clause.is_needed:
                clause.is_needed = True
                self._watch(clause)
        return found[::-1]

    def _assign(self, literal: int, reason: Clause | None) -> None:
        self.reasons[literal] = reason
        self.trail.append(literal)

    def _watch(self, clause: Clause) -> None:
        for literal in clause.literals[:2] if len(clause.literals) > 1 else ():
            self._watches[clause.is_needed][literal].append(clause)

    def _propagate(self, start: int) -> Clause | None:
        visited, conflict = {False: start, True: start}, None
        while conflict is None and visited[False] < len(self.trail):
            is_needed = visited[True] < len(self.trail)
            conflict = self._visit(-self.trail[visited[is_needed]], is_needed)
            visited[is_needed] += 1
        return conflict

    def _visit(self, false: int, is_needed: bool) -> Clause | None:
        """Move the watches on a literal that has become false, where the clause has another to watch."""
        watches, true, conflict = self._watches[is_needed], self.reasons, None
        watching, kept = watches[false], list[Clause]()
        watches[false] = kept
        for clause in watching:
            if clause.is_withdrawn or clause.is_needed is not is_needed:
                continue
            literals = clause.literals
            other = literals[1] if literals[0] == false else literals[0]
            if other in true or conflict:
                kept.append(clause)
                continue
            for literal in literals:
                if -literal not in true and literal != other:
                    watched_place, free_place = literals.index(false), literals.index(literal)
                    literals[watched_place], literals[free_place] = literal, false
                    watches[literal].append(clause)
                    break
            else:
                kept.append(clause)
                if -other in true:
                    conflict = clause
                else:
                    self._assign(other, clause)
        return conflict


def refutation(table: Table, clauses: Iterable[Clause]) -> list[Step]:
    """Steps, over the table's numbers, that refute the formulas from which the clauses come."""
    state, history, seen = Propagation(), list[tuple[Clause, int]](), set[frozenset[int]]()
    for clause in clauses:
        is_satisfied = not state.reasons.keys().isdisjoint(clause.literals)
        if is_satisfied or (key := frozenset(clause.literals)) in seen or _is_fragment(table, clause, state):
            continue
        seen.add(key)
        history.append((clause, len(state.trail)))
        if conflict := state.add(clause):
            break
    else:  # Z3 does not log a last contradiction among the inequalities that hold outright.
        if (step := _sum(table, [-literal for literal in state.trail])) is None:
            raise Undecided(_GAP)
        conflict = Clause([-literal for literal in step[1::2]], "arithmetic")
        history.append((conflict, len(state.trail)))
    backwards = [_use(table, state.causes(conflict, []))]
    for clause, length in reversed(history):
        clause.is_withdrawn = True
        state.undo(length)
        if clause.is_needed and clause.origin != "known":
            step = _sum(table, clause.literals) if clause.origin == "arithmetic" else None
            if clause.origin == "unfolding":
                step = ("use", *clause.formulas)
            elif clause.origin == "addition":
                step = ("sum", *(number for literal in clause.literals for number in (-literal, 1)))
            elif step is None:
                step = _use(table, state.derive(clause.literals))
            backwards += [("close",), step, ("suppose", -table.at_least(1, clause.literals))]
    return backwards[::-1]


def _is_fragment(table: Table, clause: Clause, state: Propagation) -> bool:
    """Whether it is only the false literals that Z3 cut from a clause, which Z3 logs as arithmetic too."""
    if clause.origin != "arithmetic" or sum(-literal not in state.reasons for literal in clause.literals) > 1:
        return False
    return _sum(table, clause.literals) is None


def _use(table: Table, clauses: list[Clause]) -> Step:
    """The step that goes through these clauses. Those with one literal are known without it."""
    cited = (clause for clause in clauses if len(clause.literals) > 1)
    return "use", *(c.formulas[0] if c.origin == "known" else table.at_least(1, c.literals) for c in cited)


def _sum(table: Table, literals: list[int]) -> Step | None:
    """The step that refutes the negations of the inequalities among these literals, if there is one."""
    atoms = {-literal: node for literal in literals if isinstance(node := table.nodes[-literal], Atom)}
    variables = 1 + max((atom.terms[-1][0] for atom in atoms.values()), default=0)
    multipliers = solve(Vertex.origin(variables), atoms)
    if isinstance(multipliers, Vertex):
        return None
    return "sum", *(number for pair in multipliers.items() for number in pair)
