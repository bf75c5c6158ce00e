-- Tests each pair of items: counts, the measures asked for, and a raw and an adjusted p-value.
--
-- Columns: those of coin_counts, the measures, p_value, log10_p, q_value. The test is Fisher's, of independence
-- unless a `baseline` is given. With whole weights it is Haberman's, and with fractional ones Kish's. `customer` adds
-- n_customers, and both it and `within` add design_effect. The measure mh_odds_ratio pools the odds ratios of strata.
-- `amount` adds amount_pair, amount_excess and amount_baskets.
CREATE MACRO coin_pairs(
    source, basket := 'basket', item := 'item',
    min_count := 1, min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    max_pairs := 500000000, measures := ['expected', 'lift', 'confidence_ab', 'confidence_ba', 'jaccard', 'haberman'],
    test := NULL, alternative := NULL, adjust := 'bh', baseline := NULL, reps := 1000, seed := 0, across := NULL,
    within := NULL, customer := NULL, amount := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across, within := within,
            customer := customer, amount := amount
        )
    ),
    pair_counts AS MATERIALIZED (
        FROM _coin_pair_counts('lines', per, _coin_selection(
            weight := weight, across := across, focus := focus, directed := directed, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, max_pairs := max_pairs
        ), min_count, counter := '_coin_kernel_joint_counts')
    ),
    with_amounts AS (FROM _coin_kernel_amounts('pair_counts', 'lines', per, weight IS NOT NULL, focus, min_count))
    FROM _coin_test_pairs(
        CASE WHEN amount IS NULL THEN 'pair_counts' ELSE 'with_amounts' END, 'lines', per, _coin_model(
            'pairs', baseline := baseline, test := test, alternative := alternative, adjust := adjust, reps := reps,
            seed := seed, weight := weight, within := within, customer := customer
        ), measures, amount := amount
    );

-- coin_pairs, from counts. Only what allows for the baskets themselves reads `lines`.
--
-- Statistics:
--   measures NAMES: Measures to add, with commas between.
CREATE MACRO _coin_test_pairs(counts, lines, per, model, measures, amount := NULL) AS TABLE
    WITH fit AS (FROM _coin_fit(lines, per, model)),
    evidence AS (FROM _coin_evidence(counts, lines, 'fit', per, model)),
    with_pooled_odds AS (FROM _coin_with_mh_odds_ratio('evidence', lines, per, model))
    FROM _coin_result(
        CASE
            WHEN NOT coalesce(list_contains(_coin_texts(measures), 'mh_odds_ratio'), false) THEN 'evidence'
            WHEN (model).baseline = 'independence' THEN 'with_pooled_odds'
            ELSE error(
                'The measure mh_odds_ratio does not go with baseline ' || _coin_shown((model).baseline)
                || '. Use baseline := ''independence'', or the alpha of coin_affinity.'
            )
        END,
        per, _coin_pair_columns(model, measures) || _coin_amount_columns(amount)
    );

-- The columns of coin_pairs.
CREATE MACRO _coin_pair_columns(model, measures) AS
    list_transform([model], lambda own:
        'item_a, item_b, n_ab, n_a, n_b, n'
        || _coin_measure_columns(measures, fitted := _coin_is_fitted(own), pooled := true)
        || ', p_value, log10_p, q_value' || _coin_model_columns(own)
    )[1];
