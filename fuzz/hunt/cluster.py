"""Workers on a Dask cluster. The scheduler gives a lost worker's tasks to the others."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from bichores.cli.terminal import warn
from bichores.errors import InputError
from fuzz.hunt.workers import Workers
from oracle import Undecided

CONNECT_SECONDS = 10


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'bichores[cluster]'") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet. Waiting for some.")
        try:
            yield Workers(partial(client.submit, pure=False), lambda: sum(client.nthreads().values()))
        except (CancelledError, distributed.KilledWorker, distributed.comm.CommClosedError) as error:
            raise Undecided(f"the cluster at {address} gave up: {error}") from None
