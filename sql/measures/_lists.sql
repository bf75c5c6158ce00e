-- The measures that need no Python, in the order of coin_metrics' columns.
CREATE MACRO _coin_closed_forms() AS [
    'support', 'confidence_ab', 'confidence_ba', 'expected', 'matching', 'rogers', 'gower', 'sneath', 'anderberg',
    'jaccard', 'dice', 'antidice', 'ochiai', 'kulczynski', 'russell', 'pearson', 'haberman', 'yule', 'hamann',
    'tetrachoric', 'odds_ratio', 'simpson', 'lift', 'leverage', 'conviction', 'zhang', 'pmi', 'npmi', 'llr'
];

-- Every name that the `measures` option takes.
CREATE MACRO _coin_measure_names() AS
    _coin_closed_forms() || ['conditional_degree', 'probable_degree', 'count_interval', 'confidence_upper'];

-- The SQL of a measure. `by_size` has four of them follow the step's _expected.
CREATE MACRO _coin_measure_sql(name, by_size) AS
    CASE
        WHEN name = '_offset' THEN name  -- for the client, which takes it from alpha
        WHEN by_size AND name = 'expected' THEN '_expected'
        WHEN by_size AND name IN ('lift', 'leverage', 'pmi') THEN format('_coin_{}(n_ab, n, _expected, 1)', name)
        ELSE _coin_require_choice('A measure', name, _coin_measure_names())
            || format('coin_{}(n_ab, n_a, n_b, n)', name)
    END;

-- The select list for the named measures, each once and each after a comma. Only known names get into it.
CREATE MACRO _coin_measure_columns(measures, by_size := false) AS
    coalesce(list_aggregate(
        list_transform(
            list_filter(_coin_texts(measures), lambda m, i: list_position(_coin_texts(measures), m) = i),
            lambda m: format(
                CASE WHEN m <> 'count_interval' THEN ', {0} AS {1}'
                    ELSE ', {0}.low AS count_low, {0}.high AS count_high, {0}.critical AS count_critical' END,
                '(' || _coin_measure_sql(m, by_size) || ')', m
            )
        ),
        'string_agg', ''
    ), '');
