"""What ``solve`` and ``frontier`` share: live progress, then files, text and an exit code."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sscga.cli.options import Json
from sscga.core.errors import InputError

if TYPE_CHECKING:
    from sscga.core.instance import Instance
    from sscga.core.result import Result


@dataclass(frozen=True)
class Outputs:
    """Where the answer goes."""

    as_json: Json = False
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Also write the result as .json, .csv or .xlsx."),
    ] = None
    report: Annotated[
        Path | None, typer.Option(metavar="F.html", help="Also write a self-contained page.")
    ] = None

    def check(self, source: Path) -> None:
        """Refuse now what could not be written after a long search."""
        for flag, path, suffixes in (
            ("--out", self.out, (".json", ".csv", ".xlsx")),
            ("--report", self.report, (".html", ".htm")),
        ):
            if path is not None:
                check_output(flag, path, suffixes, source)

    def deliver(self, instance: "Instance", search: Callable[[], "Result"]) -> None:
        """Hand over what a search finds, even if Ctrl-C ends it, and exit accordingly."""
        from sscga.core.result import Interrupted
        from sscga.report.terminal import describe

        try:
            result = search()
        except Interrupted as stop:
            result = stop.result
        # Files first, since the reader of a pipe may leave; but a full disk must not hide the plan.
        try:
            self._write(instance, result)
        finally:
            print(json.dumps(result.to_dict()) if self.as_json else describe(instance, result))
            sys.stdout.flush()
        if result.interrupted or not result.has_plan:
            raise typer.Exit(130 if result.interrupted else 3)

    def _write(self, instance: "Instance", result: "Result") -> None:
        if self.out:
            from sscga.formats.results import write_result

            write_result(result, self.out)
        if self.report:
            from sscga.formats.output import write_text
            from sscga.report.html.page import render

            write_text(self.report, render(instance, result))


def check_output(flag: str, path: Path, suffixes: tuple[str, ...], source: Path) -> None:
    from sscga.formats.output import ensure_writable

    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} must end in {' or '.join(suffixes)}", flag)
    ensure_writable(path, [source])


@contextmanager
def live_status() -> Iterator[Callable[[str], None]]:
    """Yield a way to say how far the work is. It shows on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as progress:
        task = progress.add_task("searching")
        yield lambda text: progress.update(task, description=f"{text}  (Ctrl-C keeps it)")
