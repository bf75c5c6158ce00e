"""What was read, in a few figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from coincide._analyses.pair_data import BasketData
from coincide._base.sql import literal


@dataclass(frozen=True)
class Overview:
    baskets: int
    items: int
    sizes: list[tuple[int, int]]  # each size, and the baskets that have it
    first: list[tuple[str, list[str]]]  # the first baskets, with their items
    commonest: list[tuple[str, int]]

    @property
    def spread(self) -> dict[str, int]:
        """Sizes that say how the baskets differ."""
        found, done = dict[str, int](), 0
        for size, count in self.sizes:
            done += count
            for name, share in (("least", 0), ("median", 0.5), ("nine in ten at most", 0.9), ("largest", 1)):
                if done >= share * self.baskets:
                    found.setdefault(name, size)
        return found


def _held(lines: str) -> str:
    return f"(SELECT DISTINCT grp, basket, CASE WHEN present THEN item END AS item FROM {lines})"


def basket_sizes(data: BasketData, options: Mapping[str, Any]) -> list[tuple[int, int]]:
    by_basket = f"(SELECT count(item) AS size FROM {_held(data.cells(options))} GROUP BY grp, basket)"
    return data.engine.rows(f"SELECT size, count(*) AS baskets FROM {by_basket} GROUP BY size ORDER BY size ASC")


def overview(data: BasketData) -> Overview:
    lines, rows = data.cells({}), data.engine.rows
    held, sizes = _held(lines), basket_sizes(data, {})
    by_item = f"(SELECT item::VARCHAR AS name, count(*) AS n FROM {held} WHERE item IS NOT NULL GROUP BY item)"
    top = rows(f"SELECT name, n, count(*) OVER () AS items FROM {by_item} ORDER BY n DESC, name ASC LIMIT 5")
    names = list(dict.fromkeys(name for (name,) in rows(f"SELECT basket::VARCHAR AS name FROM {lines} LIMIT 5000")))[:5]
    chosen = f"FROM {held} WHERE list_contains({literal(names)}, basket::VARCHAR)"
    cells = rows(f"SELECT DISTINCT basket::VARCHAR AS name, item::VARCHAR AS label {chosen}") if names else []
    first = [(name, sorted(item for key, item in cells if key == name and item is not None)) for name in names]
    return Overview(sum(n for _, n in sizes), top[0][2] if top else 0, sizes, first, [row[:2] for row in top])
