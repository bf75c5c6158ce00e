-- Each pair's counts with every measure that has a closed form.
--
-- Columns: those of coin_counts, then one for each measure. `amount` adds amount_pair, amount_excess and
-- amount_baskets.
CREATE MACRO coin_metrics(
    source, basket := 'basket', item := 'item',
    min_count := 1, min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    max_pairs := 500000000, across := NULL, amount := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across, amount := amount
        )
    ),
    counts AS (
        FROM _coin_pair_counts('lines', per, _coin_selection(
            weight := weight, across := across, focus := focus, directed := directed, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, max_pairs := max_pairs
        ), min_count)
    ),
    with_amounts AS (FROM _coin_joined_amounts('counts', 'lines', per, weight IS NOT NULL, focus, min_count))
    FROM _coin_result(
        CASE WHEN amount IS NULL THEN 'counts' ELSE 'with_amounts' END, per,
        'item_a, item_b, n_ab, n_a, n_b, n' || _coin_measure_columns(_coin_closed_forms())
        || _coin_amount_columns(amount, expected := 'coin_expected(n_ab, n_a, n_b, n)')
    );
