-- Finds rules: baskets with these items often hold that one too.
--
-- Columns: antecedent (a sorted list), consequent, n_ab, n_a, n_b, n, support, confidence, lift, improvement, and the
-- measures. Improvement is the confidence less the best of any smaller antecedent, the empty one included. The bounds
-- on sets apply to antecedent and consequent together. Lift is against independence, and nothing is tested.
--
-- Selection:
--   min_confidence SHARE: Least share of the antecedent's baskets that hold the consequent.
--   redundant: Keep the rules without improvement too.
-- Statistics:
--   measures NAMES: Measures to add, with commas between.
CREATE MACRO coin_rules(
    source, basket := 'basket', item := 'item', min_count := NULL, min_support := NULL, min_size := 2,
    max_size := NULL, max_sets := 10000000, min_confidence := 0.5, redundant := false, measures := NULL,
    min_item_count := 1, max_items := NULL, focus := NULL, per := NULL, present := NULL, missing := 'pairwise',
    max_basket_size := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    baskets AS MATERIALIZED (
        FROM _coin_read_set_baskets(
            '_coin_input', basket := basket, item := item, per := per, present := present, missing := missing,
            max_basket_size := max_basket_size, min_item_count := min_item_count, max_items := max_items,
            only_items := only_items,
            focus := focus, min_count := min_count, min_support := min_support
        )
    ),
    mined AS (
        FROM _coin_mined(
            'baskets', is_unbounded := min_count IS NULL AND min_support IS NULL, subsets := true,
            kind := 'frequent', min_size := min_size, max_size := max_size, max_sets := max_sets
        )
    )
    FROM _coin_described_rules(
        'mined', 'baskets', per := per, min_count := min_count, min_support := min_support, min_size := min_size,
        max_size := max_size, max_sets := max_sets, min_confidence := min_confidence, redundant := redundant,
        measures := measures, focus := focus
    );

-- coin_rules, from all frequent sets as codes.
CREATE MACRO _coin_described_rules(
    mined, baskets, per, min_count, min_support, min_size, max_size, max_sets, min_confidence, redundant, measures,
    focus
) AS TABLE
    WITH lattice AS (SELECT list(codes) AS sets, list(n_set) AS counts FROM query_table(mined)),
    found AS (
        SELECT unnest(_coin_udf_rules(l.sets, l.counts, b.totals, min_confidence::DOUBLE, redundant::BOOLEAN)) AS rule
        FROM lattice AS l, query_table(baskets) AS b
    ),
    named AS (
        SELECT b.groups[rule.code + 1] AS grp,
            list_select(b.names, list_transform(rule.codes, lambda code: code + 1)) AS antecedent,
            b.names[rule.code + 1] AS consequent, rule.n_ab, rule.n_a, b.counts[rule.code + 1] AS n_b,
            b.totals[rule.code + 1] AS n, rule.improvement
        FROM found, query_table(baskets) AS b
    ),
    wanted AS (
        SELECT *, coin_confidence_ab(n_ab, n_a, n_b, n) AS confidence FROM named
        WHERE len(antecedent) + 1 >= min_size AND _coin_holds_focus(focus, list_append(antecedent, consequent))
    )
    FROM _coin_result('wanted', per,
        _coin_require_set_bounds(min_count, min_support, min_size, max_size, max_sets, smallest := 2)
        || _coin_require_share('min_confidence', min_confidence)
        || _coin_require_choice('redundant', redundant, ['true', 'false'])
        || 'antecedent, consequent, n_ab, n_a, n_b, n' || _coin_measure_columns(['support']) || ', confidence'
        || _coin_measure_columns(['lift']) || ', improvement'
        || _coin_measure_columns(list_filter(_coin_texts(measures), lambda name: name NOT IN ('support', 'lift')))
    );
