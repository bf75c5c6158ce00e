"""Items that are in exactly the same baskets, as the genes of one island are. A report shows them as one."""

from coincide._analyses.reports.pool import Pool
from coincide._base.sql import ascending

MANY_ITEMS = 300  # among fewer, two that always come together are a finding, and those in every basket are named


def merged(pool: Pool) -> tuple[Pool, dict[str, list[str]]]:
    """The pool in which the first of each group stands for it; and each group by its new name, the largest first.

    The others keep their lines, so that the baskets keep their sizes.
    """
    if pool.has_gaps or pool.options.get("across") or pool.options.get("only_items"):
        return pool, {}
    held = f"SELECT DISTINCT item, basket FROM {pool.table} WHERE present AND item IS NOT NULL"
    pattern = "md5(string_agg(md5(basket::VARCHAR), '' ORDER BY basket ASC))"
    is_everywhere = f"count(*) = (SELECT count(DISTINCT basket) FROM {pool.table})"
    patterns = f"SELECT item, {pattern} AS pattern, {is_everywhere} AS is_everywhere FROM ({held}) GROUP BY item"
    groups = pool.db.rows(
        f"SELECT list(item ORDER BY item ASC), is_everywhere FROM ({patterns}) GROUP BY pattern, is_everywhere "
        f"ORDER BY {ascending('count(*) DESC', 'min(item)')}"
    )
    are_many = sum(len(own) for own, _ in groups) > MANY_ITEMS
    named = {
        f"{own[0]} (+{len(own) - 1:,} identical)": own
        for own, everywhere in groups
        if len(own) > 1 and (are_many or (len(own) > 2 and not everywhere))
    }
    if not named:
        return pool, {}
    import pyarrow as pa

    names = pool.db.register(pa.table({"first": [own[0] for own in named.values()], "name": list(named)}))
    table = pool.db.keep(
        f"SELECT l.* REPLACE (coalesce(name, item) AS item) FROM {pool.table} AS l LEFT JOIN {names} ON item = first"
    )
    hidden = {item for own in named.values() for item in own[1:]}
    items = pool.db.rows(f"SELECT DISTINCT item FROM {table} WHERE item IS NOT NULL")
    return Pool(pool.db, table, {**pool.options, "only_items": sorted({item for (item,) in items} - hidden)}), named
