"""Showing an allocation, and ending with the status that its verdicts call for."""

from pathlib import Path
from typing import Any, NoReturn

import typer

from bichores.api.solve import conflict_warning
from bichores.checks.report import Report
from bichores.cli.terminal import print_table, warn
from bichores.files.writing import json_text, write_whole
from bichores.model.allocation import Bundles
from bichores.model.exact import shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing

_ROWS_IN_FULL, _ROWS_WHEN_CUT = 40, 4
_CHORES_IN_FULL, _CHORES_WHEN_CUT = 300, 6


def print_allocation(instance: Instance, bundles: Bundles, advice: str = "") -> None:
    """Who does what, at what cost to themselves. If the table has to be cut short, the `advice` follows."""
    listed = len(bundles) if len(bundles) <= _ROWS_IN_FULL else _ROWS_WHEN_CUT
    most = instance.m if instance.m <= _CHORES_IN_FULL and listed == len(bundles) else _CHORES_WHEN_CUT
    rows = []
    for agent, bundle in enumerate(bundles[:listed]):
        cost = sum(instance.matrix[agent, bundle].tolist()) * instance.unit
        names = [str(instance.chores[chore]) for chore in bundle[:most]]
        rest = [f"and {len(bundle) - most:,} more"] if len(bundle) > most else []
        rows.append((instance.agents[agent], shown(cost), ", ".join(names + rest) or "(none)"))
    print_table(("Agent", "Cost", "Chores"), rows, right=[1])
    if sizes := sorted(map(len, bundles[listed:])):
        least = f"{sizes[0]:,} to " if sizes[0] < sizes[-1] else ""
        print(f"... and {len(sizes):,} more agents, with {least}{counted(sizes[-1], 'chore')} each.")
    if advice and (sizes or max(map(len, bundles)) > most):
        print(advice)
    print()


def warn_of_conflicts(report: Report) -> None:
    if report.conflicts:
        warn(conflict_warning(report))


def save_certificate(path: Path, certificate: dict[str, Any] | None, quietly: bool) -> None:
    """Write a certificate, and say what it lacks. None stands for an allocation that breaks a constraint."""
    if certificate is None:
        warn(f"{path} was not written, because an allocation that breaks a constraint has no certificate.")
        return
    write_whole(path, json_text(certificate) + "\n")
    if unproved := certificate["evidence"]["oracle"]:
        warn(f"The proof of {listing(unproved)} would be too large or too slow, so {path} holds none for it.")
    if not quietly:
        print(f"\nWrote {path}.")


def finish(holds: bool | None) -> NoReturn:
    raise typer.Exit({True: 0, False: 1, None: 3}[holds])
