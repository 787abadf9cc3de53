"""A certificate for others' tools: a script that checks it, or its question as an LP or SMT-LIB file."""

import ast
import inspect
import json
import sys
import textwrap
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.explain.argument import letter, source_in_words
from bichores.model.exact import printable
from oracle.certificates.checking import Checker
from oracle.certificates.proving import assumptions
from oracle.certificates.ranges import read_always
from oracle.engines import symmetry
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.kernel import premises as statements
from oracle.kernel.formulas import Formula
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Atom, Table
from oracle.notions import NOTIONS, Demand
from oracle.search import Search

_SCRIPT_START = '''#!/usr/bin/env python3
"""Checks the certificate at the end of this file, in exact arithmetic. It needs only Python 3.11.

The code is the kernel of bichores with the definitions of the notions, under the MIT licence.
The exit status is 0 if every claim is proved, 1 if one is rejected, and 3 if one has no proof.
"""
'''
_SCRIPT_END = """
MOST_CELLS_WITHOUT_ARRAYS = math.inf

CERTIFICATE = {certificate}

if __name__ == "__main__":
    import json

    document = json.loads(CERTIFICATE)
    try:
        unproved = verify(document)
    except (FalseClaim, BadInput, TooLarge) as reason:
        sys.exit(f"NOT valid: {{reason}}")
    for name, claimed in document["claims"].items():
        print("No proof:" if name in unproved else "Proved:", name, "=", json.dumps(claimed))
        if name == "always" and claimed["lemmas"]:
            print("This relies on those lemmas, which the manual argues and this script does not check.")
    sys.exit(3 if unproved else 0)
"""


def python_script(certificate: dict[str, Any]) -> str:
    """One file with the kernel's source and the certificate, which imports only the standard library."""
    claims = certificate["claims"]
    texts = [claims.get("always", {}).get("conjecture"), *map(claims.get, ("meets", "fails", "none"))]
    if own := [text for text in texts if text and ":" in text]:
        raise InputError(f"The script cannot hold a notion of your own, as in {printable(own[0])}.")
    if "instance" in certificate:
        Checker(certificate).problem(
            True
        )  # Without arrays, a larger instance would be refused by the script.
    sources = {} if "always" in claims else {"oracle.kernel.ranges": ""}  # A referee need not read that.
    for name in [
        "oracle.kernel.certificates",
        *sorted(n for n in sys.modules if n.startswith("oracle.notions.")),
        *sorted(n for n in sys.modules if n.startswith("oracle.domains.") and "always" in claims),
    ]:
        _gather(name, sources)
    text = json.dumps(certificate, separators=(",", ":"))
    lines = "".join(f"    {text[start : start + 96]!r}\n" for start in range(0, len(text), 96))
    return "".join([_SCRIPT_START, *sources.values(), _SCRIPT_END.format(certificate=f"(\n{lines})")])


def _gather(module: str, sources: dict[str, str]) -> None:
    """Add the module's source after that of our modules that it imports, without those imports."""
    if module in sources:
        return
    lines = inspect.getsource(import_module(module)).splitlines(keepends=True)
    for node in ast.parse("".join(lines)).body:
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("oracle"):
            _gather(str(node.module), sources)
            lines[node.lineno - 1 : node.end_lineno] = [""] * ((node.end_lineno or 0) - node.lineno + 1)
    sources[module] = f"\n\n# {f' {module} ':=^100}\n\n{''.join(lines)}"


class Question(NamedTuple):
    """Whether an allocation satisfies the premises. Each has its reason, and `notes` introduce them."""

    problem: Problem
    premises: list[tuple[str, Formula]]
    notes: list[str]


def lp_file(certificate: dict[str, Any]) -> str:
    """The question as an integer program in the CPLEX LP format."""
    from oracle.engines.ilp import Encoding
    from oracle.engines.solvers import Program

    if "always" in certificate["claims"]:
        raise InputError("An LP file cannot hold the strict inequalities of real costs. Use --format smtlib.")
    problem, premises, notes = _question(Checker(certificate))
    model, program = Model(problem, (), Deadline()), Program(Deadline())
    encoding, rows = Encoding(model, program), []
    for reason, formula in premises:
        start = len(program.rows)
        encoding.require([model.require(formula)])
        rows.append(_comment("\\", reason))
        for number, (most, columns, weights) in enumerate(program.rows[start:], start):
            terms = (f"{a:+} {_variable(problem, v)}" for v, a in zip(columns, weights, strict=True))
            rows.append(_folded(f"r{number}: {' '.join(terms) or '0 zero'} <= {most}"))
    names = [_variable(problem, variable) for variable in range(len(program.columns))]
    bounds = [f" {c.low} <= {name} <= {c.high}" for name, c in zip(names, program.columns, strict=True)]
    notes.append("The variables y are helpers: they choose between cases, name a sum, or carry a digit.")
    head = [*(_comment("\\", note) for note in notes), "Minimize", " nothing: 0 zero", "Subject To"]
    return "\n".join(
        [*head, *rows, "Bounds", " zero = 0", *bounds, "General", _folded(" ".join(names)), "End\n"]
    )


