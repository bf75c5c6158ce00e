"""Two series of events along time."""

from typing import Any

import pandas as pd

from coincide._base.errors import CoincideError
from coincide._output.plots.canvas import BLUE, GREY, RED, Figure, canvas

_LIGHT = {RED: "#f3d2b8", BLUE: "#b8d8e9"}
_MOST_GROUPS, _MOST_SERIES = 6, 12
_MOST_DATES = 12  # with more events than this, their times are not written out


def coincidences(marked: pd.DataFrame, name_a: str, name_b: str, per: str | None) -> Figure:
    """A panel for precursors and one for triggers, from the rows of coin_eca_events; with `per`, for each group."""
    groups = [(f"{key}: ", rows) for key, rows in marked.groupby(per, dropna=False)] if per else [("", marked)]
    if len(groups) > _MOST_GROUPS:
        raise CoincideError(f"per gives {len(groups)} groups, and the plot holds {_MOST_GROUPS}. Choose some first.")
    groups = groups or [("", marked)]
    with canvas(9, 4.2 * len(groups)) as figure:
        panels = iter(figure.subplots(2 * len(groups), sharex=True))
        for prefix, rows in groups:
            for role, title in (
                ("a", f"Precursor rate {{}} events of {name_a} follow one of {name_b}"),
                ("b", f"Trigger rate {{}} events of {name_b} are followed by one of {name_a}"),
            ):
                axes, own = next(panels), rows[rows["role"] == role]
                hits = int(own["coincided"].sum())
                rate = f"{hits / len(own):.2f}" if len(own) else "undefined"
                axes.set_title(prefix + title.replace("{}", f"{rate}: {hits} of {len(own)}", 1))
                for track, level, colour in (("a", 1, RED), ("b", 0, BLUE)):
                    events = rows[rows["role"] == track]
                    dark = events["coincided"] & (track == role)
                    for chosen, shade in ((~dark, _LIGHT[colour]), (dark, colour)):
                        width = 3.5 if len(events) <= 60 else 1.2
                        axes.vlines(events["time"][chosen], level - 0.36, level + 0.36, shade, lw=width)
                if len(own) <= _MOST_DATES:
                    _write_times(axes, own["time"], above=role == "a")
                axes.set_yticks([1, 0], [f"A: {name_a}", f"B: {name_b}"])
                axes.set_ylim(-0.9, 1.9)
                axes.spines["left"].set_visible(False)
                axes.tick_params(axis="y", length=0)
        figure.supxlabel("Dark: coincided", fontsize=8, color="dimgrey")
    return figure


def _write_times(axes: Any, times: pd.Series, above: bool) -> None:
    """Each event's time beside its bar, unless it would run into the one before."""
    written = None
    for time, text in zip(times, times.astype(str), strict=True):
        if written is None or (time - written) / (times.max() - times.min()) > 0.008 * len(text):
            axes.text(time, 1.45 if above else -0.45, text, ha="center", va="bottom" if above else "top", fontsize=6)
            written = time


def measurements(steps: pd.DataFrame, per: str | None) -> Figure:
    """A panel for each series of each group: its values, its threshold, and its events, also as bars beneath."""
    series = list(steps.groupby(["grp", "series"], dropna=False))
    if not 1 <= len(series) <= _MOST_SERIES:
        raise CoincideError(f"There are {len(series)} series, and the plot holds 1 to {_MOST_SERIES}. Name some.")
    with canvas(9, 0.6 + 1.7 * len(series)) as figure:
        panels = figure.subplots(len(series), sharex=True, squeeze=False)[:, 0]
        for axes, ((group, name), rows) in zip(panels, series, strict=True):
            events, cuts = rows[rows["event"].astype(float) > 0], rows["threshold"].astype(float)
            axes.plot(rows["time"], rows["value"].astype(float), color=GREY, lw=1 if len(rows) < 300 else 0.6)
            axes.plot(events["time"], events["value"].astype(float), "o", color=RED, ms=4 if len(events) < 50 else 2.5)
            axes.vlines(events["time"], 0, 0.06, RED, lw=1, transform=axes.get_xaxis_transform())
            axes.margins(0.01, 0.12)
            beyond = ""
            if cuts.nunique() == 1:
                axes.axhline(cuts.max(), color=BLUE, lw=1, ls="--")
                beyond = f" at or beyond {cuts.max():.4g}"
            elif cuts.nunique():
                axes.step(rows["time"], cuts, where="mid", color=BLUE, lw=1, ls="--")
                beyond = " at or beyond their season's quantile"
            axes.set_title(f"{f'{group}: ' if per else ''}{name}, with {len(events):,} events{beyond}")
    return figure
