"""A short document in plain text, Markdown or LaTeX. Any string but `Math` is shown as text."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from bichores.model.exact import printable

_WIDTH = 100
_TIE = "\N{INVISIBLE SEPARATOR}"  # Stands for a space at which a line of plain text may not break.
_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=15mm]{geometry}
\usepackage{graphicx,iftex}
% pdfLaTeX has no font for most of Unicode, so it shows such a character by its number.
\ifPDFTeX \newcommand{\glyph}[2]{[U+#1]} \else \newcommand{\glyph}[2]{#2} \fi
\newcommand{\fitted}[1]{{\centering\sbox0{\small#1}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\box0}\else\leavevmode\box0\fi\par}}
\newcommand{\step}[2]{{\parskip=0pt\leftskip=\dimexpr 1.2em*#1+1em\relax\noindent\llap{$\bullet$\ }#2\par}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\pagestyle{empty}
\begin{document}
"""
_LATEX_SIGNS = {
    **{sign: "\\" + sign for sign in "#$%&{}"},
    **{sign: rf'\texttt{{\char"{ord(sign):X}}}' for sign in '\\^~_<>|"`'},
    **{sign: f"{{{sign}}}" for sign in "[]*-"},
}


class Math(str):
    """Words of ours, with formulas such as `$a_12 <= 3$` between dollar signs. It holds no user's text."""


class Document:
    """Blocks in Markdown, as GitHub and Jupyter show it. The other formats say where they differ."""

    _HEADING = "**%s.** "

    def __init__(self) -> None:
        self._blocks: list[str] = []

    def __str__(self) -> str:
        return "\n\n".join(self._blocks).replace(_TIE, " ") + "\n"

    def paragraph(self, line: str, heading: str = "") -> None:
        self._blocks.append(self._fitted((self._HEADING % heading if heading else "") + self._inline(line)))

    def outline(self, items: Iterable[tuple[int, str]]) -> None:
        """Add items, each with the depth to which it is indented."""
        self._blocks.append("\n".join(self._item(depth, self._inline(line)) for depth, line in items))

    def table(self, rows: Iterable[Sequence[str]], has_header: bool = True) -> None:
        cells = [list(map(self._inline, row)) for row in rows]
        self._blocks.append("\n".join(self._grid(cells, has_header)))

    def command(self, text: str) -> None:
        """Add a line that is to be typed into a shell."""
        self._blocks.append(f"    {printable(text)}")

    def _inline(self, line: str) -> str:
        pieces = line.split("$") if isinstance(line, Math) else [printable(line)]
        return "".join(self._formula(text) if at % 2 else self._words(text) for at, text in enumerate(pieces))

    def _words(self, text: str) -> str:
        return re.sub(r"[\\`*_{}\[\]<>|$&#~!@:]", r"\\\g<0>", text)

    def _formula(self, text: str) -> str:
        return re.sub(r"_(\d\d+)", r"_{\1}", f"${text}$").replace("<=", r"\le").replace(">=", r"\ge")

    def _fitted(self, text: str, start: str = "") -> str:
        return start + text

    def _item(self, depth: int, text: str) -> str:
        return self._fitted(text, "  " * depth + "- ")

    def _grid(self, rows: list[list[str]], has_header: bool) -> list[str]:
        header, *body = rows if has_header else [[""] * len(rows[0]), *rows]
        return [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body)]


class Text(Document):
    """For a terminal."""

    _HEADING = "%s. "

    def _words(self, text: str) -> str:
        return text

    def _formula(self, text: str) -> str:
        return re.sub(r"_(?=\d)", "", text).replace(" ", _TIE)

    def _fitted(self, text: str, start: str = "") -> str:
        return textwrap.TextWrapper(_WIDTH, start, " " * len(start), break_on_hyphens=False).fill(text)

    def _grid(self, rows: list[list[str]], has_header: bool) -> list[str]:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


class Latex(Document):
    """A whole document, which needs only what every LaTeX installation has."""

    _HEADING = r"\textbf{%s.} "

    def __str__(self) -> str:
        return f"{_PREAMBLE}{super().__str__()}\\end{{document}}\n"

    def command(self, text: str) -> None:
        self._blocks.append(rf"\quad\texttt{{{self._inline(text)}}}")

    def _words(self, text: str) -> str:
        return "".join(map(_latex_character, unicodedata.normalize("NFC", text)))

    def _item(self, depth: int, text: str) -> str:
        return rf"\step{{{depth}}}{{{text}}}"

    def _grid(self, rows: list[list[str]], has_header: bool) -> list[str]:
        lines = ["{}" + " & ".join(row) + r" \\" for row in rows]
        if has_header:
            lines.insert(1, r"\hline")
        columns = "l".ljust(len(rows[0]), "c" if has_header else "l")
        return [rf"\fitted{{\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}}"]


def _latex_character(sign: str) -> str:
    base, *accents = list(unicodedata.normalize("NFD", sign))
    is_latin = base.isascii() and sign < "\u0180" and "\N{COMBINING OGONEK}" not in accents
    if is_latin or sign in "ßæÆœŒøØłŁ":
        return _LATEX_SIGNS.get(sign, sign)
    return rf"\glyph{{{ord(sign):04X}}}{{{sign}}}"


FORMATS = {"text": Text, "markdown": Document, "latex": Latex}
