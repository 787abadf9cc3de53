"""OpenReview's edges, as CSV or as the JSON of its API.

An edge joins a paper, its `head`, to a reviewer, its `tail`. A bid has a `label` from "Very Low" to "Very
High" interest, and OpenReview's matcher takes a missing one for "Neutral". An affinity has a `weight`, which
is higher for a better fit and 0 if missing. The end of the `invitation` says what kind of edge it is.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Amounts, Answers
from bichores.files.cells import Kind, folded
from bichores.files.doubts import Choice, Doubt
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable
from bichores.files.spelling import is_number
from bichores.files.tables.long import table_below
from bichores.files.tables.pivot import Columns, pivoted
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.samples import TableSample
from bichores.model.exact import parse_number, quoted
from bichores.model.names import listing


def unwrapped(document: Any) -> Any:
    """The API puts the list of edges under the key "edges"."""
    edges = document.get("edges") if isinstance(document, dict) else None
    return edges if isinstance(edges, list) and edges and isinstance(edges[0], dict) else document


def read(raw: RawTable, options: Options) -> Answers | None:
    if (header := raw.row_with("head", "tail", "label")) is None:
        header = raw.row_with("head", "tail", "weight")
    limits = {}
    if header is not None:
        table = table_below(raw, header, options)
        limits = _load_limits(table)
        columns = _columns(table)
    elif raw.width == 3 and all(row[1].startswith("~") for row in raw.top):
        table, columns = RoleTable(raw, False, options), Columns(1, 0, 2)  # As scores are uploaded.
    else:
        return None
    answers = pivoted(table, columns)
    is_score = any(map(is_number, table.texts(np.unique(answers.codes[:100]))))
    return replace(answers, amounts=limits, better="higher", unsaid="0" if is_score else "Neutral")


def _load_limits(table: RoleTable) -> dict[str, Amounts]:
    """Drop the deleted edges, and take out those that limit a reviewer's load."""
    column = {folded(text): index for index, text in enumerate(table.headings)}
    if "ddate" in column:
        table.drop(np.flatnonzero(table.codes[:, column["ddate"]] > BLANK).tolist(), "deleted")
    if not {"invitation", "weight"} <= column.keys():
        return {}
    kinds = table.column(column["invitation"])
    rows = [row for row, kind in enumerate(kinds) if kind.endswith("/Custom_Max_Papers")]
    values, names = (table.texts(table.codes[rows, column[heading]]) for heading in ("weight", "tail"))
    table.drop(rows, "a load limit, which is kept")
    return {"max_load": Amounts(values, names)} if rows else {}


def _columns(table: RoleTable) -> Columns:
    """Keep the edges that matter, and write "conflict" or "must" over the answer for such a pair."""
    column = {folded(text): index for index, text in enumerate(table.headings)}
    conflicts = (
        _keep_one_kind(table, column["invitation"], column.get("weight")) if "invitation" in column else []
    )
    weights = table.texts(table.codes[conflicts, column["weight"]]) if "weight" in column else []
    pins = [row for row, weight in zip(conflicts, weights, strict=False) if _sign(weight) > 0]
    agent, chore = column["tail"], column["head"]
    if TableSample(table)[chore].kind is Kind.ADDRESS:
        agent, chore = chore, agent
    has_labels = "label" in column and np.delete(table.codes[:, column["label"]] > BLANK, conflicts).any()
    answer = column["label" if has_labels or "weight" not in column else "weight"]
    pairs = table.codes[:, agent].astype(np.int64) << 32 | table.codes[:, chore]
    table.words, table.codes = [*table.words, "must", "conflict"], table.codes.copy()
    table.codes[np.isin(pairs, pairs[pins]), answer] = len(table.words) - 2
    table.codes[np.isin(pairs, pairs[sorted({*conflicts} - {*pins})]), answer] = len(table.words) - 1
    return Columns(agent, chore, answer)


def _sign(weight: str) -> Fraction:
    """To the matcher, a "conflict" of weight -1 is one, one of 1 is a pin, and one of 0 is nothing."""
    return parse_number(weight) if is_number(weight) else Fraction(-1)


def _keep_one_kind(table: RoleTable, invitation: int, weight: int | None) -> list[int]:
    """Drop all edges but conflicts and either bids or scores. Return the rows of the conflicts."""
    invitations = table.column(invitation)
    kinds = [text.rpartition("/")[2] for text in invitations]
    endings = [kind.rpartition("_")[2].lower() for kind in kinds]
    if not {"bid", "score"}.intersection(endings):
        there = listing([quoted(kind) for kind in dict.fromkeys(kinds)]) or "none"
        raise InputError(f"The kinds of OpenReview edges in the file are {there}. Export bids or scores.")
    wanted = "conflict", "bid" if "bid" in endings else "score"
    _refuse_two_committees(invitations, [ending == wanted[1] for ending in endings])
    for row, ending in enumerate(endings):
        if ending == "conflict" and weight is not None and not _sign(table.row(row)[weight]):
            endings[row] = "nothing"
    table.drop([row for row, ending in enumerate(endings) if ending not in wanted], "another kind of edge")
    return [row for row, ending in enumerate(filter(wanted.__contains__, endings)) if ending == "conflict"]


def _refuse_two_committees(invitations: list[str], are_answers: list[bool]) -> None:
    groups = {text: text.partition("/-/")[0] for text in dict.fromkeys(invitations)}
    committees = list(dict.fromkeys(groups[text] for text in compress(invitations, are_answers)))
    if len(committees) > 1:
        names = {group: quoted(group.rpartition("/")[2]) for group in committees}
        others = {one: [text for text in groups if groups[text] in {*committees} - {one}] for one in names}
        raise Doubt(
            f"The edges are those of several committees: {listing([*names.values()])}.",
            *(Choice(f"Only {names[one]} take part.", ignore=others[one]) for one in committees),
        )
