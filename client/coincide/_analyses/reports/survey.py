"""What only a survey's report needs: recodes, and the effective sample size."""

from collections.abc import Mapping
from typing import Any

from coincide._analyses.pair_data import BasketData
from coincide._analyses.reports.pool import Pool
from coincide._base.sql import call

# A question repeats another if knowing that one removes this share of the errors in guessing it (Goodman and Kruskal's
# lambda). Each answer's first respondent is left out, since any one answer is guessed right from itself.
REPEATS = 0.7
FEWEST = 30  # respondents who answered both


def recodes(data: BasketData, given: Mapping[str, Any]) -> dict[str, str]:
    """Each question that only repeats another in fewer classes, and that other. At least two questions are left."""
    lines = data.read(given)
    pairs = call("coin_counts", lines.table, directed=True, missing="absent")
    found = data.engine.rows(f"""
        WITH questions AS ({data.traits(given)}),
        cells AS (
            SELECT a.field AS known, b.field AS guessed, item_a, item_b, n_ab
            FROM {pairs} JOIN questions AS a ON item_a = a.name JOIN questions AS b ON item_b = b.name
        ),
        single AS (FROM cells WHERE known NOT IN (SELECT known FROM cells WHERE known = guessed)
            AND guessed NOT IN (SELECT known FROM cells WHERE known = guessed)),
        informed AS (
            SELECT known, guessed, sum(best - 1) AS hits, sum(n - 1) AS tries, count(*) AS answers
            FROM (SELECT known, guessed, max(n_ab) AS best, sum(n_ab) AS n FROM single GROUP BY known, guessed, item_a)
            GROUP BY known, guessed
        ),
        blind AS (
            SELECT known, guessed, max(n) / sum(n) AS share, count(*) AS answers
            FROM (SELECT known, guessed, sum(n_ab) AS n FROM single GROUP BY known, guessed, item_b)
            GROUP BY known, guessed
        )
        SELECT guessed, known, (SELECT count(DISTINCT field) FROM questions)
        FROM informed AS i JOIN blind AS b USING (known, guessed)
        WHERE tries >= {FEWEST} AND share < 1 AND (hits / tries - share) / (1 - share) >= {REPEATS}
            AND i.answers >= b.answers
        ORDER BY i.answers DESC, known ASC, guessed ASC
    """)
    repeats: dict[str, str] = {}
    for guessed, known, questions in found:
        is_column = lines.account.get(guessed) == "question"
        if is_column and known not in repeats and guessed not in repeats.values() and questions - len(repeats) > 2:
            repeats.setdefault(guessed, known)
    return repeats


def effective_size(pool: Pool) -> float:
    """Kish's: how many unweighted respondents would be as precise."""
    total = "(SELECT sum(weight) FROM _coin_baskets('lines', weighted := true))"
    return float(pool.value(pool.over_lines(f"SELECT {total} / effect FROM _coin_weight_effects('lines')")) or 0)
