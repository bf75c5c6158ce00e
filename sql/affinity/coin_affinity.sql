-- Estimates each pair's affinity alpha, the log odds ratio, with exact intervals and a two-sided test.
--
-- Columns: those of coin_counts, expected, alpha, alpha_low, alpha_high, alpha_capped, median_low, median_high,
-- p_value, log10_p, q_value, jaccard, dice, simpson, note. all_intervals adds cp_, blaker_, midp_ and midq_ low
-- and high. Under a `baseline`, alpha and its intervals are less the log odds ratio that it expects.
CREATE MACRO coin_affinity(
    source, basket := 'basket', item := 'item',
    min_count := 0, min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    max_pairs := 500000000, adjust := 'bh', method := 'blaker', level := 0.95, cap := NULL, all_intervals := false,
    baseline := NULL, across := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across
        )
    ),
    pair_counts AS MATERIALIZED (
        FROM _coin_pair_counts(
            'lines', weighted := weight IS NOT NULL, classed := across IS NOT NULL, per := per, focus := focus,
            directed := directed, min_count := min_count, min_item_count := min_item_count, max_items := max_items,
            max_pairs := max_pairs, counter := '_coin_kernel_joint_counts'
        )
    )
    FROM _coin_affinity_pairs(
        'pair_counts', 'lines', weighted := weight IS NOT NULL, per := per, adjust := adjust, method := method,
        level := level, cap := cap, all_intervals := all_intervals, baseline := baseline
    );
