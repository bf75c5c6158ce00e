-- The measures that need no Python, in the order of coin_metrics' columns.
CREATE MACRO _coin_closed_forms() AS [
    'support', 'confidence_ab', 'confidence_ba', 'expected', 'matching', 'rogers', 'gower', 'sneath', 'anderberg',
    'jaccard', 'dice', 'antidice', 'ochiai', 'kulczynski', 'russell', 'pearson', 'haberman', 'yule', 'hamann',
    'tetrachoric', 'odds_ratio', 'simpson', 'lift', 'leverage', 'conviction', 'zhang', 'pmi', 'npmi', 'llr'
];

-- Every name that the `measures` option takes.
CREATE MACRO _coin_measure_names() AS
    _coin_closed_forms() || ['conditional_degree', 'probable_degree', 'count_interval', 'confidence_upper'];

-- The measures that follow a fitted baseline. The others describe the four counts alone.
CREATE MACRO _coin_fitted_measures() AS
    ['expected', 'lift', 'leverage', 'pmi'];

-- The SQL of a measure, in a step whose `expected` may be `fitted`, and that may have the `pooled` odds ratio.
CREATE MACRO _coin_measure_sql(name, fitted, pooled) AS
    CASE
        WHEN name IN ('_offset', 't_ab', 't_rarer', 't_commoner', 't_n', 't_offset') THEN name  -- for a network's alpha
        WHEN name = 'mh_odds_ratio' AND pooled THEN name
        WHEN fitted AND list_contains(_coin_fitted_measures(), name)
            THEN CASE WHEN name = 'expected' THEN name ELSE format('_coin_{}(n_ab, n, expected, 1)', name) END
        ELSE _coin_require_choice('A measure', name, _coin_measure_names() || CASE WHEN pooled THEN ['mh_odds_ratio']
            ELSE [] END)
            || format('coin_{}(n_ab, n_a, n_b, n)', name)
    END;

-- The select list for the named measures, each once and each after a comma. Only known names get into it.
CREATE MACRO _coin_measure_columns(measures, fitted := false, pooled := false) AS
    coalesce(list_aggregate(
        list_transform(
            list_filter(_coin_texts(measures), lambda m, i: list_position(_coin_texts(measures), m) = i),
            lambda m: format(
                CASE WHEN m <> 'count_interval' THEN ', {0} AS {1}'
                    ELSE ', {0}.low AS count_low, {0}.high AS count_high, {0}.critical AS count_critical' END,
                '(' || _coin_measure_sql(m, fitted, pooled) || ')', m
            )
        ),
        'string_agg', ''
    ), '');
