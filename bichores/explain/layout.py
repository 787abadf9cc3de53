"""A short document, and its three forms: plain text, Markdown and LaTeX. A string is always shown as text."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from bichores.model.exact import printable

WIDTH = 100


class Math(NamedTuple):
    """A formula of ours, in which `a_12` has a subscript and `<=` and `>=` are signs."""

    source: str


Line = Sequence[str | Math]


class Paragraph(NamedTuple):
    """Running text, after an optional heading of a word or two."""

    heading: str
    line: Line


class Tabular(NamedTuple):
    """A table. Without a header, it is a list whose columns line up."""

    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]


class Outline(NamedTuple):
    """Items, each with the depth to which it is indented."""

    items: Sequence[tuple[int, Line]]


class Command(NamedTuple):
    """A line to be typed into a shell."""

    text: str


Block = Paragraph | Tabular | Outline | Command


def as_text(blocks: Iterable[Block]) -> str:
    """For a terminal."""

    def inline(line: Line) -> str:
        pieces = (
            re.sub(r"_(?=\d)| ", _tied, p.source) if isinstance(p, Math) else printable(p) for p in line
        )
        return "".join(pieces)

    def shown(block: Block) -> str:
        if isinstance(block, Paragraph):
            return _wrapped(f"{block.heading}. " * bool(block.heading) + inline(block.line))
        if isinstance(block, Outline):
            return "\n".join(_wrapped(inline(line), "  " * depth + "- ") for depth, line in block.items)
        if isinstance(block, Command):
            return f"    {printable(block.text)}"
        rows = [list(map(inline, row)) for row in (block.header, *block.rows) if row]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    return "\n\n".join(map(shown, blocks)).replace(_TIE, " ") + "\n"


def as_markdown(blocks: Iterable[Block]) -> str:
    """With tables and formulas as GitHub and Jupyter show them."""

    def inline(line: Line) -> str:
        return _joined(line, lambda text: re.sub(r"[\\`*_{}\[\]<>|$&#~!@:]", r"\\\g<0>", text))

    def shown(block: Block) -> str:
        if isinstance(block, Paragraph):
            return f"**{block.heading}.** " * bool(block.heading) + inline(block.line)
        if isinstance(block, Outline):
            return "\n".join("  " * depth + f"- {inline(line)}" for depth, line in block.items)
        if isinstance(block, Command):
            return f"    {printable(block.text)}"
        header = list(map(inline, block.header)) or [""] * len(block.rows[0])
        rows = [header, ["---"] * len(header), *(list(map(inline, row)) for row in block.rows)]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)

    return "\n\n".join(map(shown, blocks)) + "\n"


def as_latex(blocks: Iterable[Block]) -> str:
    """A whole document, which needs only what every LaTeX installation has."""

    def inline(line: Line) -> str:
        return _joined(line, _latex_text)

    def shown(block: Block) -> str:
        if isinstance(block, Paragraph):
            return rf"\textbf{{{block.heading}.}} " * bool(block.heading) + inline(block.line)
        if isinstance(block, Outline):
            return "\n".join(rf"\step{{{depth}}}{{{inline(line)}}}" for depth, line in block.items)
        if isinstance(block, Command):
            return rf"\quad\texttt{{{_latex_text(printable(block.text))}}}"
        rows = ["{}" + " & ".join(map(inline, row)) + r" \\" for row in (block.header, *block.rows) if row]
        count = len(block.rows[0])
        columns = "l" + "c" * (count - 1) if block.header else "l" * count
        rows[1:1] = [r"\hline"] if block.header else []
        return "\n".join([rf"\fitted{{\begin{{tabular}}{{{columns}}}", *rows, r"\end{tabular}}"])

    return _PREAMBLE + "\n\n".join(map(shown, blocks)) + "\n\\end{document}\n"


FORMATS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}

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


def _tied(match: re.Match[str]) -> str:
    return "" if match[0] == "_" else _TIE


def _wrapped(text: str, start: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False
    )


def _joined(line: Line, escape: Callable[[str], str]) -> str:
    def formula(source: str) -> str:
        return re.sub(r"_(\d\d+)", r"_{\1}", source).replace("<=", r"\le").replace(">=", r"\ge")

    return "".join(f"${formula(p.source)}$" if isinstance(p, Math) else escape(printable(p)) for p in line)


def _latex_text(text: str) -> str:
    def character(sign: str) -> str:
        base, *accents = list(unicodedata.normalize("NFD", sign))
        is_latin = base.isascii() and sign < "\u0180" and "\N{COMBINING OGONEK}" not in accents
        return (
            _LATEX_SIGNS.get(sign, sign)
            if is_latin or sign in "ßæÆœŒøØłŁ"
            else rf"\glyph{{{ord(sign):04X}}}{{{sign}}}"
        )

    return "".join(map(character, unicodedata.normalize("NFC", text)))
