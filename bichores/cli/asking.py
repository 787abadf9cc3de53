"""Asking the user what a file means, where there is a terminal to ask on."""

import sys
from collections.abc import Callable
from contextlib import suppress

from bichores.cli.terminal import working
from bichores.files.advice import OPEN_COST, worded
from bichores.files.options import Options
from bichores.files.reading import Reader
from bichores.files.spelling import is_number


def settled(file: str, options: Options, name: str) -> Reader:
    """Read the file, and ask about each doubt until none is left or the user gives no answer."""
    with working(f"Reading {name}"):
        reader = Reader(file, options)
    given, can_ask = [], sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
    with suppress(EOFError):
        while can_ask and (doubt := next((doubt for doubt in reader.doubts if doubt.choices), None)):
            print(worded(doubt, reader.options, numbered=True), file=sys.stderr)
            offers = {str(number): offer for number, offer in enumerate(doubt.choices, 1)}
            number = _asked("Which is meant? Type its number, or nothing if none is: ", offers.__contains__)
            keywords = dict(offers[number].keywords)
            if "scale" in keywords:
                keywords["scale"] = OPEN_COST.sub(lambda found: _with_cost(found[1]), keywords["scale"])
            given.append(options.spell_all(keywords))
            with working(f"Reading {name}"):
                reader.amend(keywords)
    if given:
        print(f"Next time, add: {' '.join(given)}\n", file=sys.stderr)
    return reader


def _with_cost(answer: str) -> str:
    prompt = f'The cost of "{answer}"? Type a number, 0 or more, or "conflict": '
    cost = _asked(prompt, lambda text: text == "conflict" or (is_number(text) and not text.startswith("-")))
    return f"{answer}={cost}"


def _asked(prompt: str, is_valid: Callable[[str], bool]) -> str:
    """The first valid line that the user types. An empty one raises `EOFError`, as the input's end does."""
    while True:
        print(prompt, end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline().strip()):
            raise EOFError
        if is_valid(line):
            return line
