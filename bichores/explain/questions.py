"""A certificate's question for another solver, as an LP or SMT-LIB file."""

import textwrap
from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any

from bichores.api.statements import claim_in_words, setting_in_words
from bichores.errors import InputError
from bichores.explain.words import letter, premise_in_words
from bichores.model.exact import printable
from oracle.certificates.documents import small
from oracle.certificates.proving import assumptions
from oracle.certificates.reading import Certificate
from oracle.engines import symmetry
from oracle.engines.deadline import Deadline
from oracle.engines.ilp import Program
from oracle.engines.model import Model
from oracle.kernel.formulas import Formula
from oracle.kernel.premises import beats, grouped_for, none_premises, second_problem
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Atom, Table
from oracle.notions import Claim, ForAll
from oracle.search import Search

_SECONDS_FOR_CUTS = 60
_CUTS = (
    "A notion that compares allocations enters by the cuts below, each with the trade or rival that "
    "justifies it. So no solution means no, but a solution may still be beaten by another rival."
)


class Query:
    """Whether whole numbers up to `upper` satisfy the `premises`, each with its reason. `notes` come first.

    It asks about the certificate's "none" if it has one, else its "meets", else if its allocation is PO.
    """

    def __init__(self, certificate: Certificate, problem: Problem) -> None:
        for name in "none", "least_factor", "meets", "pareto_optimal":
            if statements := [statement for statement in certificate.statements if statement.name == name]:
                break
        else:
            raise InputError("No claim of the certificate is a question for a solver. Use --format python.")
        claim = Claim.of(*(demand for statement in statements for demand in statement.claim.demands))
        self.problem = problem = grouped_for(small(problem), claim.demands)
        self.upper, self.premises = list(problem.upper), list[tuple[str, Formula]]()
        says = "says, with no proof" if name in certificate.unproved else "says"
        self.notes = [
            f"The certificate {says}: {claim_in_words(certificate, name)}",
            *filter(None, [setting_in_words(problem, statements)]),
            "Variable x_i_K is how many chores of kind K agent i holds. "
            f"The agents, from 1: {problem.agents}.",
        ]
        for kind, chores in enumerate(problem.kinds):
            self.notes.append(f"Kind {letter(kind)}: {[problem.chores[chore] for chore in chores]}.")
        if name == "pareto_optimal":
            wanted, exists = "a Pareto improvement on the allocation", statements[0].kind != "meets"
            beating = beats(problem, claim.demands[0], problem.counts(certificate.bundles or ()))
            self.premises += zip(["feasibility", "an improvement"], beating, strict=True)
        else:
            wanted, exists = f"an allocation that is {claim}", statements[0].kind != "none"
            self._require(claim, None if exists else statements[0].evidence)
        self.notes.insert(0, f"Is there {wanted}? The answer should be {'yes' if exists else 'no'}.")

    def name(self, variable: int) -> str:
        """The allocation's variables come first, then each witness's, and then any helpers."""
        if variable >= len(self.upper):
            return f"y_{variable - len(self.upper)}"
        witness, cell = divmod(variable, len(self.problem.upper))
        agent, kind = divmod(cell, len(self.problem.kinds))
        return f"{f'w{witness}' if witness else 'x'}_{agent + 1}_{letter(kind)}"

    def _require(self, claim: Claim, proof: Any) -> None:
        """Add that the allocation meets the claim. Its rivals are those of the proof, or else of a search."""
        problem = self.problem
        if any(isinstance(demand.notion.quantifier, ForAll) for demand in claim.demands):
            self.notes.append(_CUTS)
            if proof is None:
                search = Search(problem, "auto", Deadline(_SECONDS_FOR_CUTS))
                next(search.patterns(claim), None)
                order = symmetry.twin_order(problem, strict=search.orders_strictly)  # The cuts suit no other.
                proof = assumptions(problem, search.beaten_by, *order)
        for premise in none_premises(problem, claim, proof or {}):
            reason = premise_in_words(problem, premise)
            if premise.demand and premise.agent is not None:
                number = len(self.upper) // max(1, len(problem.upper))
                reason += f" for agent {premise.agent + 1}, whose witness has the variables w{number}_i_K"
                self.upper += second_problem(problem, premise.demand.notion).upper
            self.premises.append((reason, premise.formula))


