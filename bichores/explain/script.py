"""A Python script that checks one certificate with nothing installed.

It has the statements and their evidence as literals, direct calls to the kernel, and just those definitions
of the kernel that the calls can reach. They are copied from its source, so there is no second kernel.
"""

import inspect
import json
import math
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from graphlib import CycleError
from typing import Any

from bichores.api.statements import claim_in_words, setting_in_words
from bichores.errors import InputError
from bichores.explain.excerpts import Excerpt, NotCopyable
from bichores.explain.questions import small_problem
from bichores.explain.standalone import claim_of, envy_factor, require
from bichores.model.exact import printable
from oracle.certificates.reading import YES_OR_NO, Certificate, Statement
from oracle.domains import parse_domain
from oracle.errors import BadInput, Rejected, Undecided
from oracle.kernel import checks
from oracle.kernel.formulas import Factor
from oracle.kernel.prices import Equilibrium, mispriced_agent
from oracle.kernel.problems import Problem, Row
from oracle.kernel.ranges import Always, check_range
from oracle.notions import Claim, Conjecture, Demand, ForAll, Notion, ThereIs
from oracle.notions.fairness import DROPS, FAMILIES, FORMS, fair

_START = '''#!/usr/bin/env python3
"""Checks the certificate at the end of this file, in exact arithmetic. It needs only Python 3.11.

The code is the part of bichores that this certificate needs, under the MIT licence. A name that it does
not define is on a path that this certificate does not take.
The exit status is 0 if every claim is proved, 1 if one is rejected, and 3 if one has no proof.
"""
'''
_PARTS_OF_A_PROOF = ("agent", "allocations", "rivals", "symmetries", "formulas", "lemmas", "steps")
_MOST_LINES_OF_A_LIST = 24


def python_script(certificate: Certificate) -> str:
    """One file that imports only the standard library. With a user's notion in it, it is tried out first."""
    demands = [demand for statement in certificate.statements for demand in statement.claim.demands]
    if certificate.problem is None:
        demands = certificate.statements[0].value.demands
    own = [f"the notion {demand.notion.name}" for demand in demands if demand.notion.is_own]
    domains = [] if certificate.problem else certificate.statements[0].value.domain.references
    own += (f"the domain {name}" for name in domains)
    try:
        left_out = _unreached(certificate, demands) + ([] if domains else ["_own_domain"])
        script = _ScriptWriter(certificate, left_out).script()
        if own:
            _try_out(script)
    except (NotCopyable, CycleError) as reason:
        what = own[0] if own else "this certificate"
        raise InputError(printable(f"A script cannot hold {what}: {reason}.")) from None
    return script


def _unreached(certificate: Certificate, demands: list[Demand]) -> list[str]:
    """Names that the kernel mentions only on paths that this certificate does not take."""
    names = [] if certificate.problem and certificate.problem.rows else ["Row"]
    if not any(isinstance(demand.notion.quantifier, ThereIs) for demand in demands):
        names += ["witnesses"]
    if not any(demand.expression for demand in demands):
        names += ["_factor_for"]
    if not any(demand.notion.is_own for demand in demands):
        names += ["users_formula", "keeps_promise", "_formulas_of"]
        if all(map(_is_plain, (demand.notion for demand in demands))):
            names += ["Notion.__post_init__"]
    return names


def _is_plain(notion: Notion) -> bool:
    """Whether a notion of ours can be built from named functions, without its module's other notions."""
    return notion in FORMS or all(
        isinstance(part, int) or (inspect.isfunction(part) and part.__qualname__.isidentifier())
        for part in _parts(notion.define)
    )


def _parts(define: Any) -> list[Any]:
    """The function, and any arguments that it has been given already."""
    return [define.func, *define.args] if isinstance(define, partial) and not define.keywords else [define]


def _try_out(script: str) -> None:
    ran = subprocess.run([sys.executable, "-I", "-S", "-"], input=script.encode(), capture_output=True)
    if ran.returncode not in (0, 3):
        last_words = ran.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise NotCopyable(f"on its own, its code ends with {last_words}")


