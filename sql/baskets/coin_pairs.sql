-- Tests each pair of items: counts, the measures asked for, and a raw and an adjusted p-value.
--
-- Columns: those of coin_counts, the measures, p_value, log10_p, q_value. The test is Fisher's, of independence
-- unless a `baseline` is given. With whole weights it is Haberman's, and with fractional ones Kish's.
CREATE MACRO coin_pairs(
    source, basket := 'basket', item := 'item',
    min_count := 1, min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    max_pairs := 500000000, measures := ['expected', 'lift', 'confidence_ab', 'confidence_ba', 'jaccard', 'haberman'],
    test := NULL, alternative := NULL, adjust := 'bh', baseline := NULL, reps := 1000, seed := 0, across := NULL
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
    FROM _coin_test_pairs(
        'pair_counts', 'lines', weighted := weight IS NOT NULL, per := per, measures := measures, test := test,
        alternative := alternative, adjust := adjust, baseline := baseline, reps := reps, seed := seed
    );
