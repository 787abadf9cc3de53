"""A Python script that checks one certificate with nothing installed.

It repeats the calls by which `verify` had the kernel check the statements, with their arguments as literals.
The definitions that those calls can reach are copied from the kernel's source, so there is no second kernel.
"""

import inspect
import json
import math
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import fields
from fractions import Fraction
from functools import partial
from graphlib import CycleError
from typing import Any

from bichores.api.statements import claim_in_words, setting_in_words
from bichores.errors import InputError
from bichores.explain.excerpts import Excerpt, NotCopyable
from bichores.model.exact import printable
from oracle.certificates.documents import small
from oracle.certificates.reading import YES_OR_NO, Certificate, Statement
from oracle.domains import Domain, parse_domain
from oracle.errors import Rejected
from oracle.kernel.checks import FeasibleAllocation
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Problem, Row
from oracle.kernel.ranges import Always
from oracle.notions import Claim, Conjecture, Demand, ForAll, Notion, ThereIs
from oracle.notions.fairness import DROPS, FAMILIES, FORMS, fair

_START = '''#!/usr/bin/env python3
"""Checks the certificate at the end of this file, in exact arithmetic. It needs only Python 3.11.

The code is the part of bichores that this certificate needs, under the MIT licence. A name that it does
not define is on a path that this certificate does not take.
The exit status is 0 if every claim is proved, 1 if one is rejected, and 3 if one has no proof.
"""
'''
_OUR_NAMES = ("COSTS", "WEIGHTS", "RULES", "PROBLEM", "BUNDLES", "NAMED", "CLAIMS", "EVIDENCE", "RANGE")
_MOST_LINES_OF_A_LIST = 12


def python_script(certificate: Certificate) -> str:
    """One file that imports only the standard library. With a user's notion in it, it is tried out first."""
    demands = [demand for statement in certificate.statements for demand in statement.claim.demands]
    domains = []
    if certificate.problem is None:
        always = certificate.statements[0].value
        demands, domains = always.demands, always.domain.references
    own = [f"the notion {demand.notion.name}" for demand in demands if demand.notion.is_own]
    own += (f"the domain {name}" for name in domains)
    try:
        script = _ScriptWriter(list(_unreached(certificate, demands, bool(own)))).script(certificate)
        if own:
            _try_out(script)
    except (NotCopyable, CycleError) as reason:
        what = own[0] if own else "this certificate"
        raise InputError(printable(f"A script cannot hold {what}: {reason}.")) from None
    return script


def _unreached(certificate: Certificate, demands: list[Demand], has_users_code: bool) -> Iterator[str]:
    """Names that the kernel mentions only on paths that this certificate does not take."""
    notions = [demand.notion for demand in demands]
    quantifiers = {type(notion.quantifier) for notion in notions}
    yield from ("TooLarge", "Demand.__post_init__", "Demand.allows", "Claim.symmetric", "Problem.constraints")
    if all(demand == Demand(demand.notion) for demand in demands):
        yield "loosened"
    if not certificate.problem or not certificate.problem.rows:
        yield from ("Row", "Problem.broken")
    if ForAll not in quantifiers:
        yield from ("withstands", "listed")
    if ThereIs not in quantifiers:
        yield "witnesses"
    if not any(demand.expression for demand in demands):
        yield from ("Demand.for_agents", "Claim.for_agents", "Demand.bound")
    if not any(notion.is_own and notion.symmetric for notion in notions):
        yield from ("keeps_promise", "_formulas_of")
    if not has_users_code:
        yield from ("users_formula", "_own_domain", "BadInput")
        yield from ("Linear.__eq__", "Inequality.__eq__", "AtLeast.__eq__")
    if not has_users_code and all(map(_parts, notions)):
        for member in "__post_init__", "title", "rivals", "has_factor", "weighted", "breakpoints":
            yield f"Notion.{member}"


