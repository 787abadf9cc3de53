"""What a campaign and its worker processes say to each other, as pickles over a pipe.

A worker is sent a `Plan`, and answers `Ready`. It is then sent one `Search`, or `Examine` again and
again. It announces each `Case` before it runs it, so that a death or a hang has a culprit, and
then sends the `Outcome`. An exception that it sends is raised in the campaign.
"""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from fuzz.case import Case


class Ready:
    """The code under test is loaded."""


@dataclass(frozen=True)
class Search:
    """Run batches until one has a finding, as worker `index` of `count`."""

    seed: int
    index: int
    count: int


@dataclass(frozen=True)
class Examine:
    case: Case
    patience: float


def send(pipe: IO[bytes], message: object) -> None:
    """Whether the other side has gone shows when its messages end, so it is no error here."""
    with suppress(OSError):
        pipe.write(pickle.dumps(message))
        pipe.flush()


def received(pipe: IO[bytes]) -> Iterator[object]:
    with suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            yield pickle.load(pipe)