def smtlib_file(certificate: dict[str, Any]) -> str:
    """The question in SMT-LIB 2. A statement about all real costs is one question for each of its shapes."""
    if "always" not in certificate["claims"]:
        problem, premises, notes = _question(Checker(certificate))
        names = [_variable(problem, variable) for variable in range(len(problem.upper))]
        head = [*(_comment(";", note) for note in notes), "(set-logic QF_LIA)"]
        return "\n".join([*head, *_smt_query(premises, names, True), ""])
    always = read_always(certificate)
    note = (
        f"Are there costs, of any one shape, against {always.conjecture}? The certificate says no, so each "
        "check should be unsat. Variable c_v is entry v of the shape's costs, counted row by row from 0."
    )
    lines = [_comment(";", note), "(set-logic QF_LRA)"]
    for shape, proof in zip(always.shapes(), certificate["evidence"]["shapes"], strict=False):
        unlabelled = [("", formula) for formula in always.premises(shape, proof["allocations"])]
        names = [f"c_{v}" for v in range(always.unknowns(shape))]
        lines += [_comment(";", str(shape)), "(push 1)", *_smt_query(unlabelled, names, False), "(pop 1)"]
    return "\n".join([*lines, ""])


FORMATS = {"lp": lp_file, "smtlib": smtlib_file, "python": python_script}


def _question(checker: Checker) -> Question:
    """The certificate's "none" if it has one, else its "meets", else whether its allocation is PO."""
    name = next((name for name in ("none", "least_factor", "meets") if name in checker.claims), None)
    if name is None and "pareto_optimal" not in checker.claims:
        raise InputError(
            "The certificate makes no claim that is a question for a solver. Use --format python."
        )
    meaning, claim = checker.statement(name or "pareto_optimal")
    problem = checker.problem(claim.symmetric)
    legend = [
        f"Variable x_i_K is how many chores of kind K agent i holds. The agents, from 1: {checker.agents}."
    ]
    legend += (
        f"Kind {letter(t)}: {[checker.chores[e] for e in kind]}." for t, kind in enumerate(problem.kinds)
    )
    if name is None:
        beating = statements.beats(problem, Demand(NOTIONS["po"]), problem.counts(checker.allocation))
        answer = "no" if meaning == "meets" else "yes"
        asked = f"Is there a Pareto improvement on the allocation? The certificate says {answer}."
        return Question(
            problem, list(zip(("feasibility", "an improvement"), beating, strict=True)), [asked, *legend]
        )
    if name in checker.proofs:
        sources = none_premises(problem, claim, checker.proofs[name])
    else:
        search = Search(problem, "auto", Deadline(60))
        key, swaps = symmetry.twin_order(problem, strict=False)
        next(search.patterns(claim), None)
        sources = none_premises(problem, claim, assumptions(problem, search.rivals, key, swaps))
    answer = "no" if meaning == "none" else "yes"
    asked = f"Is there an allocation that is {claim}? The certificate says {answer}."
    if any(demand.notion.rivals for demand in claim.demands):
        asked += (
            " A notion that compares allocations enters by the cuts below, each with the trade or rival that "
            "justifies it. So no solution means no, but a solution may still be beaten by another rival."
        )
    premises = [(source_in_words(problem, source) if source else "feasibility", f) for source, f in sources]
    return Question(problem, premises, [asked, *legend])


def _smt_query(premises: Iterable[tuple[str, Formula]], names: list[str], whole: bool) -> Iterator[str]:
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

    yield from (
        f"(declare-const {name} {'Int' if whole else 'Real'}) (assert (>= {name} 0))" for name in names
    )
    for reason, formula in premises:
        yield from [_comment(";", reason)] * bool(reason)
        yield _folded(f"(assert {term(table.add(formula))})")[1:]
    yield "(check-sat)"


def _variable(problem: Problem, variable: int) -> str:
    if variable >= len(problem.upper):
        return f"y_{variable - len(problem.upper)}"
    agent, kind = divmod(variable, len(problem.kinds))
    return f"x_{agent + 1}_{letter(kind)}"


def _comment(mark: str, text: str) -> str:
    plain = printable(text).encode("ascii", "backslashreplace").decode()
    return textwrap.fill(plain, 100, initial_indent=f"{mark} ", subsequent_indent=f"{mark} ")


def _folded(text: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent=" ", subsequent_indent="   ", break_long_words=False, break_on_hyphens=False
    )
