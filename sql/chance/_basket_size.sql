-- The model of the basket-size baseline: a row for each distinct n_item of a group. The kernel's `fit_group` says
-- what its columns are. Only two histograms reach it.
CREATE MACRO _coin_size_model(held) AS TABLE
    WITH item_counts AS (SELECT grp, count(*) AS n_item FROM query_table(held) GROUP BY grp, item),
    basket_sizes AS (SELECT grp, count(*) AS size FROM query_table(held) GROUP BY grp, basket),
    by_count AS (SELECT grp, n_item, count(*) AS items FROM item_counts GROUP BY grp, n_item),
    by_size AS (SELECT grp, size, count(*) AS baskets FROM basket_sizes GROUP BY grp, size),
    count_lists AS (
        SELECT grp, _coin_list_by(n_item, -n_item) AS counts, _coin_list_by(items, -n_item) AS items
        FROM by_count
        GROUP BY grp
    ),
    size_lists AS (
        SELECT grp, _coin_list_by(size, size) AS sizes, _coin_list_by(baskets, size) AS baskets FROM by_size
        GROUP BY grp
    ),
    fits AS MATERIALIZED (
        SELECT c.grp, _coin_udf_size_model(c.counts, c.items, s.sizes, s.baskets) AS classes
        FROM count_lists AS c JOIN size_lists AS s ON c.grp IS NOT DISTINCT FROM s.grp
    ),
    classes AS (SELECT grp, unnest(classes) AS class FROM fits)
    SELECT grp, (class).n_item AS n_item, (class).block AS block, (class).forced AS forced, (class).weight AS weight,
        (class).fitted AS fitted, (class).twins AS twins, (class).rigid = 1 AS rigid
    FROM classes;

-- Chance where each basket keeps its size. Where the margins fix a pair's count, that count is what is expected.
CREATE MACRO _coin_by_size(problems, fit) AS TABLE
    WITH means AS (
        SELECT t.*,
            CASE WHEN a.block = b.block AND NOT a.rigid THEN a.forced + CASE
                WHEN a.n_item = b.n_item THEN a.twins
                ELSE (a.weight * b.fitted - b.weight * a.fitted) / (a.weight - b.weight)
            END END AS free_mean
        FROM query_table(problems) AS t
        LEFT JOIN query_table(fit) AS a ON t.grp IS NOT DISTINCT FROM a.grp AND t.n_rarer = a.n_item
        LEFT JOIN query_table(fit) AS b ON t.grp IS NOT DISTINCT FROM b.grp AND t.n_commoner = b.n_item
    )
    SELECT *, coalesce(free_mean, n_ab) AS expected, free_mean IS NOT NULL AS can_vary FROM means;
