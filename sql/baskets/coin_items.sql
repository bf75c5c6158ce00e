-- Counts each item: the baskets that hold it, of those where it was observed.
--
-- Columns: item, n_item, n, share.
CREATE MACRO coin_items(
    source, basket := 'basket', item := 'item',
    min_item_count := 1, max_items := NULL, per := NULL, weight := NULL, present := NULL, missing := 'pairwise',
    max_basket_size := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(source)),
    lines AS MATERIALIZED (
        FROM _coin_lines('_coin_input', basket, item, per, weight, present, NULL, missing, max_basket_size)
    ),
    baskets AS (FROM _coin_baskets('lines', weight IS NOT NULL)),
    totals AS (FROM _coin_totals('baskets', _coin_is_plain(weight, NULL))),
    items AS (FROM _coin_numbered_items('lines', NULL)),
    chosen_join AS (FROM _coin_choose_join('baskets', 'items', per)),
    plain_cells AS (FROM _coin_plain_cells('lines', 'items', false, per)),
    coded_cells AS (FROM _coin_coded_cells('lines', 'baskets', 'items', 'chosen_join', per)),
    cells AS (FROM query_table(CASE WHEN _coin_is_plain(weight, NULL) THEN 'plain_cells' ELSE 'coded_cells' END)),
    counted AS (
        SELECT m.grp, m.item, m.n_item, m.total - m.unobserved AS n
        FROM _coin_margins('cells', 'items', 'totals', per, min_item_count, max_items) AS m
    ),
    summed AS (SELECT c.grp, c.item, c.n_item::DOUBLE AS n_item, c.n::DOUBLE AS n FROM counted AS c),
    shares AS (
        SELECT *, n_item::DOUBLE / nullif(n, 0) AS share
        FROM query_table(CASE WHEN weight IS NULL THEN 'counted' ELSE 'summed' END)
    )
    FROM _coin_result('shares', per, 'item, n_item, n, share');
