"""Results as JSON documents. Exact numbers are strings such as "5/4"."""

from collections.abc import Iterable
from typing import Any

from bichores.api.certify import Certification
from bichores.api.result import Result
from bichores.checks.fairness import Excess
from bichores.checks.report import Report
from bichores.model.allocation import holders_of
from bichores.model.exact import Factor
from bichores.model.names import json_bundles, json_name
from oracle.verdicts import Verdict

ALLOCATION_VERSION = 1

Document = dict[str, Any]


def result_document(result: Result) -> Document:
    """What `solve` found, with the basis of each verdict."""
    changes = {
        str(agent): {"gained": list(map(json_name, gained)), "lost": list(map(json_name, lost))}
        for agent, (gained, lost) in (result.changes or {}).items()
    }
    return {
        "algorithm": result.algorithm,
        "guarantee": _text(result.guarantee),
        **report_document(result.report),
        **({} if result.changes is None else {"changes": changes}),
        "verdicts": verdict_documents(result.verdicts()),
    }


def report_document(report: Report) -> Document:
    """The grades of an allocation. The document holds `bundles`, so it can be read back as an allocation."""
    instance, trade = report.instance, report.improvement
    document: Document = {"efx_factor": str(report.efx_factor), "pareto_optimal": report.pareto_optimal}
    document |= {"ef": report.ef, "ef1": report.ef1, "efx": report.efx}
    violations = {"ef": report.ef_violation, "ef1": report.ef1_violation, "efx": report.efx_violation}
    if report.weights:
        document["weights"] = dict(zip(map(str, instance.agents), map(str, report.weights), strict=True))
        document["weighted_ef1"] = report.weighted_ef1
        violations["weighted_ef1"] = report.weighted_ef1_violation
    if prices := report.price_report:
        document |= {"equilibrium": prices.equilibrium, "pef1": prices.pef1}
        document["pefx_factor"] = str(prices.pefx_factor)
    document["bundles"] = json_bundles(report.bundles)
    if instance.constrained:
        document["broken_constraints"] = report.broken_constraints
    if instance.copies:
        holders = zip(instance.chores, holders_of(instance, report.positions), strict=True)
        document["holders"] = json_bundles({e: [instance.agents[i] for i in agents] for e, agents in holders})
    return document | {
        "own_costs": {str(agent): str(cost) for agent, cost in report.costs.items()},
        "conflicts": [list(map(json_name, pair)) for pair in report.conflicts],
        "violations": {name: _envy(envy) for name, envy in violations.items() if envy},
        "improvement": trade and [dict(zip(one._fields, map(json_name, one), strict=True)) for one in trade],
    }


def certification_document(certification: Certification) -> Document:
    """What `certify` found."""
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


def _envy(envy: Excess) -> Document:
    return {
        "agent": json_name(envy.agent),
        "rival": json_name(envy.rival),
        "without": None if envy.without is None else json_name(envy.without),
        "own": str(envy.own),
        "theirs": str(envy.theirs),
    }


def _text(factor: Factor | None) -> str | None:
    return None if factor is None else str(factor)
