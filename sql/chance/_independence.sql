-- Chance where every basket is as likely as any other to hold an item.
CREATE MACRO _coin_by_independence(problems) AS TABLE
    SELECT *, coin_expected(n_ab, n_rarer, n_commoner, n) AS expected, true AS can_vary FROM query_table(problems);

-- One row: how many times the pairs that independence expects the baskets hold. NULL if an item is not observed.
CREATE MACRO _coin_crowding(lines) AS TABLE
    WITH cells AS (
        SELECT grp, basket, item, bool_or(present) AS present FROM query_table(lines) GROUP BY grp, basket, item
    ),
    sizes AS (
        SELECT grp, count(CASE WHEN present THEN item END) AS size,
            count(CASE WHEN present IS NULL THEN item END) AS gaps
        FROM cells
        GROUP BY grp, basket
    ),
    counts AS (SELECT grp, count(*) AS n_item FROM cells WHERE present AND item IS NOT NULL GROUP BY grp, item),
    held AS (SELECT grp, count(*) AS n, sum(pow(size, 2) - size) AS pairs, sum(gaps) AS gaps FROM sizes GROUP BY grp),
    products AS (SELECT grp, pow(sum(n_item), 2) - sum(pow(n_item, 2)) AS total FROM counts GROUP BY grp)
    SELECT CASE WHEN sum(h.gaps) = 0 THEN sum(h.pairs) / nullif(sum(p.total / h.n), 0) END AS crowding
    FROM held AS h JOIN products AS p ON h.grp IS NOT DISTINCT FROM p.grp;
