"""Worker processes that may die or hang without harm, and that never outlive their parent, even on `kill -9`.

A worker reads pickled jobs from its standard input, and answers on its standard output with any messages and
then the job's result. It has a process group and a scratch folder of its own, so that whatever it starts or
writes goes with it.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

_MESSAGE, _RESULT, _ERROR = "message", "result", "error"
_PROGRAM = f"import sys; folder, *sys.path = sys.argv[1:]; from {__name__} import serve; serve(folder)"


class WorkerDied(Exception):
    """A worker ended during a job. `status` is negative for a signal, and `note` is the last that it left."""

    def __init__(self, status: int, note: Any) -> None:
        super().__init__(f"was killed by signal {-status}" if status < 0 else f"ended with status {status}")
        self.status, self.note = status, note


class Parent:
    """What a job is given, to reach the process that sent it."""

    def __init__(self, replies: IO[bytes], note_file: IO[bytes]) -> None:
        self._replies, self._note_file = replies, note_file

    def tell(self, message: object) -> None:
        """Add to the parent's `messages`."""
        _send(self._replies, (_MESSAGE, message))

    def leave_note(self, note: object) -> None:
        """Replace this worker's note, which the parent can read even after a hang or a death."""
        self._note_file.seek(0)
        self._note_file.write(pickle.dumps(note))


class ProcessPool:
    """Up to `size` workers, each started when a job needs it. If one dies, all jobs raise `WorkerDied`.

    With `loud`, what the jobs print goes to our standard error. Otherwise it is dropped.
    """

    def __init__(self, size: int, *, loud: bool) -> None:
        self.messages: SimpleQueue[object] = SimpleQueue()
        self._size, self._loud = size, loud
        self._workers: list[_Worker] = []
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._threads = ThreadPoolExecutor(size)  # Each waits for one worker.
        self._deaths: list[WorkerDied] = []

    def submit(self, job: Callable[[Parent], Any]) -> Future[Any]:
        """Run a picklable function in the next idle worker."""
        if len(self._workers) < self._size and not self._deaths:
            self._workers.append(_Worker(loud=self._loud))
            self._idle.put(self._workers[-1])
        return self._threads.submit(self._run, pickle.dumps(job))

    def notes(self) -> list[Any]:
        """The note of each worker that has one."""
        return [note for worker in self._workers if (note := worker.note())]

    def close(self) -> None:
        """End every worker at once, whatever it is doing."""
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.clean_up()

    def _run(self, job: bytes) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(job, self.messages.put)
        except WorkerDied as death:
            self._deaths.append(death)
            for other in self._workers:
                other.kill()
            raise self._deaths[0] from None
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self, *, loud: bool) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="bichores-worker-", ignore_cleanup_errors=True)
        folder = self._scratch.name
        settings = {"TMPDIR": folder, "HYPOTHESIS_STORAGE_DIRECTORY": folder, "PYTHONHASHSEED": "0"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _PROGRAM, folder, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if loud else subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **settings},
            start_new_session=True,
        )
        assert self._process.stdin
        assert self._process.stdout
        self._jobs, self._replies = self._process.stdin, self._process.stdout
        self._is_killed = False

    def run(self, job: bytes, listen: Callable[[object], None]) -> Any:
        _send(self._jobs, job)
        for kind, value in _received(self._replies):
            if kind == _RESULT:
                return value
            if kind == _ERROR:
                raise value
            listen(value)
        raise WorkerDied(self._process.wait(), self.note())

    def note(self) -> Any:
        with suppress(Exception):  # The file may be missing, or half written.
            return pickle.loads(Path(self._scratch.name, "note").read_bytes())
        return None

    def kill(self) -> None:
        if not self._is_killed:  # Later, its number may be that of another process.
            self._is_killed = True
            _kill_group(self._process.pid)
            self._process.kill()

    def clean_up(self) -> None:
        self._process.wait()
        self._replies.close()
        with suppress(OSError):
            self._jobs.close()
        self._scratch.cleanup()


def serve(folder: str) -> None:
    """The main function of a worker."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for all.
    # Standard input and output are kept for the parent. A job reads nothing, and prints to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    del sys.argv[1:]
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_queue_jobs_until_orphaned, args=(requests, jobs, folder), daemon=True).start()
    parent = Parent(replies, Path(folder, "note").open("wb", buffering=0))  # noqa: SIM115
    while True:
        try:
            job = pickle.loads(jobs.get())
            _send(replies, (_RESULT, job(parent)))
        except BaseException as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            _send(replies, (_ERROR, error))


def _queue_jobs_until_orphaned(requests: IO[bytes], jobs: SimpleQueue[bytes], folder: str) -> None:
    """The requests end only if the parent was killed, and then nobody else can clean up."""
    for job in _received(requests):
        jobs.put(job)
    shutil.rmtree(folder, ignore_errors=True)
    _kill_group(os.getpid())
    os._exit(1)


def _kill_group(leader: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def _send(pipe: IO[bytes], message: object) -> None:
    """Whether the other side has gone shows when its messages end, so it is no error here."""
    with suppress(OSError):
        pipe.write(pickle.dumps(message))
        pipe.flush()


def _received(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            yield pickle.load(pipe)
