"""Very many items in few baskets, as in a pangenome: the strongest pairs, without a row for each pair."""

import re
from collections.abc import Mapping
from typing import Any

from coincide._analyses.chance import model_call, model_of
from coincide._base.sql import defaults, identifier, literal, step, texts
from coincide._engines.connection import spill_beyond
from coincide._engines.local import DuckDB
from coincide._engines.protocol import DataEngine

FEWEST_ITEMS, MOST_ITEMS, MOST_BASKETS = 3000, 100_000, 4096
ONE_CLASS = 2000  # with fewer baskets, size_class is basket_size
MOST_TOP = 1000
_LEAST_BYTES, _BYTES_EACH = 5e8, 50  # for the lists, which cannot spill: of cells, tables and chosen pairs
_OF_PAIRS = ("per", "focus", "across", "weight", "within", "customer", "amount", "directed")
_PASSES = re.compile(r"\s*q_value\s*<=?\s*(\d*\.?\d+(?:e-\d+)?)(\s+AND\b(?!.*\bOR\b).*)?\s*", re.I | re.S)


class Wide:
    """`options` are those of a macro on `table`. Each method gives a query, or None where the macro itself must run."""

    def __init__(self, engine: DataEngine, table: str, options: Mapping[str, Any]) -> None:
        self._engine, self._table = engine, table
        self._options = {"basket": "basket", "item": "item"} | {n: v for n, v in options.items() if v is not None}

    def pairs(self, limit: int | None, where: str | None) -> str | None:
        """Rows of coin_pairs, among which are the `limit` strongest that meet `where`."""
        passes = _PASSES.fullmatch(where or "")
        top = limit if limit is not None and 0 < limit <= MOST_TOP and not (passes and passes[2]) else None
        if (where and not passes) or not (passes or top) or not (steps := self._steps("coin_pairs", top)):
            return None
        lines, arguments, given = steps
        rest = [texts(given["measures"]), given["min_count"], top, passes and float(passes[1])]
        return f"FROM ({lines} FROM _coin_wide_pairs({arguments}, {', '.join(map(literal, rest))}))"

    def partners(self, surest: int = 0) -> str | None:
        """The rows of coin_partners, and n_found. Also the rows of so many `surest` pairs of each relation."""
        top = self._options.get("top", defaults("coin_partners")["top"])
        if not isinstance(top, int) or top > MOST_TOP or not (steps := self._steps("coin_partners", top)):
            return None
        lines, arguments, given = steps
        rest = ", ".join(map(literal, [given["min_count"], top, surest]))
        return f"FROM ({lines} FROM _coin_wide_partners({arguments}, {rest}))"

    def _steps(self, macro: str, top: int | None) -> tuple[str, str, dict[str, Any]] | None:
        given = {**defaults(macro), **self._options}
        if not _is_plain(macro, given) or not isinstance(self._engine, DuckDB):
            return None
        [(items,)] = self._engine.rows(f"SELECT count(DISTINCT {identifier(given['item'])}) FROM {self._table}")
        kept = min(items, given.get("max_items") or items, len(given.get("only_items") or ()) or items)
        if kept < FEWEST_ITEMS or items > MOST_ITEMS:
            return None
        read = step("_coin_lines", "_coin_input", options=given)
        lines = f"WITH _coin_input AS (FROM {self._table}), lines AS MATERIALIZED (FROM {read})"
        [(baskets, cells, seen)] = self._engine.rows(
            f"{lines} SELECT count(DISTINCT basket), count(*), count(present) FROM lines"
        )
        model = model_of(macro, given)
        has_classes = model.baseline == "size_class" and baskets >= ONE_CLASS
        if seen < cells or baskets > MOST_BASKETS or not model.is_exact or has_classes:
            return None
        if top:
            tables = min(kept**2 / 2, baskets**3 / 20)
            spill_beyond(_LEAST_BYTES + _BYTES_EACH * (cells + tables + 2 * top * kept))
        given["baseline"] = "basket_size" if model.by_size else model.baseline
        return lines, f"'lines', {step('_coin_selection', options=given)}, {model_call(macro, given)}", given


def _is_plain(macro: str, given: Mapping[str, Any]) -> bool:
    """Whether each pair's row depends on nothing but its 2x2 table."""
    return (
        not any(given.get(name) for name in _OF_PAIRS)
        and given.get("rank_by", "evidence") == "evidence"
        and given["max_pairs"] == defaults(macro)["max_pairs"]
        and "mh_odds_ratio" not in given.get("measures", ())
        and float(given["min_item_count"]) > 0
    )