def _parts(notion: Notion) -> list[Any]:
    """The named function and the arguments that define a notion of ours, or nothing if it is not made so."""
    if form := FORMS.get(notion):
        return [fair, FAMILIES[form.family], DROPS[form.drop], form.weighted]
    define = notion.define
    parts = [define.func, *define.args] if isinstance(define, partial) and not define.keywords else [define]
    functions = [part for part in parts if not isinstance(part, int)]
    return parts if all(inspect.isfunction(f) and f.__qualname__.isidentifier() for f in functions) else []


def _try_out(script: str) -> None:
    ran = subprocess.run([sys.executable, "-I", "-S", "-"], input=script.encode(), capture_output=True)
    if ran.returncode not in (0, 3):
        last_words = ran.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise NotCopyable(f"on its own, its code ends with {last_words}")


class _ScriptWriter:
    def __init__(self, left_out: list[str]) -> None:
        self._excerpt = Excerpt([*_OUR_NAMES, "allocation", "reason"], left_out)
        self._data = {"NAMED, CLAIMS, EVIDENCE": "{}, {}, {}"}  # What the script assigns, and its value.
        self._evidence: dict[str, str] = {}
        for module in "json", "math", "sys":
            self._excerpt.name(module, None)
        self._name(Fraction)

    def script(self, certificate: Certificate) -> str:
        calls, rejected = list(dict.fromkeys(self._calls(certificate))), self._name(Rejected)
        main = ["try:", "    if any(str(claim) != text for text, claim in CLAIMS.items()):"]
        main += [f'        raise {rejected}("a claim is not the one that its text names")']
        main += [f"    {call}" for call in calls]
        main += [f"except {rejected} as reason:", '    sys.exit(f"NOT valid: {reason}")']
        main += [f"print({line!a})" for line in _report(certificate)]
        main += [f"sys.exit({3 if certificate.unproved else 0})"]
        data = [f"{name} = {value}" for name, value in self._data.items()]
        if any(name.startswith("NAMED[") for name in self._data):
            built_in = self._excerpt.name(Notion.__module__, "BUILT_IN")
            data.append(f'{built_in}.update(NAMED[name] for name in NAMED if ":" not in name)')
        lines = [_START, self._excerpt.source(), "\n", f"# {' The certificate ':=^100}", *data, ""]
        return "\n".join([*lines, 'if __name__ == "__main__":', *(f"    {line}" for line in main), ""])

    def _calls(self, certificate: Certificate) -> Iterator[str]:
        if problem := certificate.problem:
            if small(problem).rows:
                self._name(Row)
            self._data["COSTS"], self._data["WEIGHTS"] = _rows(problem.matrix), str(list(problem.weights))
            self._data["RULES"] = _rows(problem.rows)
            unit, agents = problem.unit, range(1, problem.n + 1)
            self._data["PROBLEM"] = f"{self._name(Problem)}(COSTS, WEIGHTS, RULES, {unit=}, {agents=})"
        if certificate.bundles is not None:
            self._data["BUNDLES"] = str(certificate.bundles)
            yield f"allocation = {self._name(FeasibleAllocation)}(PROBLEM, BUNDLES)"
        for call in (call for statement in certificate.statements for call in statement.calls):
            if inspect.ismethod(call.func):
                function = f"allocation.{self._excerpt.method(call.func.__name__)}"
            else:
                function = self._name(call.func)
            yield f"{function}({', '.join(map(self._literal, call.args))})"

    def _literal(self, value: Any) -> str:
        """The value as the script writes it. Evidence is for the code to read, so each piece is one line."""
        match value:
            case Problem():
                return "PROBLEM"
            case Claim():
                entry = f"CLAIMS[{json.dumps(str(value))}]"
                self._data[entry] = self._call(Claim, f"({', '.join(map(self._literal, value.demands))},)")
                return entry
            case Demand(notion, factor, strict, expression):
                loosening = [] if value == Demand(notion) else [self._literal(factor), f"{strict=}"]
                loosening += [f"{expression=}"] if expression else []
                return self._call(Demand, self._notion(notion), *loosening)
            case Conjecture():
                return self._call(Conjecture, *map(self._literal, value))
            case Domain():
                return self._domain(value)
            case Always():
                return self._range(value)
            case Equilibrium():
                return self._stored(self._call(Equilibrium, *map(repr, value)))
            case {"steps": _} | [{"steps": _}, *_]:
                return self._stored(f"json.loads({json.dumps(value, separators=(',', ':'))!r})")
        return "math.inf" if value == math.inf else ascii(value)

    def _stored(self, literal: str) -> str:
        name = self._evidence.setdefault(literal, f"EVIDENCE[{len(self._evidence)}]")
        self._data[name] = literal
        return name

    def _range(self, always: Always) -> str:
        notions = [demand.notion for demand in always.demands if demand.notion in FORMS]
        given = {field.name: getattr(always, field.name) for field in fields(always) if field.name != "forms"}
        arguments = [f"{name}={self._literal(value)}" for name, value in given.items()]
        forms = ", ".join(f"{self._notion(notion)}: {tuple(FORMS[notion])}" for notion in notions)
        self._data["RANGE"] = f"{self._name(Always)}({_indented([*arguments, f'forms={{{forms}}}'])})"
        return "RANGE"

    def _domain(self, domain: Domain) -> str:
        for part in domain.parts or [domain]:
            self._keep_registration("oracle.domains", "any" if part.references else part.name)
        parser = self._name(parse_domain)
        own = ", ".join(f"{name!a}: {self._users(name)}" for name in domain.references)
        return f"{parser}({domain.name!a}, {{{own}}}.get)"

    def _notion(self, notion: Notion) -> str:
        entry = f"NAMED[{notion.name!a}]"
        if notion.is_own:
            self._data[entry] = f"{self._excerpt.name('copy', 'copy')}({self._users(notion.name)})"
            self._data[f"{entry}.name"] = ascii(notion.name)
        else:
            self._data[entry] = self._definition(notion)
        return entry

    def _definition(self, notion: Notion) -> str:
        if not (parts := _parts(notion)):
            self._keep_registration("oracle.notions", notion.name)
            return f"{self._excerpt.name('oracle.notions', 'NOTIONS')}[{notion.name!a}]"
        named = [str(part) if isinstance(part, int) else self._name(part) for part in parts]
        define = self._call(partial, *named) if named[1:] else named[0]
        if notion.quantifier:
            self._name(type(notion.quantifier))
        meaning = f"{define}, quantifier={notion.quantifier}, symmetric={notion.symmetric}"
        return f"{self._name(Notion)}({_indented([f'{notion.name!a}, {notion.words!a}', meaning])})"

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


def _report(certificate: Certificate) -> Iterator[str]:
    """The lines that the script prints once no check has failed."""
    for name in dict.fromkeys(statement.name for statement in certificate.statements):
        statements = [statement for statement in certificate.statements if statement.name == name]
        outcome = "No proof" if name in certificate.unproved else "Proved"
        yield f"{outcome}: {name} = {json.dumps(_claimed(statements))}"
    if certificate.problem is None:
        yield claim_in_words(certificate, "always")
    elif setting := setting_in_words(certificate.problem, certificate.statements):
        yield f"{setting} Agents and chores are numbered from 1.".encode("ascii", "backslashreplace").decode()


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


def _rows(rows: Any) -> str:
    """A list with a line for each row, unless they are many."""
    listed = list(map(ascii, rows))
    return f"[{_indented(listed) if 0 < len(rows) <= _MOST_LINES_OF_A_LIST else ', '.join(listed)}]"


def _indented(items: list[str]) -> str:
    return "\n" + "".join(f"    {item},\n" for item in items)
