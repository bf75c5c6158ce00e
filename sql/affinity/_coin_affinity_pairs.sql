-- coin_affinity, from counts.
--
-- Statistics:
--   method NAME: The interval of alpha: blaker, cp, midp, midq or median.
--   level P: The confidence level.
--   cap X: Clip alpha to plus or minus this; ln(2 n^2) if not given.
--   all_intervals: Add all four intervals.
CREATE MACRO _coin_affinity_pairs(
    counts, lines, weighted, per, adjust, method, level, cap, all_intervals, baseline
) AS TABLE
    WITH tables AS (FROM _coin_distinct_tables(counts)),
    estimates AS (
        SELECT *,
            _coin_alpha(n_ab, n_rarer, n_commoner, n, _offset, cap) AS alpha,
            _coin_alpha_interval(n_ab, n_rarer, n_commoner, n, _offset, method, level, cap) AS chosen,
            _coin_alpha_interval(n_ab, n_rarer, n_commoner, n, _offset, 'median', level, cap) AS median,
            _coin_log10_p(
                n_ab, n_rarer, n_commoner, n, _offset,
                test := CASE WHEN method = 'blaker' THEN 'blaker' ELSE 'midp' END, alternative := NULL
            ) AS log10_p
        FROM _coin_with_chance('tables', lines, weighted := weighted, baseline := baseline)
    ),
    every_interval AS (
        SELECT *,
            _coin_alpha_interval(n_ab, n_rarer, n_commoner, n, _offset, 'cp', level, cap) AS cp,
            _coin_alpha_interval(n_ab, n_rarer, n_commoner, n, _offset, 'blaker', level, cap) AS blaker,
            _coin_alpha_interval(n_ab, n_rarer, n_commoner, n, _offset, 'midp', level, cap) AS midp,
            _coin_alpha_interval(n_ab, n_rarer, n_commoner, n, _offset, 'midq', level, cap) AS midq
        FROM estimates
    ),
    solved AS MATERIALIZED (FROM query_table(CASE WHEN all_intervals THEN 'every_interval' ELSE 'estimates' END)),
    described AS (
        SELECT *, pow(10, log10_p) AS p_value,
            _coin_alpha_capped(n_ab, n_rarer, n_commoner, n, cap, alpha) AS alpha_capped,
            CASE
                WHEN n_rarer = 0 THEN 'alpha is undefined: an item is in no basket'
                WHEN n_commoner = n THEN 'alpha is undefined: an item is in every basket'
                WHEN _offset IS NULL THEN 'alpha is undefined: the basket sizes fix this count'
            END AS note
        FROM solved
    ),
    adjusted AS (FROM _coin_adjusted('described', adjust := adjust)),
    affinities AS (FROM _coin_join_tables(counts, 'adjusted', per := per))
    FROM _coin_result('affinities', per,
        _coin_require_interval(method, level, cap)
        || _coin_require_choice('all_intervals', all_intervals, ['true', 'false'])
        || 'item_a, item_b, n_ab, n_a, n_b, n, _expected AS expected'
        || ', alpha, chosen.low AS alpha_low, chosen.high AS alpha_high, alpha_capped'
        || ', median.low AS median_low, median.high AS median_high, p_value, log10_p, q_value'
        || _coin_measure_columns(['jaccard', 'dice', 'simpson']) || ', note'
        || CASE WHEN NOT all_intervals THEN '' ELSE
            ', cp.low AS cp_low, cp.high AS cp_high, blaker.low AS blaker_low, blaker.high AS blaker_high'
            || ', midp.low AS midp_low, midp.high AS midp_high, midq.low AS midq_low, midq.high AS midq_high'
        END
    );
