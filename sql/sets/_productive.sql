-- One row: the `label` of each basket of `coded` in the order of their codes, as a number that no other group uses.
CREATE MACRO _coin_label_list(coded, labelled) AS TABLE
    WITH numbered AS (
        SELECT b.code, (dense_rank() OVER (ORDER BY b.grp ASC NULLS LAST, l.label ASC NULLS LAST) - 1)::INTEGER AS label
        FROM query_table(coded) AS b
        LEFT JOIN query_table(labelled) AS l ON b.grp IS NOT DISTINCT FROM l.grp AND b.name = l.basket
    )
    SELECT _coin_list_by(label, code) AS labels FROM numbered;

-- One row: each basket's stratum of a size baseline, its stratum of `within`, and its customer. A list that the model
-- has no use for is empty. Customers without `within` have each group as one stratum.
CREATE MACRO _coin_basket_labels(lines, coded, per, model) AS TABLE
    WITH whole_baskets AS (FROM _coin_held(lines, what := 'A set of items')),
    alike AS (SELECT grp, name AS basket, 0 AS label FROM query_table(coded)),
    of_sizes AS (SELECT grp, basket, stratum AS label FROM _coin_size_strata('whole_baskets', lines, per, model)),
    of_strata AS (SELECT grp, basket, stratum AS label FROM _coin_basket_strata(lines, per)),
    of_customers AS (SELECT grp, basket, customer AS label FROM _coin_basket_customers(lines)),
    size_list AS (FROM _coin_label_list(coded, CASE WHEN _coin_sums_strata(model) THEN 'of_sizes' ELSE 'alike' END)),
    stratum_list AS (FROM _coin_label_list(coded, CASE WHEN (model).stratified THEN 'of_strata' ELSE 'alike' END)),
    customer_list AS (FROM _coin_label_list(coded, 'of_customers')),
    no_list AS (SELECT []::INTEGER[] AS labels)
    SELECT z.labels AS size_strata, s.labels AS strata, c.labels AS customers
    FROM query_table(CASE WHEN (model).baseline = 'independence' THEN 'no_list' ELSE 'size_list' END) AS z,
        query_table(CASE WHEN (model).stratified OR (model).clustered THEN 'stratum_list' ELSE 'no_list' END) AS s,
        query_table(CASE WHEN (model).clustered THEN 'customer_list' ELSE 'no_list' END) AS c;

-- The `candidates` that still pass when each split is tested as a pair is: with its mean summed over the strata, and on
-- the smaller table that customers and thin strata leave. For customers, a set takes the spread of its own count.
CREATE MACRO _coin_splits_as_pairs(candidates) AS TABLE
    WITH numbered AS MATERIALIZED (SELECT *, row_number() OVER () AS id FROM query_table(candidates)),
    splits AS (
        SELECT id, n_set AS n_ab, n, unnest(counts_a) AS n_a, unnest(counts_b) AS n_b, unnest(means) AS expected,
            unnest(variances) AS variance,
            round(greatest(1, _coin_spread(n_set::DOUBLE, squares, products, shares)), 11) AS design_effect
        FROM numbered
    ),
    split_tables AS (
        SELECT DISTINCT id, n_ab, least(n_a, n_b) AS n_rarer, greatest(n_a, n_b) AS n_commoner, n, expected,
            nullif(variance, 'NaN') AS variance, variance IS DISTINCT FROM 0 AS can_vary, design_effect
        FROM splits
    ),
    widened AS MATERIALIZED (FROM _coin_by_thin_strata('split_tables')),
    smaller AS MATERIALIZED (FROM _coin_smaller_tables('widened')),
    verdicts AS MATERIALIZED (
        SELECT id, min(n_ab / expected) AS lift, max(design_effect) AS design_effect,
            max(_coin_exact_log10_p(t_ab, t_rarer, t_commoner, t_n, t_offset, 'fisher', 'greater')) AS log10_p
        FROM smaller
        GROUP BY id
    )
    SELECT s.codes, s.n_set, least(s.lift, v.lift) AS lift, greatest(s.log10_p, v.log10_p) AS log10_p,
        s.n_customers::BIGINT AS n_customers, v.design_effect
    FROM numbered AS s JOIN verdicts AS v ON s.id = v.id
    WHERE v.log10_p <= s.level;

-- The productive ones among the frequent sets of two: each by the test of coin_pairs, at the first of Webb's levels.
CREATE MACRO _coin_productive_pairs(mined, baskets, lines, per, model) AS TABLE
    WITH twos AS MATERIALIZED (
        SELECT s.codes, b.groups[s.codes[1] + 1] AS grp, b.names[s.codes[1] + 1] AS item_a,
            b.names[s.codes[2] + 1] AS item_b, s.n_set AS n_ab, b.counts[s.codes[1] + 1] AS n_a,
            b.counts[s.codes[2] + 1] AS n_b, b.totals[s.codes[1] + 1] AS n, false AS is_mirror,
            b.items[s.codes[1] + 1] * (b.items[s.codes[1] + 1] - 1) / 2 AS family
        FROM query_table(mined) AS s, query_table(baskets) AS b
        WHERE len(s.codes) = 2
    ),
    fit AS (FROM _coin_fit(lines, per, model))
    SELECT codes, n_ab AS n_set, n_ab / expected AS lift, log10_p, n_customers, design_effect
    FROM _coin_evidence('twos', lines, 'fit', per, model)
    WHERE p_value <= 0.05 / 2 / family;

-- The productive ones among all frequent sets. The kernel has the whole test where chance depends on a table alone.
-- Elsewhere a set of two is tested as a pair, and `within` and `customer` give the larger ones a second round.
CREATE MACRO _coin_productive_sets(mined, baskets, lines, per, model, min_size, max_sets) AS TABLE
    WITH frequent AS MATERIALIZED (FROM query_table(mined)),
    lattice AS (SELECT list(codes) AS sets, list(n_set) AS counts FROM frequent),
    screened AS (
        SELECT unnest(_coin_udf_productive(
            l.sets, l.counts, b.totals, b.items, b.blob, b.size_strata, b.strata, b.customers,
            greatest(min_size::BIGINT, CASE WHEN _coin_by_table(model) THEN 2 ELSE 3 END), max_sets::BIGINT
        ), recursive := false) AS found
        FROM lattice AS l, query_table(baskets) AS b
    ),
    passed AS (
        SELECT found.* FROM screened
        WHERE CASE WHEN found.n_set > 0 THEN true ELSE _coin_too_many_splits(-found.n_set) END
    ),
    tested_once AS (SELECT codes, n_set, lift, log10_p, NULL::BIGINT AS n_customers, 1 AS design_effect FROM passed),
    with_totals AS (SELECT p.*, b.totals[p.codes[1] + 1] AS n FROM passed AS p, query_table(baskets) AS b),
    tested_twice AS (FROM _coin_splits_as_pairs('with_totals')),
    of_kernel AS (
        FROM query_table(CASE WHEN (model).stratified OR (model).clustered THEN 'tested_twice' ELSE 'tested_once' END)
    ),
    with_pairs AS (FROM of_kernel UNION ALL FROM _coin_productive_pairs('frequent', baskets, lines, per, model))
    FROM query_table(
        CASE WHEN _coin_by_table(model) OR try_cast(min_size AS BIGINT) > 2 THEN 'of_kernel' ELSE 'with_pairs' END
    );
