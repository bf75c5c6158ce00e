-- A row for each basket that `held` has, with its size and the `stratum` in which a size baseline is fitted: that of
-- `within`, and under size_class the basket's class of sizes there. The kernel's `size_classes` defines those.
CREATE MACRO _coin_size_strata(held, lines, per, model) AS TABLE
    WITH sized AS (SELECT grp, basket, count(*) AS size FROM query_table(held) GROUP BY grp, basket),
    as_one AS (SELECT *, 0 AS stratum FROM sized),
    by_within AS (
        SELECT b.*, s.stratum
        FROM sized AS b
        JOIN _coin_basket_strata(lines, per) AS s ON _coin_same_group(per, b.grp, s.grp) AND b.basket = s.basket
    ),
    stratified AS (FROM query_table(CASE WHEN (model).stratified THEN 'by_within' ELSE 'as_one' END)),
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
