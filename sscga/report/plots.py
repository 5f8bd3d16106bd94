"""The charts of experiments. Each function returns a figure, and ``save`` writes it as a PNG."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    PercentFormatter,
)

from sscga.formats.output import atomic

Points = Sequence[Sequence[float]]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = ("o", "^", "s", "D", "v", "P")
_GREY, _GRID = "#777777", "#E5E5E5"
_NUMBER = "{:,.10g}"


def bars(
    groups: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    *,
    title: str,
    x_label: str = "",
    y_label: str,
    log: bool = False,
) -> Figure:
    """One bar for each series in each group. None leaves a bar out."""
    figure, axes = _canvas(title, x_label, y_label, min(14.0, max(7.0, 0.5 * len(groups))))
    width, middles = 0.8 / max(1, len(series)), np.arange(len(groups))
    for position, (name, colour) in enumerate(zip(series, cycle(_COLOURS))):
        heights = [math.nan if value is None else value for value in series[name]]
        offset = (position + 0.5) * width - 0.4
        # The edge makes a bar of zero show, where a missing one does not.
        style: dict[str, Any] = {"color": colour, "edgecolor": colour, "linewidth": 2}
        axes.bar(middles + offset, heights, 0.8 * width, label=_plain(name), **style)
    axes.set_xticks(middles, list(map(_plain, groups)))
    if len(groups) * max(map(len, groups), default=0) > 9 * figure.get_figwidth():
        for label in axes.get_xticklabels():
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    axes.grid(False, axis="x")
    axes.spines["bottom"].set(color=_GRID, zorder=0)
    _scale(axes, "y", log)
    return _with_legend(figure)


def convergence(
    curves: Mapping[str, Points],
    *,
    title: str,
    x_label: str = "Seconds",
    y_label: str = "Objective",
    reference: tuple[str, float] | None = None,
    log_x: bool = False,
    zoom: bool = False,
) -> Figure:
    """Step lines through ``(time or iteration, value)`` points, and a named level to reach.

    ``zoom`` cuts off first values so poor that they would flatten the rest.
    """
    figure, axes = _canvas(title, x_label, y_label)
    for (name, points), style in zip(curves.items(), _line_styles(), strict=False):
        if len(points):
            x, y = np.transpose(points)
            axes.step(x, y, where="post", label=_plain(name), marker="o", markevery=[-1], **style)
    if reference:
        axes.axhline(reference[1], label=_plain(reference[0]), color=_GREY, ls=":", zorder=1)
    ends = [points[-1][1] for points in curves.values() if len(points)]
    if zoom and ends:
        low = axes.dataLim.ymin
        height = max(2 * (max(ends) - low), 0.1 * abs(low))
        if 0 < height < axes.dataLim.height:
            axes.set_ylim(low - 0.05 * height, low + height)
    _scale(axes, "x", log_x)
    _scale(axes, "y", False)
    return _with_legend(figure)


def fronts(
    series: Mapping[str, Points],
    *,
    title: str,
    x_label: str,
    y_label: str,
    reference: tuple[str, Points] | None = None,
) -> Figure:
    """Hollow markers at ``(x, y)`` points, so that ties show, over a named true front."""
    figure, axes = _canvas(title, x_label, y_label)
    if reference and len(reference[1]):
        x, y = np.transpose(sorted(map(tuple, reference[1])))
        axes.plot(x, y, ".-", label=_plain(reference[0]), color=_GREY, linewidth=0.8)
    for name, colour, marker in zip(series, cycle(_COLOURS), cycle(_MARKERS)):
        x, y = np.reshape(series[name], (-1, 2)).T
        axes.plot(x, y, marker, label=_plain(name), color=colour, fillstyle="none", markersize=7)
    _scale(axes, "x", False)
    _scale(axes, "y", False)
    return _with_legend(figure)


def performance_profile(costs: Mapping[str, Sequence[float]], *, title: str, of: str) -> Figure:
    """Dolan and More's profile of each solver's positive cost on each problem; inf is a miss."""
    figure, axes = _canvas(title, f"{of}, as a multiple of the least", "Share of instances")
    table = np.array(list(costs.values()), float)
    solved = np.isfinite(table)
    ratios = np.divide(table, table.min(axis=0), out=np.full(table.shape, np.inf), where=solved)
    end = 2 * ratios[solved].max(initial=1.0)
    for name, own, style in zip(costs, ratios, _line_styles(), strict=False):
        x = np.unique([1.0, *own[np.isfinite(own)], end])
        axes.step(x, (own <= x[:, None]).mean(axis=1), where="post", label=_plain(name), **style)
    _scale(axes, "x", True)
    axes.set(xlim=(1, end), ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return _with_legend(figure)


def save(figure: Figure, path: Path) -> None:
    """The same figure gives the same bytes."""
    with atomic(path) as temporary, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(temporary, format="png", dpi=110, metadata={"Software": None})


def _canvas(title: str, x_label: str, y_label: str, width: float = 7.0) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, 4.2), layout="constrained")
    axes = figure.add_subplot(xlabel=_plain(x_label), ylabel=_plain(y_label), axisbelow=True)
    axes.set_title(_plain(title), loc="left", fontsize=11, fontweight="bold", wrap=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=_GRID)
    axes.tick_params(labelsize=9)
    return figure, axes


def _scale(axes: Axes, name: str, log: bool) -> None:
    """Ticks are whole figures: an offset or an exponent in a corner is easily missed."""
    axis = getattr(axes, f"{name}axis")
    if log and axis.get_data_interval()[1] > 0:
        axes.set(**{f"{name}scale": "log"})
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
        axis.set_minor_formatter(NullFormatter())
    else:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _NUMBER.format(value)))


def _with_legend(figure: Figure) -> Figure:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        columns = max(1, min(len(labels), 80 // (8 + max(map(len, labels)))))
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
    return figure


def _line_styles() -> Iterator[dict[str, Any]]:
    for colour, dash in zip(cycle(_COLOURS), cycle(_DASHES)):
        yield {"color": colour, "linestyle": dash, "linewidth": 1.8}


def _plain(text: str) -> str:
    """Matplotlib reads ``$`` as mathematics, and hides a label that starts with ``_``."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
