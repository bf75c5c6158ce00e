-- Estimates each pair's affinity alpha, the log odds ratio, with exact intervals and a two-sided test.
--
-- Columns: those of coin_counts, expected, alpha, alpha_low, alpha_high, alpha_capped, median_low, median_high,
-- p_value, log10_p, q_value, jaccard, dice, simpson, note. all_intervals adds cp_, blaker_, midp_ and midq_ low
-- and high. Under a `baseline`, alpha and its intervals are less the log odds ratio that it expects. `customer`
-- adds n_customers, and both it and `within` add design_effect.
CREATE MACRO coin_affinity(
    source, basket := 'basket', item := 'item',
    min_count := 0, min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    max_pairs := 500000000, adjust := 'bh', method := 'blaker', level := 0.95, cap := NULL, all_intervals := false,
    baseline := NULL, across := NULL,
    within := NULL, customer := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across, within := within,
            customer := customer
        )
    ),
    pair_counts AS MATERIALIZED (
        FROM _coin_pair_counts('lines', per, _coin_selection(
            weight := weight, across := across, focus := focus, directed := directed, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, max_pairs := max_pairs
        ), min_count, counter := '_coin_kernel_joint_counts')
    )
    FROM _coin_affinity_pairs('pair_counts', 'lines', per, _coin_model(
        'affinity', baseline := baseline, test := _coin_test_of(method), adjust := adjust, weight := weight,
        within := within, customer := customer
    ), _coin_estimate(method := method, level := level, cap := cap, all_intervals := all_intervals));

-- coin_affinity, from counts.
CREATE MACRO _coin_affinity_pairs(counts, lines, per, model, estimate) AS TABLE
    WITH fit AS (FROM _coin_fit(lines, per, model)),
    affinities AS (
        SELECT *, _coin_alpha_capped(n_ab, n_a, n_b, n, (estimate).cap, alpha) AS alpha_capped,
            CASE
                WHEN least(n_a, n_b) = 0 THEN 'alpha is undefined: an item is in no basket'
                WHEN greatest(n_a, n_b) = n THEN 'alpha is undefined: an item is in every basket'
                WHEN _offset IS NULL AND (model).stratified THEN 'alpha is undefined: the strata fix this count'
                WHEN _offset IS NULL THEN 'alpha is undefined: the basket sizes fix this count'
                WHEN t_offset IS NULL THEN 'alpha has no interval: the design effect leaves too few baskets'
            END AS note
        FROM _coin_evidence(counts, lines, 'fit', per, model, estimate := estimate)
    )
    FROM _coin_result('affinities', per,
        list_transform([estimate], lambda e:
            _coin_require_interval((e).method, (e).level, (e).cap)
            || _coin_require_choice('all_intervals', (e).all_intervals, ['true', 'false'])
        )[1]
        || 'item_a, item_b, n_ab, n_a, n_b, n, expected'
        || ', alpha, chosen.low AS alpha_low, chosen.high AS alpha_high, alpha_capped'
        || ', median.low AS median_low, median.high AS median_high, p_value, log10_p, q_value'
        || _coin_measure_columns(['jaccard', 'dice', 'simpson']) || ', note'
        || CASE WHEN NOT (estimate).all_intervals THEN '' ELSE
            ', cp.low AS cp_low, cp.high AS cp_high, blaker.low AS blaker_low, blaker.high AS blaker_high'
            || ', midp.low AS midp_low, midp.high AS midp_high, midq.low AS midq_low, midq.high AS midq_high'
        END
        || _coin_model_columns(model)
    );
