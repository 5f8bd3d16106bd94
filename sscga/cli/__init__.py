"""The ``sscga`` command. Each command parses, calls the API and prints.

Command modules import the rest of the package only when they run, so that ``--help`` is instant.
"""

import gc
import io
import sys


def main() -> None:
    # Importing Numba makes many objects and no garbage, so looking for it only slows a short run.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not cost the user the answer.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from sscga.cli.app import app

        app(prog_name="sscga")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
