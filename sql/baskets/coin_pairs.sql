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
        FROM _coin_pair_counts('lines', per, _coin_selection(
            weight := weight, across := across, focus := focus, directed := directed, min_item_count := min_item_count,
            max_items := max_items, max_pairs := max_pairs
        ), min_count, counter := '_coin_kernel_joint_counts')
    )
    FROM _coin_test_pairs('pair_counts', 'lines', per, _coin_model(
        'pairs', baseline := baseline, test := test, alternative := alternative, adjust := adjust, reps := reps,
        seed := seed, weight := weight
    ), measures);

-- coin_pairs, from counts. Only what allows for the baskets themselves reads `lines`.
--
-- Statistics:
--   measures NAMES: Measures to add, with commas between.
CREATE MACRO _coin_test_pairs(counts, lines, per, model, measures) AS TABLE
    WITH fit AS (FROM _coin_fit(lines, model)),
    evidence AS (FROM _coin_evidence(counts, lines, 'fit', per, model))
    FROM _coin_result('evidence', per,
        'item_a, item_b, n_ab, n_a, n_b, n' || _coin_measure_columns(measures, fitted := _coin_is_fitted(model))
        || ', p_value, log10_p, q_value'
    );
