"""How near the hybrid comes to the reference values, and how soon."""

from statistics import fmean

from benchmarks.bench import Bench, case
from sscga.report.table import Column, Table

# Label, files, whether capacities count, time limit. Without a limit, the search stops by itself.
FAMILIES = (
    ("OR-Library cap71-134", "orlib/cap[0-9]*", False, None),
    ("OR-Library capa-c", "orlib/cap[abc]*", False, None),
    ("M*", "m-star/*", False, None),
    ("Koerkel-Ghosh", "koerkel-ghosh/*", False, 10),
    ("Kochetov-Ivanenko", "hard/*", False, 2),
    ("p-median", "pmed/*", False, 2),
    ("OR-Library, capacitated", "orlib/*", True, 2),
    ("Holmberg", "holmberg/*", True, 2),
    ("Yang", "yang/*", True, 25),
)
# These families' published values are rounded.
ROUNDED = ("m-star/*",)

CASES = {
    "carbon-cap-16x50": 2,
    "carbon-cap-16x50-split": 2,
    "carbon-cap-16x50-max-open": 2,
    "carbon-cap-50x200": 2,
    "carbon-cap-100x1000-split": 5,
    "remanufacturing-20x10x20": 1,
    "remanufacturing-50x20x50": 1,
    "remanufacturing-50x20x50-odd": 5,
    "remanufacturing-200x50x200": 10,
    "inbound-outbound-3": 1,
    "inbound-outbound-5": 1,
    "inbound-outbound-10": 1,
    "inbound-outbound-30": 5,
    "inbound-outbound-100": 20,
}


def public_files(bench: Bench) -> Table | None:
    if bench.data is None:
        return None
    rows = []
    for label, pattern, capacitated, limit in FAMILIES:
        experiment = bench.run(
            bench.public(pattern, capacitated),
            time_limit=limit,
            stop_at_reference=limit is not None,
            tolerance=1e-5 if pattern in ROUNDED else 1e-7,
        )
        runs, summary = experiment.runs, experiment.summary
        rows.append(
            {
                "family": label,
                "files": len(summary),
                "limit": limit,
                "hits": f"{sum(row.hits for row in summary)}/{len(runs)}",
                "gap": fmean(max(row.mean_gap, 0.0) for row in summary),
                "to_best": fmean(run.seconds_to_best for run in runs),
                "longest": max(run.seconds for run in runs),
                "proved": None if limit else fmean(run.status == "optimal" for run in runs),
            }
        )
    columns = (
        Column("family", "Family"),
        Column("files", "Files"),
        Column("limit", "Limit (s)"),
        Column("hits", "Hits"),
        Column("gap", "Mean gap", ".4%"),
        Column("to_best", "Mean time to best (s)", ".3f"),
        Column("longest", "Longest run (s)", ".2f"),
        Column("proved", "Proved", ".0%"),
    )
    return Table("public", "Public instances", columns, rows)


def cases(bench: Bench) -> Table:
    rows = []
    for name, limit in CASES.items():
        experiment = bench.run([case(name)], time_limit=limit)
        (summary,) = experiment.summary
        rows.append(
            vars(summary)
            | {
                "limit": limit,
                "hits": f"{summary.hits}/{summary.runs}",
                "certified": max(1 - run.bound / run.objective for run in experiment.runs),
            }
        )
    columns = (
        Column("instance", "Case"),
        Column("limit", "Limit (s)"),
        Column("reference", "Reference", ",.2f"),
        Column("hits", "As good or better"),
        Column("mean", "Mean", ",.2f"),
        Column("worst", "Worst", ",.2f"),
        Column("cv", "CV", ".4f"),
        Column("certified", "Worst certified gap", ".2%"),
        Column("seconds", "Mean time (s)", ".2f"),
    )
    return Table("cases", "The project's cases", columns, rows)
