"""Child processes for the native solvers.

HiGHS cannot be interrupted, and every solver can overrun its time limit, print or crash. A
process can be stopped at any moment. One that finishes its work is kept for the next solve.
"""

import atexit
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple, cast

_POLL_SECONDS = 0.005


class Reply(NamedTuple):
    """``kind`` is ready, news, done, failed or silence; ``seconds`` count from the request."""

    kind: str
    content: Any = None
    seconds: float = 0.0


class Child:
    """A process that runs ``worker``. HiGHS fixes its number of threads once for a process."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.ready = False
        self._folder = tempfile.mkdtemp(prefix="sscga-mip-")
        self._replies: SimpleQueue[Reply] = SimpleQueue()
        # Not multiprocessing: its daemonic workers, such as Dask's, may not have children.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sscga.mip.worker", self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self.requests = cast(IO[bytes], self.process.stdin)
        threading.Thread(target=self._listen, daemon=True).start()
        _LIVING.add(self)

    def send(self, request: object) -> None:
        # If the process has died, its last reply says so.
        with suppress(OSError):
            pickle.dump(request, self.requests, pickle.HIGHEST_PROTOCOL)
            self.requests.flush()

    def receive(self) -> Reply:
        """The next reply or, after a moment, silence."""
        try:
            return self._replies.get(timeout=_POLL_SECONDS)
        except Empty:
            return Reply("silence")

    def release(self) -> None:
        _IDLE[self.threads].append(self)

    def stop(self) -> None:
        _LIVING.discard(self)
        self.process.kill()
        with suppress(OSError):
            self.requests.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _listen(self) -> None:
        pipe = cast(IO[bytes], self.process.stdout)
        with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self.process.kill()
        code = self.process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
        self._replies.put(Reply("failed", f"its process ended with code {code}; is memory short?"))


_LIVING: set[Child] = set()
_IDLE: defaultdict[int, list[Child]] = defaultdict(list)


def acquire(threads: int) -> Child:
    """An idle child, or a new one. The caller must ``release`` or ``stop`` it."""
    while True:
        try:
            child = _IDLE[threads].pop()
        except IndexError:
            return Child(threads)
        if child.process.poll() is None:
            return child
        child.stop()


@atexit.register
def _stop_all() -> None:
    for child in list(_LIVING):
        child.stop()


def _disown() -> None:
    """A fork must neither use its parent's children nor hold their pipes open."""
    with Path(os.devnull).open("wb") as nowhere:
        for child in _LIVING:
            os.dup2(nowhere.fileno(), child.requests.fileno(), inheritable=False)
    _LIVING.clear()
    _IDLE.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)
