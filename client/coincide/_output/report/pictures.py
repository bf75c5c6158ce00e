"""The report's pictures, as SVG and HTML that need no script. Labels are text, and each has a row of its own."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from coincide._output.report.findings import Score
from coincide._output.report.parts import many
from coincide._output.xml_text import writable

TOGETHER, APART, GREY = "#0072b2", "#c2410c", "#9aa5b1"
_WIDTH, _LETTER, _LONGEST = 640, 7.2, 30  # pixels, pixels a letter, and letters
_MOST_BARS = 40


def _text(x: float, y: float, text: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(writable(text))}</text>'


def _box(x: float, y: float, width: float, height: float, colour: str, title: str = "") -> str:
    tip = f"<title>{escape(writable(title))}</title>" if title else ""
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}">{tip}</rect>'


def _short(label: str, most: int = _LONGEST) -> str:
    """Cut in the middle, since labels often differ at their ends."""
    return label if len(label) <= most else f"{label[: most // 2 - 1]}\u2026{label[-most // 2 :]}"


def _figure(parts: Sequence[str], height: float, caption: str, width: float = _WIDTH) -> str:
    svg = (
        f'<svg viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="{escape(caption)}">{"".join(parts)}</svg>'
    )
    return f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>"


def score(scored: Score) -> str:
    low, high = min(*scored.shuffles, scored.observed), max(*scored.shuffles, scored.observed)
    low, high = low - 0.04 * (high - low or 1), high + 0.04 * (high - low or 1)
    counts, edges = np.histogram(scored.shuffles, 60, (low, high))

    def x(value: float) -> float:
        return 40 + (value - low) / (high - low) * (_WIDTH - 80)

    heights, at = 170 * counts / counts.max(), x(scored.observed)
    parts = [_box(x(edge), 200 - tall, 8.3, tall, GREY) for edge, tall in zip(edges, heights, strict=False) if tall]
    parts += [_box(40, 200, _WIDTH - 80, 1, GREY), _box(at - 1.5, 22, 3, 179, APART)]
    parts.append(
        _text(at, 14, f"This table: {scored.observed:,.2f}", "end" if at > _WIDTH / 2 else "start", 'class="loud"')
    )
    parts += (_text(x(value), 218, f"{value:,.4g}", "middle") for value in np.linspace(low, high, 5))
    return _figure(parts, 226, f"The C-score of this table, and in grey of {len(scored.shuffles):,} shuffled ones.")


def _shade(alpha: float, bound: float) -> str:
    if np.isnan(alpha):
        return "#eceff3"
    full, part = bytes.fromhex((TOGETHER if alpha > 0 else APART)[1:]), min(abs(alpha) / bound, 1)
    return "#" + bytes(round(255 + part * (channel - 255)) for channel in full).hex()


def heat_map(alphas: pd.DataFrame, items: Sequence[str]) -> str:
    """Items with like rows stand together. An infinite estimate counts for the near end of its interval."""
    safest = alphas["alpha_low"].clip(lower=0).where(alphas["alpha"] > 0, alphas["alpha_high"].clip(upper=0))
    shown = alphas.assign(shown=alphas["alpha"].mask(alphas["alpha_capped"], safest))
    half = shown.pivot(index="item_a", columns="item_b", values="shown").reindex(index=items, columns=items)
    cells = half.combine_first(half.T).reindex(index=items, columns=items).to_numpy(float)
    order = hierarchy.leaves_list(hierarchy.linkage(np.nan_to_num(cells), "average", optimal_ordering=True))
    labels, bound = [_short(items[i]) for i in order], max(1.0, round(float(np.nanquantile(np.abs(cells), 0.98)), 1))
    margin, size = 8 + _LETTER * max(map(len, labels)), max(13, min(30, 420 // len(items)))
    end, parts = size * len(items), []
    for row, a in enumerate(order):
        parts.append(_text(margin - 5, (row + 0.5) * size + 4, labels[row], "end"))
        parts.append(_text(-end - 5, margin + (row + 0.5) * size + 4, labels[row], "end", 'transform="rotate(-90)"'))
        for column, b in enumerate(order):
            tip = "" if np.isnan(cells[a, b]) else f"{items[a]} and {items[b]}: {cells[a, b]:.1f}"
            parts.append(_box(margin + column * size, row * size, size - 1, size - 1, _shade(cells[a, b], bound), tip))
    for step, value in enumerate(np.linspace(bound, -bound, 11)):
        parts.append(_box(margin + end + 14, 10 * step, 12, 10, _shade(value, bound)))
    parts += (
        _text(margin + end + 31, y, word)
        for y, word in ((9, f"+{bound:g} together"), (59, "0 chance"), (109, f"\u2212{bound:g} apart"))
    )
    caption = (
        "Alpha, the log odds ratio of each pair beyond chance. Grey has none. A strong colour alone is no finding."
    )
    return _figure(parts, max(end + margin, 120), caption, max(_WIDTH, margin + end + 125))


def intervals(rows: Sequence[Any]) -> str:
    """Alpha with its interval, for rows of coin_affinity."""
    bound = max(abs(end) for row in rows for end in (row.alpha_low, row.alpha_high)) or 1

    def x(alpha: float) -> float:
        return 460 + 165 * alpha / bound

    bottom = 34 * len(rows)
    parts = [_box(x(0), 0, 1, bottom + 4, GREY)]
    for place, row in enumerate(rows):
        y, colour = 34 * place + 15, TOGETHER if row.alpha > 0 else APART
        parts += (_text(280, y + drop, _short(item, 38), "end") for item, drop in ((row.item_a, -2), (row.item_b, 10)))
        parts.append(_box(x(row.alpha_low), y - 1, x(row.alpha_high) - x(row.alpha_low), 2, colour))
        parts.append(f'<circle cx="{x(row.alpha):.1f}" cy="{y}" r="4" fill="#fff" stroke="{colour}" stroke-width="2"/>')
    ends = ((-bound, f"\u2212{bound:.1f} apart", "start"), (0, "0", "middle"), (bound, f"together +{bound:.1f}", "end"))
    parts += (_text(x(value), bottom + 18, word, anchor) for value, word, anchor in ends)
    return _figure(
        parts, bottom + 26, "Unproven: alpha and its 95% interval, which does not allow for the many pairs tried."
    )


def series(rows: Sequence[tuple[str, pd.Series]]) -> str:
    """A row of ticks for each named series of times."""
    first, last = min(times.min() for _, times in rows), max(times.max() for _, times in rows)
    labels = [_short(name, 34) for name, _ in rows]
    left = 8 + _LETTER * max(map(len, labels))
    room, parts = _WIDTH - left - 4, []
    for place, (label, (_, times)) in enumerate(zip(labels, rows, strict=True)):
        spots = np.unique(np.round((times - first) / (last - first) * room if last > first else np.zeros(1)))
        ticks = "".join(f"M{left + spot:.0f} {28 * place + 4}v20" for spot in spots)
        parts += [_text(left - 6, 28 * place + 18, label, "end"), _box(left, 28 * place + 4, room, 20, "#f3f6fa")]
        parts.append(f'<path d="{ticks}" stroke="{TOGETHER}" stroke-width="{3 if len(spots) < 30 else 1}"/>')
    bottom = 28 * len(rows) + 16
    parts += [
        _text(left, bottom, str(first).removesuffix(" 00:00:00")),
        _text(_WIDTH - 4, bottom, str(last).removesuffix(" 00:00:00"), "end"),
    ]
    return _figure(parts, bottom + 6, "Each tick is an event.")


def size_at(sizes: Sequence[tuple[int, int]], part: float) -> int:
    """The size that this share of the baskets do not pass."""
    done = list(accumulate(count for _, count in sizes))
    return next(size for (size, _), so_far in zip(sizes, done, strict=True) if so_far >= part * done[-1])


def basket_sizes(sizes: Sequence[tuple[int, int]], basket: str, items: str) -> str:
    least, most = sizes[0][0], size_at(sizes, 0.99)
    width = max(1, -(-(most - least + 1) // _MOST_BARS))
    last, bars, columns = (most - least) // width, Counter[int](), ""
    for size, count in sizes:
        bars[min((size - least) // width, last)] += count
    for bar in range(last + 1):
        label = f"{least + bar * width:,}" + "+" * (bar == last and sizes[-1][0] > least + bar * width)
        shown = label if bar == last or (bar % (1 + last // 8) == 0 and last - bar > last // 12) else ""
        height = f"height:{100 * bars[bar] / max(bars.values()):.1f}%"
        columns += f'<div title="{label}: {many(bars[bar], basket)}"><i style="{height}"></i><span>{shown}</span></div>'
    return (
        f'<figure><div class="bars">{columns}</div><figcaption>{basket.title()}s by their number of {items}. '
        f"The tallest bar stands for {max(bars.values()):,}.</figcaption></figure>"
    )