class _ScriptWriter:
    def __init__(self, certificate: Certificate, left_out: list[str]) -> None:
        self._certificate = certificate
        taken = ("COSTS", "WEIGHTS", "RULES", "PROBLEM", "BUNDLES", "NAMED", "EVIDENCE", "reason")
        self._excerpt = Excerpt(taken, left_out)
        self._data: list[str] = []
        self._evidence: dict[str, str] = {}
        self._notions: set[str] = set()
        for module in "json", "math", "sys":
            self._excerpt.name(module, None)
        self._name(Fraction)

    def script(self) -> str:
        calls = list(dict.fromkeys(self._calls())) or ["pass"]
        errors = ", ".join(map(self._name, (Rejected, BadInput, Undecided)))
        main = ["try:", *(textwrap.indent(call, "    ") for call in calls), f"except ({errors}) as reason:"]
        main += ['    sys.exit(f"NOT valid: {reason}")', *(f"print({line!a})" for line in self._report())]
        main += [f"sys.exit({3 if self._certificate.unproved else 0})"]
        evidence = [f"EVIDENCE[{position}] = {text}" for text, position in self._evidence.items()]
        lines = [_START, self._excerpt.source(), "\n", f"# {' The certificate ':=^100}"]
        lines += ["NAMED, EVIDENCE = {}, {}", *self._data, *evidence, "", 'if __name__ == "__main__":']
        return "\n".join([*lines, textwrap.indent("\n".join(main), "    "), ""])

    def _report(self) -> Iterator[str]:
        """The lines that the script prints once no check has failed."""
        certificate = self._certificate
        for name in dict.fromkeys(statement.name for statement in certificate.statements):
            statements = [statement for statement in certificate.statements if statement.name == name]
            outcome = "No proof" if name in certificate.unproved else "Proved"
            yield f"{outcome}: {name} = {json.dumps(_claimed(statements))}"
        if certificate.problem is None:
            yield claim_in_words(certificate, "always")
        elif setting := setting_in_words(certificate.problem, certificate.statements):
            yield f"{setting} Agents and chores are numbered from 1.".encode(
                "ascii", "backslashreplace"
            ).decode()

    def _calls(self) -> Iterator[str]:
        certificate = self._certificate
        if certificate.problem is None:
            yield self._check_of_a_range(certificate.statements[0])
            return
        problem = small_problem(certificate)
        if problem.rows:
            self._name(Row)
        self._data += [_listed("COSTS", problem.matrix), f"WEIGHTS = {list(problem.weights)}"]
        self._data += [_listed("RULES", problem.rows)]
        self._data += [f"PROBLEM = {self._name(Problem)}(COSTS, WEIGHTS, RULES, unit={problem.unit!r})"]
        if certificate.bundles is not None:
            self._data.append(_listed("BUNDLES", certificate.bundles))
            yield self._call(checks.check_allocation, "PROBLEM, BUNDLES")
        for statement in certificate.statements:
            if statement.name == "least_factor":
                yield self._compared(statement.claim.demands[0], "==")
            if statement.proved:
                yield from self._checks(statement)

    def _checks(self, statement: Statement) -> Iterator[str]:
        evidence = statement.evidence
        if statement.kind == "none":
            yield self._call(
                checks.check_none, "PROBLEM", self._claim(statement.claim), self._proof(evidence)
            )
        elif statement.kind == "shares":
            for agent, (share, (partition, proof)) in enumerate(zip(statement.value, evidence, strict=True)):
                arguments = f"PROBLEM, {agent}, {share!r}, {partition}"
                yield self._call(checks.check_share, arguments, self._proof(proof))
        elif statement.kind == "conflicts":
            if statement.value is not None:  # Otherwise they are among the rules.
                is_touched = f"any(chore in BUNDLES[agent] for agent, chore in {statement.value})"
                yield self._required(is_touched, "the allocation has a conflict")
        elif statement.kind == "factor":
            yield self._compared(statement.claim.demands[0], "==")
        elif statement.kind == "meets":
            yield self._meets(statement.claim.demands[0], evidence)
        else:
            yield self._fails(statement.value, evidence)

    def _meets(self, demand: Demand, evidence: Any) -> str:
        if demand.notion.quantifier is None:
            return self._compared(demand, "<" if demand.strict else "<=")
        if isinstance(evidence, Equilibrium):
            self._name(Equilibrium)
            mispriced = self._call(mispriced_agent, "PROBLEM, BUNDLES", self._stored(repr(evidence)))
            return self._required(f"{mispriced} is None", "the prices are an equilibrium")
        arguments = f"PROBLEM, BUNDLES, {self._demand(demand)}"
        if isinstance(demand.notion.quantifier, ForAll):
            return self._call(checks.check_unbeaten, arguments, self._proof(evidence))
        return self._call(checks.check_witnesses, arguments, self._stored(repr(evidence)))

    def _fails(self, demand: Demand, evidence: Any) -> str:
        if demand.notion.quantifier is None:
            return self._compared(demand, ">=" if demand.strict else ">")
        arguments = f"PROBLEM, BUNDLES, {self._demand(demand)}"
        if isinstance(demand.notion.quantifier, ForAll):
            is_beaten = self._call(checks.is_beaten, arguments, self._stored(repr(evidence)))
            return self._required(is_beaten, "the rival beats the allocation")
        return self._call(checks.check_no_witness, arguments, self._proof(evidence))

    def _compared(self, demand: Demand, sign: str) -> str:
        """The check of the allocation's factor. Envy needs no formulas, which keeps most scripts short."""
        if (form := FORMS.get(demand.notion)) and form.family == "ef":
            factor = self._call(envy_factor, f'PROBLEM, BUNDLES, "{form.drop}", weighted={form.weighted}')
        else:
            factor = self._call(checks.factor_of, "PROBLEM, BUNDLES", self._notion(demand.notion))
        what = f"the {demand.notion.name} factor {sign} {demand.bound}"
        return self._required(f"{factor} {sign} {_number(demand.bound)}", what)

    def _check_of_a_range(self, statement: Statement) -> str:
        always = statement.value
        for domain in always.domain.parts or [always.domain]:
            self._keep_registration("oracle.domains", "any" if domain.references else domain.name)
        self._name(parse_domain)  # The kernel's names come first, so that it is the user's that yield.
        self._name(check_range)
        own = ", ".join(f"{name!a}: {self._users(name)}" for name in always.domain.references)
        sides = [self._claim(claim) if claim else "None" for claim in always.conjecture]
        notions = [demand.notion for demand in always.demands if demand.notion in FORMS]
        forms = ", ".join(f"{self._notion(notion)}: {tuple(FORMS[notion])}" for notion in notions)
        fields = {
            "conjecture": self._call(Conjecture, *sides),
            "domain": self._call(parse_domain, ascii(always.domain.name), f"{{{own}}}.get"),
            "forms": f"{{{forms}}}",
        }
        for name in "agents", "chores", "weights", "agent_types", "chore_types", "lemmas":
            fields[name] = ascii(getattr(always, name))
        shapes = [_pruned(proof) for _, proof in zip(always.shapes(), statement.evidence, strict=False)]
        return self._call(check_range, self._built(Always, fields), self._stored(_from_json(shapes)))

    def _claim(self, claim: Claim) -> str:
        return self._call(claim_of, json.dumps(str(claim)), *map(self._demand, claim.demands))

    def _demand(self, demand: Demand) -> str:
        arguments = [self._notion(demand.notion)]
        if demand.expression:
            arguments += ["None", f"strict={demand.strict}", f"expression={demand.expression!a}"]
        elif demand != Demand(demand.notion):
            arguments += [_number(demand.bound), f"strict={demand.strict}"]
        return self._call(Demand, *arguments)

    def _notion(self, notion: Notion) -> str:
        entry = f"NAMED[{notion.name!a}]"
        if notion.name not in self._notions:
            self._notions.add(notion.name)
            self._data.append(f"{entry} = {self._definition(notion)}")
            if notion.is_own:
                self._data.append(f"{entry}.name = {notion.name!a}")
            else:
                self._data.append(f"{self._excerpt.name(Notion.__module__, 'BUILT_IN')}.add({entry})")
        return entry

    def _definition(self, notion: Notion) -> str:
        if notion.is_own:
            self._name(
                checks.factor_of
            )  # The kernel's names come first, so that it is the user's that yield.
            return f"{self._excerpt.name('copy', 'copy')}({self._users(notion.name)})"
        if not _is_plain(notion):
            self._keep_registration("oracle.notions", notion.name)
            return f"{self._excerpt.name('oracle.notions', 'NOTIONS')}[{notion.name!a}]"
        if form := FORMS.get(notion):
            parts = [fair, FAMILIES[form.family], DROPS[form.drop], form.weighted]
        else:
            parts = _parts(notion.define)
        named = [str(part) if isinstance(part, int) else self._name(part) for part in parts]
        define = self._call(partial, *named) if named[1:] else named[0]
        if notion.quantifier:
            self._name(type(notion.quantifier))
        fields = {name: ascii(getattr(notion, name)) for name in ("name", "words", "quantifier", "symmetric")}
        return self._built(Notion, fields | {"define": define})

    def _users(self, reference: str) -> str:
        """The script's name for what `MODULE:NAME` stands for."""
        module, _, path = reference.partition(":")
        name, dot, attributes = path.partition(".")
        return f"{self._excerpt.name(module, name)}{dot}{attributes}"

    def _keep_registration(self, package: str, name: str) -> None:
        """Keep what the modules that spell this name register, or if none does, what all of them do."""
        modules = sorted(module for module in sys.modules if module.startswith(f"{package}."))
        spelling = [module for module in modules if f'"{name}"' in inspect.getsource(sys.modules[module])]
        for module in spelling or modules:
            self._excerpt.keep_effects(module)

    def _name(self, definition: Any) -> str:
        return self._excerpt.name(definition.__module__, definition.__name__)

    def _call(self, function: Any, *arguments: str) -> str:
        return f"{self._name(function)}({', '.join(arguments)})"

    def _built(self, kind: type, fields: dict[str, str]) -> str:
        arguments = "".join(f"    {name}={value},\n" for name, value in fields.items())
        return f"{self._name(kind)}(\n{arguments})"

    def _required(self, condition: str, what: str) -> str:
        return self._call(require, condition, ascii(what))

    def _proof(self, proof: dict[str, Any]) -> str:
        return self._stored(_from_json(_pruned(proof)))

    def _stored(self, literal: str) -> str:
        """Evidence is for the code to read, so each piece takes one line."""
        return f"EVIDENCE[{self._evidence.setdefault(literal, str(len(self._evidence)))}]"


def _claimed(statements: list[Statement]) -> object:
    """The value of one claim, as a certificate spells it."""
    first = statements[0]
    if first.kind == "always":
        return first.value.as_json()
    if first.kind == "shares":
        return list(map(str, first.value))
    if first.name in ("meets", "fails", "none"):
        return str(Claim(tuple(demand for statement in statements for demand in statement.claim.demands)))
    if first.name in YES_OR_NO:
        return first.kind == "meets"
    if first.name in ("efx_factor", "guarantee"):
        return str(first.claim.demands[0].factor)
    return first.value is None


def _pruned(proof: dict[str, Any]) -> dict[str, Any]:
    return {key: proof[key] for key in _PARTS_OF_A_PROOF if key in proof}


def _from_json(value: object) -> str:
    return f"json.loads({json.dumps(value, separators=(',', ':'))!r})"


def _number(factor: Factor) -> str:
    return "math.inf" if factor == math.inf else repr(factor)


def _listed(name: str, rows: Any) -> str:
    """A list with a line for each row, unless they are many."""
    if not 0 < len(rows) <= _MOST_LINES_OF_A_LIST:
        return f"{name} = {list(rows)!a}"
    return "\n".join([f"{name} = [", *(f"    {row!a}," for row in rows), "]"])
