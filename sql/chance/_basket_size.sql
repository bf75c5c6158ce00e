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

-- Adds _expected and _offset to `tables`, by basket size. Where the margins fix a pair's count, _offset is NULL.
CREATE MACRO _coin_by_size(tables, model) AS TABLE
    WITH means AS (
        SELECT t.*,
            CASE WHEN a.block = b.block AND NOT a.rigid THEN a.forced + CASE
                WHEN a.n_item = b.n_item THEN a.twins
                ELSE (a.weight * b.fitted - b.weight * a.fitted) / (a.weight - b.weight)
            END END AS free_mean
        FROM query_table(tables) AS t
        LEFT JOIN query_table(model) AS a ON t.grp IS NOT DISTINCT FROM a.grp AND t.n_rarer = a.n_item
        LEFT JOIN query_table(model) AS b ON t.grp IS NOT DISTINCT FROM b.grp AND t.n_commoner = b.n_item
    )
    SELECT *, coalesce(free_mean, n_ab) AS _expected, _coin_udf_offset(free_mean, n_rarer, n_commoner, n) AS _offset
    FROM means;

-- Requires a known baseline that suits the data.
CREATE MACRO _coin_require_baseline(baseline, weighted) AS
    _coin_require_choice('baseline', coalesce(baseline, 'independence'), ['basket_size', 'independence'])
    || _coin_require(
        NOT weighted OR baseline IS DISTINCT FROM 'basket_size',
        'baseline ''basket_size'' does not go with weight, since a weighted basket has no one size. Leave out the '
        || 'weights, or use baseline := ''independence''.'
    );

-- The baseline of the macros that allow for basket sizes unless told.
CREATE MACRO _coin_usual_baseline(baseline, weighted) AS
    coalesce(baseline, CASE WHEN weighted THEN 'independence' ELSE 'basket_size' END);

-- Adds _expected and _offset to `tables`: the count and the log odds ratio that chance gives under the baseline.
--
-- Statistics:
--   baseline NAME: What chance means: independence takes baskets as alike, and basket_size allows for their sizes.
CREATE MACRO _coin_with_chance(tables, lines, weighted, baseline) AS TABLE
    WITH held AS (FROM _coin_held(lines, what := 'baseline ''basket_size''')),
    model AS (FROM _coin_size_model('held')),
    by_size AS MATERIALIZED (FROM _coin_by_size(tables, 'model')),
    by_independence AS (
        SELECT *, coin_expected(n_ab, n_rarer, n_commoner, n) AS _expected, 0 AS _offset FROM query_table(tables)
    )
    FROM query_table(
        _coin_require_baseline(baseline, weighted)
        || CASE WHEN baseline = 'basket_size' THEN 'by_size' ELSE 'by_independence' END
    );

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
