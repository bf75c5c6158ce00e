-- As coin_counts, from quantities: n_ab sums the smaller of the two quantities over the baskets.
--
-- Columns: those of coin_counts. n_a and n_b are total quantities and n is still the baskets, so a row is no
-- 2x2 table. An item's lines in a basket add up, and a sum below 0 counts as 0. Without a column called quantity,
-- each line counts one, so repeats of an item add up.
CREATE MACRO coin_occurrences(
    source, basket := 'basket', item := 'item', quantity := 'quantity',
    min_count := 1, min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    max_pairs := 500000000, across := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across,
            quantity := coalesce(quantity, 'quantity')
        )
    ),
    counts AS (
        FROM _coin_pair_counts('lines', per, _coin_selection(
            weight := weight, across := across, focus := focus, directed := directed, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, max_pairs := max_pairs, quantities := true
        ), min_count)
    )
    FROM _coin_result('counts', per, 'item_a, item_b, n_ab, n_a, n_b, n');
