"""Items that are in exactly the same baskets, as the genes of one island are. A report shows them as one."""

from coincide._analyses.reports.pool import Pool
from coincide._base.sql import ascending

MANY_ITEMS = 300  # among fewer, two items that always come together are a finding of their own


def merged(pool: Pool) -> tuple[Pool, dict[str, list[str]]]:
    """The pool in which the first of each group stands for it; and each group by its new name, the largest first.

    The others keep their lines, so that the baskets keep their sizes.
    """
    if pool.has_gaps or pool.options.get("across") or pool.options.get("only_items"):
        return pool, {}
    held = f"SELECT DISTINCT item, basket FROM {pool.table} WHERE present AND item IS NOT NULL"
    patterns = (
        f"SELECT item, md5(string_agg(md5(basket::VARCHAR), '' ORDER BY basket ASC)) AS pattern FROM ({held}) "
        "GROUP BY item"
    )
    order = ascending("count(*) DESC", "min(item)")
    groups = [
        own
        for (own,) in pool.db.rows(
            f"SELECT list(item ORDER BY item ASC) FROM ({patterns}) GROUP BY pattern ORDER BY {order}"
        )
    ]
    least = 2 if sum(map(len, groups)) > MANY_ITEMS else 3
    named = {f"{own[0]} and {len(own) - 1:,} identical": own for own in groups if len(own) >= least}
    if not named:
        return pool, {}
    import pyarrow as pa

    names = pool.db.register(pa.table({"first": [own[0] for own in named.values()], "name": list(named)}))
    table = pool.db.keep(
        f"SELECT l.* REPLACE (coalesce(name, item) AS item) FROM {pool.table} AS l LEFT JOIN {names} ON item = first"
    )
    shown = [*named, *(item for own in groups if len(own) < least for item in own)]
    return Pool(pool.db, table, {**pool.options, "only_items": shown}), named
