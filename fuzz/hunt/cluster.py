"""Workers on a Dask cluster. The scheduler gives a lost worker's tasks to the others."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from typing import Any

from bichores.cli.terminal import warn
from bichores.errors import InputError
from fuzz.hunt.workers import Workers
from oracle import Undecided

CONNECT_SECONDS = 10


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    if not address.strip():
        raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints.")
    try:
        import distributed
        from distributed.client import ClosedClientError
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'bichores[cluster]'") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            _require_version(client, address, metadata.version("bichores"))
            if not client.nthreads():
                warn(f"The scheduler at {address} has no workers yet. Waiting for some.")
            yield Workers(partial(client.submit, pure=False), lambda: sum(client.nthreads().values()))
        except (CancelledError, ClosedClientError, OSError, distributed.KilledWorker) as error:
            raise Undecided(
                f"the cluster at {address} was lost or gave up ({type(error).__name__})"
            ) from None


def _require_version(client: Any, address: str, ours: str) -> None:
    """Another version might cut or decide the shards differently."""
    try:
        theirs = {client.run_on_scheduler(metadata.version, "bichores")}
        theirs.update(client.run(metadata.version, "bichores").values())
    except metadata.PackageNotFoundError:
        theirs = set()
    if theirs != {ours}:
        raise InputError(f"Install bichores {ours} on the scheduler at {address} and on each of its workers.")
