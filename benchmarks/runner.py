"""What the experiment runner itself costs: 10,000 tiny runs, with one job and with two."""

import sys
import time
from tempfile import TemporaryDirectory
from typing import Any

import psutil

import sscga
from benchmarks.bench import Bench
from sscga.experiments.runner import Progress
from sscga.report.table import Column, Table

RUNS = 10_000
COLUMNS = (
    Column("jobs", "Jobs"),
    Column("seconds", "Whole command (s)", ".1f"),
    Column("solver_ms", "In the solver (ms a run)", ".2f"),
    Column("overhead_ms", "Overhead (ms a run)", ".2f"),
    Column("pace", "Runs a second", ",.0f"),
    Column("ratio", "Throughput ratio", ".2f"),
    Column("early_mb", "Memory at a tenth (MB)", ".0f"),
    Column("late_mb", "Memory at the end (MB)", ".0f"),
    Column("resume_seconds", "Again, all stored (s)", ".1f"),
)
NOTES = (
    "Overhead is all of the command's time on its jobs' cores outside the solver: starting, "
    "checking each plan, storing, and the tables and plots. Runs a second, and their ratio, count "
    "from the first finished run to the last. Memory is that of the runner and its workers.",
)


def config(runs: int) -> dict[str, Any]:
    tiny = {"model": "carbon-cap", "sites": 8, "customers": 16}
    return {"instances": [{"generate": tiny}], "solvers": ["ga"], "seeds": runs}


def megabytes() -> float:
    runner = psutil.Process()
    return sum(each.memory_info().rss for each in (runner, *runner.children())) / 1e6


def measure(runs: int, jobs: int) -> dict[str, float]:
    marks: dict[int, tuple[float, float]] = {}

    def watch(state: Progress) -> None:
        if state.done in (1, runs // 10, runs):
            marks[state.done] = time.perf_counter(), megabytes()

    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        experiment = sscga.run(config(runs), folder, jobs=jobs, progress=watch)
        ended = time.perf_counter()
        sscga.run(config(runs), folder, jobs=jobs)
        resumed = time.perf_counter()
    if not experiment.passed:
        sys.exit(f"a run failed: {experiment.failures[0].error}")
    solving = sum(run.seconds for run in experiment.runs)
    return {
        "jobs": jobs,
        "seconds": ended - started,
        "solver_ms": 1000 * solving / runs,
        "overhead_ms": 1000 * (jobs * (ended - started) - solving) / runs,
        "pace": (runs - 1) / (marks[runs][0] - marks[1][0]),
        "early_mb": marks[runs // 10][1],
        "late_mb": marks[runs][1],
        "resume_seconds": resumed - ended,
    }


def overhead(_: Bench) -> Table:
    # Compile first, so that neither measurement pays for it.
    sscga.solve(sscga.generate("carbon-cap"), "ga")
    rows = [measure(RUNS, jobs) for jobs in (1, 2)]
    rows = [row | {"ratio": row["pace"] / rows[0]["pace"]} for row in rows]
    return Table("runner", f"The runner on {RUNS:,} tiny runs", COLUMNS, rows, NOTES)
