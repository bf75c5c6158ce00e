"""A picture of the pairs whose affinity differs between two groups."""

import numpy as np
import pandas as pd

from coincide._output.plots.canvas import BLUE, GREY, RED, Figure, canvas, shortened

_DARK = "#333a42"


def changes(pairs: pd.DataFrame, groups: list[str], level: float) -> Figure:
    """A line for each row of coin_compare, the largest rise on top. Only a change with q <= 0.05 has a colour."""
    pairs = pairs.sort_values("change", kind="stable")
    labels = [f"{a} + {b}" for a, b in zip(shortened(pairs["item_a"]), shortened(pairs["item_b"]), strict=True)]
    if "group" in pairs:
        names = shortened(pairs["group"].convert_dtypes().astype("string").fillna("(blank)"))
        labels = [f"{name}: {label}" for name, label in zip(names, labels, strict=True)]
    places, is_found, (first, second) = np.arange(len(pairs)), pairs["q_value"] <= 0.05, shortened(groups)
    colours = list(np.where(is_found, np.where(pairs["change"] > 0, RED, BLUE), GREY))
    with canvas(7.5 + 0.06 * max(map(len, labels)), 1.8 + 0.24 * len(pairs)) as figure:
        alphas, change = figure.subplots(1, 2, sharey=True)
        alphas.hlines(places, pairs["alpha_1"], pairs["alpha_2"], colours, lw=1.5)
        alphas.scatter(pairs["alpha_1"], places, 26, "white", edgecolors=_DARK, zorder=3, label=first)
        alphas.scatter(pairs["alpha_2"], places, 26, _DARK, zorder=3, label=second)
        alphas.set_yticks(places, labels)
        alphas.set(xlabel="alpha: below 0 apart, above 0 together", ylim=(-0.7, len(pairs) - 0.3))
        change.hlines(places, pairs["change_low"], pairs["change_high"], colours, lw=1.5)
        change.scatter(pairs["change"], places, 26, colours, zorder=3)
        change.set_xlabel(f"change, with its {100 * level:g}% interval")
        if not is_found.all():
            change.plot([], [], "o-", color=GREY, label="may be chance (q > 0.05)")
        cap = 0.999 * np.log(2 * pairs[["n_1", "n_2"]].to_numpy(float).min() ** 2)
        for axes, columns in ((alphas, ["alpha_1", "alpha_2"]), (change, ["change_low", "change_high"])):
            values = np.append(pairs[columns].to_numpy(float), 0)
            values = values[np.abs(values) < cap]  # a line with no limit runs off the edge
            axes.set_xlim(values.min() - 0.3, values.max() + 0.3)
            axes.axvline(0, color=GREY, lw=1)
            axes.tick_params(axis="y", length=0)
            axes.spines["left"].set_visible(False)
        figure.legend(loc="outside lower center", ncols=3)
        figure.suptitle(f"From {first} to {second}: beyond chance in {is_found.sum()} of these {len(pairs)} pairs")
    return figure
