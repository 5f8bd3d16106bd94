"""The program that a child process runs: solve each request, and send the news back."""

import os
import pickle
import shutil
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from time import monotonic
from typing import Any

from sscga.mip import native, strict
from sscga.mip.child import Reply


def serve(folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Native solvers print to standard output, so the replies take the pipe away from it.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    requests: SimpleQueue[Any] = SimpleQueue()
    sending, began = threading.Lock(), monotonic()

    def send(kind: str, content: object = None) -> None:
        # If the parent has gone, the listener is about to end this process.
        with sending, suppress(OSError):
            pickle.dump(Reply(kind, content, monotonic() - began), replies)
            replies.flush()

    threading.Thread(target=_listen, args=(requests, folder), daemon=True).start()
    send("ready")
    while True:
        program, options, seconds = requests.get()
        began = monotonic()
        settings = native.Settings(**options, deadline=began + seconds, folder=folder)
        try:
            send("done", strict.solve(program, settings, lambda news: send("news", news)))
        except Exception as error:
            send("failed", str(error) or type(error).__name__)


def _listen(requests: "SimpleQueue[Any]", folder: Path) -> None:
    """The pipe closes however the parent ends, even by ``kill -9``, so no orphan is left."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
