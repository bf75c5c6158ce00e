-- Counts each item: the baskets that hold it, of those where it was observed.
--
-- Columns: item, n_item, n, share; with `amount`, also the item's amount.
CREATE MACRO coin_items(
    source, basket := 'basket', item := 'item',
    min_item_count := 1, max_items := NULL, per := NULL, weight := NULL, present := NULL, missing := 'pairwise',
    max_basket_size := NULL, amount := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, amount := amount
        )
    ),
    counted AS (
        FROM _coin_count_items(
            'lines', weighted := weight IS NOT NULL, per := per, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items
        )
    ),
    summed AS (SELECT c.grp, c.item, c.n_item::DOUBLE AS n_item, c.n::DOUBLE AS n FROM counted AS c),
    shares AS (
        SELECT *, n_item::DOUBLE / nullif(n, 0) AS share
        FROM query_table(CASE WHEN weight IS NULL THEN 'counted' ELSE 'summed' END)
    ),
    with_amounts AS (FROM _coin_with_item_amounts('shares', 'lines', per, weighted := weight IS NOT NULL))
    FROM _coin_result(
        CASE WHEN amount IS NULL THEN 'shares' ELSE 'with_amounts' END, per,
        'item, n_item, n, share' || CASE WHEN amount IS NULL THEN '' ELSE ', amount' END
    );
