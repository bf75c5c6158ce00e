"""The report's tests of itself: whether findings hold in other data, and what would help when there are none."""

from typing import Any

from coincide._analyses.reports.pool import Pool
from coincide._base.errors import CoincideError
from coincide._input.guessing.names import is_called
from coincide._output.report.findings import Check

FEWEST_BASKETS, FEWEST_CUSTOMERS = 600, 40  # that are worth splitting in two
MOST_ITEMS, FEW_ITEMS = 1000, 30
GIANT = 10  # times the mean size
MOST_CLASSES = 12  # of a column called "member" or the like that holds no ids


def require_no_customers(per: str, groups: int, customer: str | None) -> None:
    if per == customer or (is_called(per, "customer") and (groups > MOST_CLASSES or is_called(per, "code"))):
        raise CoincideError(
            f"A report names its groups, and never a customer, so it cannot be made per {per!r}. Give that column as "
            "--customer, or use compare."
        )


def held(pool: Pool, baskets: int, customers: int | None, items: int) -> Check | None:
    """Pairs are found in half of the customers, or else of the baskets, and looked for in the other half."""
    if baskets < FEWEST_BASKETS or (customers is not None and customers < FEWEST_CUSTOMERS):
        return None
    owner = "coalesce(customer::VARCHAR, basket::VARCHAR)" if customers else "basket::VARCHAR"
    first, second = (pool.where(f"md5({owner}) {sign} '8'") for sign in ("<", ">="))
    most = min(pool.options.get("max_items") or MOST_ITEMS, MOST_ITEMS)
    try:
        found = pool.db.keep(
            f"SELECT item, partner {first.query('coin_partners', top=10**9, max_items=most, amount=None)} "
            "WHERE relation = 'together' AND item < partner"
        )
        names = [name for (name,) in pool.db.rows(f"SELECT item FROM {found} UNION SELECT partner FROM {found}")]
        if not names:
            return None
        plain = dict.fromkeys(["customer", "amount", "max_items", "across"])
        again = second.query(
            "coin_pairs", **plain, only_items=names, measures=["expected"], adjust="none", min_count=1e-9
        )
        [(count, kept)] = pool.db.rows(
            f"SELECT count(*), count(*) FILTER (n_ab > expected) FROM {found} "
            f"LEFT JOIN ({again}) ON item = item_a AND partner = item_b"
        )
    except CoincideError:  # half of the data may be too thin for its strata
        return None
    return Check(count, kept, most if items > most else None)


def remedies(pool: Pool, items: int, sizes: list[tuple[int, int]]) -> dict[str, int]:
    """For data without a finding, the flags that were tried and give some, with the number of pairs."""
    mean = sum(size * count for size, count in sizes) / sum(count for _, count in sizes)
    tries: list[tuple[str, Any]] = [("max_items", FEW_ITEMS)] if items >= 2 * FEW_ITEMS else []
    if pool.options["baseline"] != "independence":
        tries += [("max_basket_size", round(3 * mean))] * (sizes[-1][0] > GIANT * mean) + [("baseline", "independence")]
    counts = {
        f"--{name.replace('_', '-')} {value}": sum(pool.partners(1, amount=None, **{name: value})[1].values())
        for name, value in tries
    }
    return {flag: count for flag, count in counts.items() if count}
