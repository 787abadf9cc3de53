"""Asking the user what a file means, where there is a terminal to ask on."""

import sys
from collections.abc import Mapping
from typing import Any

from bichores.cli.terminal import working
from bichores.files.advice import OPEN_COST, worded
from bichores.files.doubts import Doubt
from bichores.files.options import Options
from bichores.files.reading import Reader
from bichores.files.spelling import is_number


def settled(file: str, options: Options, name: str) -> Reader:
    """Read the file, and ask about each doubt until none is left or the user gives no answer."""
    with working(f"Reading {name}"):
        reader = Reader(file, options)
    given: list[str] = []
    while sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        doubt = next((doubt for doubt in reader.doubts if doubt.choices), None)
        if doubt is None or (keywords := _answer(doubt, reader.options)) is None:
            break
        given.append(options.spell_all(keywords))
        with working(f"Reading {name}"):
            reader.amend(keywords)
    if given:
        print(f"Next time, add: {' '.join(given)}\n", file=sys.stderr)
    return reader


def _answer(doubt: Doubt, options: Options) -> Mapping[str, Any] | None:
    """The keywords of the offer that the user picks, with any costs filled in."""
    print(worded(doubt, options, numbered=True), file=sys.stderr)
    offers = {str(number): offer for number, offer in enumerate(doubt.choices, 1)}
    try:
        while (number := _line("Which is meant? Type its number, or nothing if none is: ")) not in offers:
            pass
        keywords = dict(offers[number].keywords)
        if "scale" in keywords:
            keywords["scale"] = OPEN_COST.sub(
                lambda found: f"{found[1]}={_cost(found[1])}", keywords["scale"]
            )
    except EOFError:
        return None
    return keywords


def _cost(answer: str) -> str:
    prompt = f'The cost of "{answer}"? Type a number, 0 or more, or "conflict": '
    while (cost := _line(prompt)) != "conflict" and (not is_number(cost) or cost.startswith("-")):
        pass
    return cost


def _line(prompt: str) -> str:
    """What the user types. An empty line ends the questions, as the end of the input does."""
    print(prompt, end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline().strip()):
        raise EOFError
    return line
