"""Results as JSON documents and as tables. Exact numbers are strings such as "5/4"."""

import csv
import io
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from bichores.api.certify import Certification
from bichores.api.result import Result
from bichores.checks.envy import Envy
from bichores.checks.report import Report
from bichores.checks.verdicts import Verdict
from bichores.files.formulas import as_text
from bichores.model.exact import Factor, shown
from bichores.model.names import json_bundles, json_name

ALLOCATION_VERSION = 1

Document = dict[str, Any]


def result_document(result: Result) -> Document:
    return {
        "algorithm": result.algorithm,
        "guarantee": _text(result.guarantee),
        **report_document(result.report),
    }


def report_document(report: Report) -> Document:
    """It holds `bundles`, so it can be read back as an allocation."""
    verdicts: Document = {"ef": report.ef, "ef1": report.ef1, "efx": report.efx}
    violations = {"ef": report.ef_violation, "ef1": report.ef1_violation, "efx": report.efx_violation}
    if report.weights:
        verdicts["weights"] = dict(
            zip(map(str, report.instance.agents), map(str, report.weights), strict=True)
        )
        verdicts["weighted_ef1"] = report.weighted_ef1
        violations["weighted_ef1"] = report.weighted_ef1_violation
    if prices := report.price_report:
        verdicts |= {
            "equilibrium": prices.equilibrium,
            "pef1": prices.pef1,
            "pefx_factor": str(prices.pefx_factor),
        }
    trade = report.improvement
    return {
        "efx_factor": str(report.efx_factor),
        "pareto_optimal": report.pareto_optimal,
        **verdicts,
        "bundles": json_bundles(report.bundles),
        "own_costs": {str(agent): str(cost) for agent, cost in report.costs.items()},
        "conflicts": [list(map(json_name, pair)) for pair in report.conflicts],
        "violations": {name: _envy(envy) for name, envy in violations.items() if envy},
        "improvement": trade
        and [dict(zip(move._fields, map(json_name, move), strict=True)) for move in trade],
    }


def certification_document(certification: Certification) -> Document:
    return {
        "certified": certification.certified,
        "guarantee": _text(certification.guarantee),
        "best_factor": _text(certification.best_factor),
        "efx_exists": certification.efx_exists,
        **report_document(certification.report),
        "pareto_optimal": certification.pareto_optimal,
        "verdicts": verdict_documents(certification.verdicts),
    }


def verdict_documents(verdicts: Iterable[Verdict]) -> list[Document]:
    return [verdict._asdict() for verdict in verdicts]


def allocation_csv(report: Report) -> str:
    """One chore a line. The byte order mark tells spreadsheets that the file is UTF-8."""
    instance, text = report.instance, io.StringIO()
    table = csv.writer(text)
    table.writerow(("agent", "chore", "cost"))
    for agent, bundle in enumerate(report.positions):
        name = as_text(str(instance.agents[agent]))
        lines = [(name, as_text(str(instance.chores[e])), _cell(instance.cost(agent, e))) for e in bundle]
        table.writerows(lines or [(name, "", "")])
    return "\N{ZERO WIDTH NO-BREAK SPACE}" + text.getvalue()


def _cell(cost: Fraction) -> str:
    """A spreadsheet would take 4/3 for a date, but not with a space before it."""
    text = shown(cost)
    return f" {text}" if "/" in text else text


def _envy(envy: Envy) -> Document:
    return {
        "agent": json_name(envy.agent),
        "rival": json_name(envy.rival),
        "without": None if envy.without is None else json_name(envy.without),
        "own": str(envy.own),
        "theirs": str(envy.theirs),
    }


def _text(factor: Factor | None) -> str | None:
    return None if factor is None else str(factor)
