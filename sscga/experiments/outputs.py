"""The tables and charts that every experiment writes."""

import math
import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, Literal

import numpy as np

from sscga.experiments.gate import unsolved
from sscga.experiments.records import Experiment, Record, Summary
from sscga.experiments.significance import LEVEL, contests
from sscga.formats.output import ensure_writable
from sscga.formats.sheets import write_csv
from sscga.report.table import Column, Table, write_table

_MOST_CHARTS = 30
_MOST_TRACES = 30
_CHARTS = "convergence-[0-9][0-9]-*.png"
_INSTANT = 1e-6

_COLUMNS = (
    Column("instance", "Instance"),
    Column("solver", "Solver"),
    Column("runs", "Runs"),
    Column("no_plan", "No plan"),
    Column("best", "Best"),
    Column("mean", "Mean"),
    Column("std", "Std", ",.4g"),
    Column("cv", "CV", ".4f"),
    Column("mean_gap", "Mean gap", ".3%"),
    Column("reference_kind", "Gap to"),
    Column("hits", "Hits"),
    Column("hit_rate", "Hit rate", ".0%"),
    Column("points", "Front points", ",.1f"),
    Column("seconds", "Time (s)", ",.3f"),
    Column("seconds_to_best", "To best (s)", ",.3f"),
    Column("speed_up", "Speed-up", ",.1f"),
)


def experiment_table(experiment: Experiment) -> Table:
    return summary_table(experiment.name, [asdict(row) for row in experiment.summary])


def summary_table(title: str, rows: list[dict[str, Any]], notes: Sequence[str] = ()) -> Table:
    """Columns with nothing in them are not shown, though CSV always has them all."""
    rows = [row | {"no_plan": unsolved(row) or None} for row in rows]
    columns = [item for item in _COLUMNS if any(row.get(item.key) is not None for row in rows)]
    if any(row["no_plan"] for row in rows):
        notes = [
            *notes,
            "Objectives and gaps cover the runs with a plan; hit rates cover all runs.",
        ]
    if any(row["solved"] and row["best"] is None for row in rows):
        notes = [*notes, "A front has no single objective, and so no gap: its points are counted."]
    return Table("summary", title, columns, rows, notes)


def wilcoxon_table(experiment: Experiment) -> Table:
    columns = [
        *(Column(key, key.capitalize()) for key in ("first", "second")),
        Column("paired_by", "Paired by"),
        *(Column(key, key.capitalize()) for key in ("wins", "ties", "losses")),
        Column("p_value", "p", ".3g"),
        Column("p_holm", "Holm's p", ".3g"),
        Column("better", f"Better at {LEVEL:.0%}"),
    ]
    rows = [asdict(contest) for contest in contests(experiment)]
    return Table("wilcoxon", "Wilcoxon signed-rank tests of the objective", columns, rows)


def check_outputs(folder: Path, inputs: Sequence[Path]) -> None:
    """Refuse, before the first run, a table that cannot be written or would replace an input."""
    for name in ("runs.csv", "summary.csv", "summary.md", "summary.tex"):
        ensure_writable(folder / name, inputs)


def write_tables(experiment: Experiment) -> None:
    write_runs(experiment)
    write_table(experiment_table(experiment), experiment.folder)


def write_runs(experiment: Experiment) -> None:
    keys = [item.name for item in fields(Record) if item.name != "key"]
    rows = (
        [*(getattr(run, key) for key in keys), f"runs/{run.key}.json"] for run in experiment.runs
    )
    write_csv(experiment.folder / "runs.csv", [*keys, "file"], rows)


def write_comparisons(experiment: Experiment) -> None:
    """The tests and charts that set solvers side by side, in place of an earlier config's."""
    from sscga.report import plots

    folder = experiment.folder
    for pattern in ("wilcoxon.csv", "wilcoxon.md", "wilcoxon.tex", "profile.png", _CHARTS):
        for stale in folder.glob(pattern):
            stale.unlink()
    if (tests := wilcoxon_table(experiment)).rows:
        write_table(tests, folder)
    if times := _times_to_reference(experiment):
        profile = plots.performance_profile(
            times, title="Performance profile", of="Expected time to the reference value"
        )
        plots.save(profile, folder / "profile.png")
    scored = dict.fromkeys(row.instance for row in experiment.summary if row.best is not None)
    for number, instance in enumerate(list(scored)[:_MOST_CHARTS], 1):
        rows = [row for row in experiment.summary if row.instance == instance]
        figure = plots.convergence(
            {row.solver: median_trace(experiment, instance, row.solver) for row in rows},
            title=f"Convergence on {instance}",
            y_label="Median objective",
            reference=(f"reference ({rows[0].reference_kind})", rows[0].reference or 0.0),
            log_x=True,
            zoom=True,
        )
        name = re.sub(r"[^A-Za-z0-9]+", "-", instance)[:60].strip("-")
        plots.save(figure, folder / f"convergence-{number:02}-{name}.png")


def median_trace(
    experiment: Experiment, instance: str, solver: str, by: Literal["time", "iteration"] = "time"
) -> list[tuple[float, float]]:
    """The median of the runs' best objectives so far, from when most of the runs have a plan."""
    traces = []
    for run in experiment.runs_of(instance, solver)[:_MOST_TRACES]:
        steps = np.reshape(experiment.result(run).trace, (-1, 3))
        if run.objective is not None:
            # The plan that a run ends with may be better than the last that it reported.
            steps = np.vstack([steps, [run.seconds, steps[:, 1].max(initial=0), run.objective]])
        traces.append((steps[:, 0 if by == "time" else 1], np.append(np.inf, steps[:, 2])))
    moments = np.unique(np.concatenate([when for when, _ in traces]))
    if not len(moments):
        return []
    so_far = [best[np.searchsorted(when, moments, side="right")] for when, best in traces]
    medians = np.median(so_far, axis=0)
    # The line ends with the median run, unless a longer one still moves it.
    ends = [when.max(initial=0) for when, _ in traces]
    end = max(np.quantile(ends, 0.5, method="higher"), moments[medians.argmin()])
    shown = (medians < np.inf) & (moments <= end)
    return list(zip(moments[shown].tolist(), medians[shown].tolist(), strict=True))


def _times_to_reference(experiment: Experiment) -> dict[str, list[float]]:
    """Time to best over hit rate, [solver][instance]: the time of restarting until a hit."""
    rows = {(row.solver, row.instance): row for row in experiment.summary}
    scored = dict.fromkeys(row.instance for row in experiment.summary if row.hits is not None)
    solvers = dict.fromkeys(solver for solver, instance in rows if instance in scored)

    def expected(row: Summary | None) -> float:
        if row is None or not row.hit_rate:
            return math.inf
        return max(_INSTANT, row.seconds_to_best or row.seconds or 0.0) / row.hit_rate

    return {solver: [expected(rows.get((solver, name))) for name in scored] for solver in solvers}
