"""Pictures of alpha and its intervals."""

import numpy as np
import pandas as pd

from coincide._output.plots.canvas import BLUE, GREY, RED, Figure, canvas, shortened

_NAMES = {"blaker": "Blaker", "cp": "Clopper-Pearson", "midp": "mid-P", "midq": "mid-Q", "median": "median"}


def forest(pairs: pd.DataFrame, method: str, level: float) -> Figure:
    """A line for each row of coin_affinity, the largest alpha on top. Only a pair with q <= 0.05 has a colour."""
    pairs = pairs.sort_values("alpha", kind="stable")
    labels = [f"{a} + {b}" for a, b in zip(shortened(pairs["item_a"]), shortened(pairs["item_b"]), strict=True)]
    places, capped = np.arange(len(pairs)), pairs["alpha_capped"].to_numpy(bool)
    is_found = (pairs["q_value"] <= 0.05).to_numpy(bool)
    colours = np.where(is_found, np.where(pairs["alpha"] > 0, RED, BLUE), GREY)
    with canvas(5.5 + 0.06 * max(map(len, labels)), 1.6 + 0.24 * len(pairs)) as figure:
        axes = figure.subplots()
        axes.axvline(0, color=GREY, lw=1)
        axes.hlines(places, pairs["alpha_low"], pairs["alpha_high"], list(colours), lw=1.5)
        axes.scatter(pairs["alpha"][~capped], places[~capped], 26, colours[~capped], zorder=3)
        if capped.any():
            axes.scatter(
                pairs["alpha"][capped], places[capped], 34, "white", marker="D", edgecolors=colours[capped], zorder=3
            )
            axes.plot([], [], "D", mfc="white", mec="dimgrey", label="capped: the data set no limit on this side")
        if not is_found.all():
            axes.plot([], [], "o-", color=GREY, label="may be chance (q > 0.05)")
        if capped.any() or not is_found.all():
            figure.legend(loc="outside lower right", ncols=2)
        found = f"{is_found.sum() or 'none'} beyond chance" + f" (the least q is {pairs['q_value'].min():.2g})" * (
            not is_found.any()
        )
        figure.suptitle(f"The {len(pairs)} pairs with the most evidence: {found}")
        axes.set_yticks(places, labels)
        axes.set(xlabel=f"alpha, with its {100 * level:g}% {_NAMES[method]} interval", ylim=(-0.7, len(pairs) - 0.3))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    return figure


def coverage(table: pd.DataFrame, margins: str, level: float) -> Figure:
    """For each method of coin_coverage, the coverage along alpha, beside its histogram."""
    lowest = min(table["coverage"].min(), level) - 0.005
    with canvas(8.5, 8) as figure:
        rows = figure.subplots(4, 2, sharey=True, sharex="col", width_ratios=[3, 1])
        for (curve, histogram), (method, part) in zip(rows, table.groupby("method"), strict=True):
            curve.plot(part["alpha"], part["coverage"], color=BLUE, lw=1)
            curve.set(title=_NAMES[str(method)], ylabel="coverage", ylim=(lowest, 1.003))
            histogram.hist(part["coverage"], np.linspace(lowest, 1, 36), orientation="horizontal", color=BLUE)
            histogram.set_title(f"{(part['coverage'] < level).mean():.0%} below the level")
            for axes in (curve, histogram):
                axes.axhline(level, color=RED, lw=1, ls="--")
        curve.set_xlabel("true alpha")
        histogram.set_xlabel("values of alpha")
        figure.suptitle(f"How often {100 * level:g}% intervals hold the true alpha, for {margins}")
    return figure


def intervals(table: pd.DataFrame, margins: str, method: str, level: float) -> Figure:
    """Alpha, its median interval and its confidence interval, for each n_ab."""
    width = min(3, 200 / len(table))
    with canvas(8.5, 5) as figure:
        axes = figure.subplots()
        axes.axhline(0, color=GREY, lw=1)
        label = f"{100 * level:g}% {_NAMES[method]} interval"
        axes.vlines(table["n_ab"], table["alpha_low"], table["alpha_high"], BLUE, lw=width / 2, label=label)
        axes.vlines(
            table["n_ab"], table["median_low"], table["median_high"], RED, lw=1.5 * width, label="median interval"
        )
        axes.plot(table["n_ab"], table["alpha"], "o", color="black", ms=width, label="alpha")
        axes.set(xlabel="n_ab", ylabel="alpha", title=f"Every possible count, for {margins}")
        axes.locator_params(axis="x", integer=True)
        axes.legend(loc="upper left")
    return figure
