-- The `baskets`, or an error if their strata have fewer than 30 on average. A stratum of m baskets can vary m / (m - 1)
-- times as much as the pooled table's law allows: in synthetic matched designs, 13% of p-values are below 0.05 at
-- m = 2, 5.6% at 20 and 5.1% at 50. That law allows for each group's first stratum, and a lone basket cannot vary.
CREATE MACRO _coin_in_thick_strata(baskets, baseline) AS TABLE
    WITH varying_strata AS (
        SELECT grp, count(*) AS n FROM query_table(baskets) GROUP BY grp, stratum HAVING count(*) > 1
    ),
    varying_groups AS (SELECT count(*) AS strata, sum(n) AS n FROM varying_strata GROUP BY grp),
    guard AS (
        SELECT CASE WHEN 30 * sum(strata - 1) > sum(n) THEN error(
            'The strata of within are too thin for baseline ''' || baseline || ''': ' || sum(strata)::BIGINT::VARCHAR
            || ' of them share ' || sum(n)::BIGINT::VARCHAR || ' baskets, and it needs about 30 in each. Use baseline '
            || ':= ''independence'', or wider strata.'
        ) ELSE true END AS allowed
        FROM varying_groups
    )
    FROM query_table(baskets) WHERE (SELECT allowed FROM guard);

-- A row for each basket that `held` has, with its size and the `stratum` in which a size baseline is fitted: that of
-- `within`, and under size_class the basket's class of sizes there. The kernel's `size_classes` defines those.
CREATE MACRO _coin_size_strata(held, lines, per, model) AS TABLE
    WITH sized AS (SELECT grp, basket, count(*) AS size FROM query_table(held) GROUP BY grp, basket),
    as_one AS (SELECT *, 0 AS stratum FROM sized),
    by_within AS MATERIALIZED (
        SELECT b.*, s.stratum
        FROM sized AS b
        JOIN _coin_basket_strata(lines, per) AS s ON _coin_same_group(per, b.grp, s.grp) AND b.basket = s.basket
    ),
    by_thick_strata AS (FROM _coin_in_thick_strata('by_within', (model).baseline)),
    stratified AS (
        FROM query_table(CASE
            WHEN NOT (model).stratified THEN 'as_one'
            WHEN (model).test = 'shuffle' THEN 'by_within'
            ELSE 'by_thick_strata'
        END)
    ),
    histogram AS (SELECT grp, stratum, size, count(*) AS baskets FROM stratified GROUP BY grp, stratum, size),
    cut AS MATERIALIZED (
        SELECT grp, stratum, _coin_udf_size_classes(_coin_list_by(size, size), _coin_list_by(baskets, size)) AS sizes
        FROM histogram
        GROUP BY grp, stratum
    ),
    cut_sizes AS (SELECT grp, stratum, unnest(sizes) AS sized FROM cut),
    by_size_class AS (
        SELECT b.grp, b.basket, b.size, 64 * b.stratum::BIGINT + (c.sized).size_class AS stratum
        FROM stratified AS b
        JOIN cut_sizes AS c
            ON _coin_same_group(per, b.grp, c.grp) AND b.stratum = c.stratum AND b.size = (c.sized).size
    )
    FROM query_table(CASE WHEN (model).baseline = 'size_class' THEN 'by_size_class' ELSE 'stratified' END);
