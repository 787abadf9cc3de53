"""Tables for Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape

_MOST_ROWS = 60


def html_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Every cell is escaped text. The class keeps MathJax from reading dollar signs in names."""

    def line(cells: Sequence[str], tag: str) -> str:
        inside = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{inside}</tr>"

    rows = list(rows)
    body = [line(row, "td") for row in rows[:_MOST_ROWS]]
    if len(rows) > _MOST_ROWS:
        body.append(line([f"and {len(rows) - _MOST_ROWS:,} more"], "td"))
    return f'<table class="tex2jax_ignore mathjax_ignore">{line(header, "th")}{"".join(body)}</table>'
