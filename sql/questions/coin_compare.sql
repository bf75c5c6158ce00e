-- Asks which pairs' affinity differs between two groups, such as stores or periods, by an exact test.
--
-- Columns: item_a, item_b, n_ab_1, n_a_1, n_b_1, n_1, the same with _2, alpha_1, alpha_2, change, change_low,
-- change_high, p_value, log10_p, q_value. Change is the second group's alpha less the first's, estimated given the
-- sum of their counts (Zelen's test). It is NULL where that sum leaves the counts no freedom. `customer` adds
-- n_customers_1 and n_customers_2, and both it and `within` add design_effect. Against the rest, the first column
-- is `group`, which is side 2, and there is no n_customers_1.
--
-- Input:
--   per COLUMN: The column whose two values are compared.
--   weight COLUMN: Sampling weights of the baskets; counts become sums.
-- Selection:
--   groups VALUE: The first, then the second value of per. Without it there must be two, taken in sorted order.
--   against NAME: rest compares each value of per with all the others.
--   min_count N: Least number of baskets with both items, in the two groups together.
--   directed: Both orders of each pair.
-- Statistics:
--   baseline NAME: What chance means in each group: size_class, basket_size, or independence, the default for
--     surveys and with weights.
--   level P: The confidence level.
--   cap X: Clip alpha and change to plus or minus this; ln(2 n^2) if not given.
CREATE MACRO coin_compare(
    source, basket := 'basket', item := 'item', per := NULL, groups := NULL, min_count := 5, level := 0.95,
    baseline := NULL, adjust := 'bh', min_item_count := 1, max_items := NULL, focus := NULL, directed := false,
    present := NULL, missing := 'pairwise', max_basket_size := NULL, max_pairs := 500000000, across := NULL,
    cap := NULL, within := NULL, customer := NULL, against := NULL, weight := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    every_line AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across, within := within,
            customer := customer, weight := weight
        )
    ),
    changes AS (
        FROM _coin_compared('every_line', per, groups, _coin_selection(
            weight := weight, across := across, focus := focus, directed := directed,
            min_item_count := min_item_count, max_items := max_items, only_items := only_items, max_pairs := max_pairs
        ), min_count, _coin_model(
            'compare', baseline := baseline, adjust := adjust, within := within, customer := customer,
            against := against, weight := weight
        ), _coin_estimate(level := level, cap := cap), may_have_gaps := missing = 'pairwise')
    )
    FROM _coin_result('changes', NULL,
        _coin_require(per IS NOT NULL, 'compare needs per: the column whose two values it compares.')
        || _coin_require(
            groups IS NULL OR (len(_coin_texts(groups)) = 2 AND len(list_distinct(_coin_texts(groups))) = 2),
            'groups cannot be ' || _coin_shown(groups) || '. Give two different values of per.'
        )
        || _coin_require_choice('against', coalesce(against, 'rest'), ['rest']) || _coin_require(
            against IS NULL OR groups IS NULL, 'against does not go with groups. Leave one out, or filter on group.'
        )
        || _coin_require_at_least('min_count', min_count, 0) || _coin_require_level(level) || _coin_require_cap(cap)
        || _coin_require_choice('directed', directed, ['true', 'false'])
        || CASE WHEN against IS NULL THEN '' ELSE 'compared AS "group", ' END
        || 'item_a, item_b, n_ab_1, n_a_1, n_b_1, n_1, n_ab_2, n_a_2, n_b_2, n_2, alpha_1, alpha_2, change, '
        || 'change_low, change_high, p_value, log10_p, q_value'
        || _coin_model_columns(
            _coin_model('compare', within := within, customer := customer),
            CASE WHEN against IS NULL THEN 'n_customers_1, n_customers_2' ELSE 'n_customers_2' END
        )
    );
