"""The program that a child process runs: solve each request, and send the news back."""

import shutil
from pathlib import Path
from time import monotonic

from sscga.core.process import Parent
from sscga.mip import native, strict
from sscga.mip.child import Kind, Reply


def serve(folder: str) -> None:
    parent = Parent(tidy_up=lambda: shutil.rmtree(folder, ignore_errors=True))
    began = monotonic()

    def send(kind: Kind, content: object = None) -> None:
        parent.send(Reply(kind, content, monotonic() - began))

    send("ready")
    while True:
        program, options, seconds = parent.receive()
        began = monotonic()
        settings = native.Settings(**options, deadline=began + seconds, folder=Path(folder))
        try:
            send("done", strict.solve(program, settings, lambda news: send("news", news)))
        except Exception as error:
            send("failed", str(error) or type(error).__name__)