def lp_file(certificate: Certificate) -> str:
    """The question as an integer program in the CPLEX LP format."""
    if certificate.problem is None:
        raise InputError("An LP file cannot hold the strict inequalities of real costs. Use --format smtlib.")
    query = Query(certificate, certificate.problem)
    stacked = copy(query.problem)  # To the encoding, the bundles of the witnesses are those of more agents.
    stacked.costs = stacked.costs * (len(query.upper) // max(1, len(stacked.upper)))
    stacked.upper = query.upper
    model = Model(stacked, (), Deadline())
    program = Program(model)
    notes = [*query.notes, "The variables y are helpers: they choose a case, name a sum, or carry a digit."]
    lines = [*(_comment("\\", note) for note in notes), "Minimize", " nothing: 0 zero", "Subject To"]
    for reason, formula in query.premises:
        start = len(program.rows)
        program.require([model.require(formula)])
        lines.append(_comment("\\", reason))
        for number, (most, columns, weights) in enumerate(program.rows[start:], start):
            terms = (f"{a:+} {query.name(v)}" for v, a in zip(columns, weights, strict=True))
            lines.append(_folded(f"r{number}: {' '.join(terms) or '0 zero'} <= {most}"))
    names = list(map(query.name, range(len(program.columns))))
    lines += ["Bounds", " zero = 0"]
    lines += [f" {c.low} <= {name} <= {c.high}" for name, c in zip(names, program.columns, strict=True)]
    return "\n".join([*lines, "General", _folded(" ".join(names)), "End\n"])


def smtlib_file(certificate: Certificate) -> str:
    """The question in SMT-LIB 2. A statement about all real costs is one question for each of its shapes."""
    if certificate.problem is not None:
        query = Query(certificate, certificate.problem)
        names = list(map(query.name, range(len(query.upper))))
        notes = [_comment(";", note) for note in query.notes]
        return "\n".join([*notes, *_smt_query(query.premises, names, whole=True), ""])
    (statement,) = certificate.statements
    always = statement.value
    note = (
        f"The certificate says: {claim_in_words(certificate, statement.name)} Are there costs, of any one "
        "shape, against it? Each check should be unsat. Variable c_v is entry v of its costs, counted "
        "row by row from 0. The solver is reset after each shape, so it needs no incremental mode."
    )
    lines = [_comment(";", note)]
    for shape, proof in zip(always.shapes(), statement.evidence, strict=False):
        unlabelled = [("", formula) for formula in always.premises(shape, proof["allocations"])]
        names = [f"c_{v}" for v in range(always.unknowns(shape))]
        lines += [_comment(";", str(shape)), *_smt_query(unlabelled, names, whole=False), "(reset)"]
    return "\n".join([*lines, ""])


def _smt_query(premises: Iterable[tuple[str, Formula]], names: list[str], *, whole: bool) -> Iterator[str]:
    table = Table(whole)

    def number(value: int) -> str:
        return str(value) if value >= 0 else f"(- {-value})"

    def term(formula: int) -> str:
        if isinstance(node := table.nodes[formula], Atom):
            total = " ".join(f"(* {number(a)} {names[variable]})" for variable, a in node.terms)
            return f"({'<' if node.strict else '<='} (+ {total} {number(node.constant)}) 0)"
        if not node.parts:
            return "false" if node.least else "true"
        if node.least in (1, len(node.parts)):
            return f"({'or' if node.least == 1 else 'and'} {' '.join(map(term, node.parts))})"
        return f"(>= (+ {' '.join(f'(ite {term(part)} 1 0)' for part in node.parts)}) {node.least})"

    yield f"(set-logic {'QF_LIA' if whole else 'QF_LRA'})"
    for name in names:
        yield f"(declare-const {name} {'Int' if whole else 'Real'}) (assert (>= {name} 0))"
    for reason, formula in premises:
        if reason:
            yield _comment(";", reason)
        yield _folded(f"(assert {term(table.add(formula))})")[1:]
    yield "(check-sat)"


def _comment(mark: str, text: str) -> str:
    plain = printable(text).encode("ascii", "backslashreplace").decode()
    return textwrap.fill(plain, 100, initial_indent=f"{mark} ", subsequent_indent=f"{mark} ")


def _folded(text: str) -> str:
    return textwrap.TextWrapper(100, " ", "   ", break_long_words=False, break_on_hyphens=False).fill(text)
