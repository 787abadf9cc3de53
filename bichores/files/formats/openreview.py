"""OpenReview's edges, as CSV or as the JSON of its API.

An edge joins a paper, its `head`, to a reviewer, its `tail`. A bid has a `label` from "Very Low" to "Very
High" interest, and OpenReview's matcher takes a missing one for "Neutral". An affinity has a `weight`, which
is higher for a better fit and 0 if missing. The end of the `invitation` says what kind of edge it is.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.cells import Kind, folded
from bichores.files.options import Options
from bichores.files.tables.grid import BLANK, Grid
from bichores.files.tables.long import Columns, pivoted, table_below
from bichores.files.tables.roles import Contents, Table
from bichores.model.exact import quoted
from bichores.model.names import listing


def unwrapped(document: Any) -> Any:
    """The API puts the list of edges under the key "edges"."""
    edges = document.get("edges") if isinstance(document, dict) else None
    return edges if isinstance(edges, list) and edges and isinstance(edges[0], dict) else document


def read(grid: Grid, options: Options) -> Answers | None:
    header = grid.row_with("head", "tail", "label")
    header = grid.row_with("head", "tail", "weight") if header is None else header
    if header is None:
        return None
    table = table_below(grid, header, options)
    column = {folded(text): index for index, text in enumerate(table.headings)}
    if "ddate" in column:
        table.drop(np.flatnonzero(table.codes[:, column["ddate"]] > BLANK).tolist(), "deleted")
    conflicts = (
        _keep_one_kind(table, column["invitation"])
        if "invitation" in column
        else np.zeros(len(table.codes), bool)
    )
    labelled = "weight" not in column or (
        "label" in column and (table.codes[~conflicts, column["label"]] > BLANK).any()
    )
    answer = column["label" if labelled else "weight"]
    table.words, table.codes = [*table.words, "conflict"], table.codes.copy()
    table.codes[conflicts, answer] = len(table.words) - 1
    turned = Contents(table).column(column["head"]).kind is Kind.ADDRESS
    agent, chore = (column["head"], column["tail"]) if turned else (column["tail"], column["head"])
    # A conflict overrules a bid on the same paper.
    pairs = table.codes[:, agent].astype(np.int64) << 32 | table.codes[:, chore]
    table.codes[np.isin(pairs, pairs[conflicts]), answer] = len(table.words) - 1
    answers = pivoted(table, Columns(agent, chore, answer))
    return replace(answers, better="higher", unsaid="Neutral" if labelled else "0")


def _keep_one_kind(table: Table, invitation: int) -> Any:
    """Drop all edges but conflicts and either bids or scores, and return which of the rest are conflicts."""
    codes = np.unique(table.codes[:, invitation])
    kinds = [text.rpartition("/")[2] for text in table.texts(codes)]

    def edges(ending: str) -> Any:
        return np.isin(table.codes[:, invitation], codes[[folded(kind).endswith(ending) for kind in kinds]])

    answers = edges("bid") if edges("bid").any() else edges("score")
    if not answers.any() and not all(folded(kind) == "conflict" for kind in kinds):
        raise InputError(
            f"These OpenReview edges are {listing(list(map(quoted, kinds)))}. Export bids or scores."
        )
    table.drop(np.flatnonzero(~answers & ~edges("conflict")).tolist(), "another kind of edge")
    return edges("conflict")
