-- The measures that need no Python, in the order of coin_metrics' columns.
CREATE MACRO _coin_closed_forms() AS [
    'support', 'confidence_ab', 'confidence_ba', 'expected', 'matching', 'rogers', 'gower', 'sneath', 'anderberg',
    'jaccard', 'dice', 'antidice', 'ochiai', 'kulczynski', 'russell', 'pearson', 'haberman', 'yule', 'hamann',
    'tetrachoric', 'odds_ratio', 'simpson', 'lift', 'leverage', 'conviction', 'zhang', 'pmi', 'npmi', 'llr'
];

-- Every name that the `measures` option takes.
CREATE MACRO _coin_measure_names() AS
    _coin_closed_forms() || ['conditional_degree', 'probable_degree'];

-- The select list for the named measures, each once and each after a comma. Only known names get into it.
CREATE MACRO _coin_measure_columns(measures) AS
    coalesce(list_aggregate(
        list_transform(
            list_filter(_coin_texts(measures), lambda m, i: list_position(_coin_texts(measures), m) = i),
            lambda m: _coin_require_choice('A measure', m, _coin_measure_names())
                || format(', coin_{0}(n_ab, n_a, n_b, n) AS {0}', m)
        ),
        'string_agg', ''
    ), '');
