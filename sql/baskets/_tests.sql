-- The distinct 2x2 tables of `counts`, each with the number of pairs that have it. Tables repeat, and tests and
-- affinity do not depend on which item comes first, so each is solved once.
CREATE MACRO _coin_distinct_tables(counts) AS TABLE
    SELECT grp, n_ab, least(n_a, n_b) AS n_rarer, greatest(n_a, n_b) AS n_commoner, n, family,
        count(CASE WHEN NOT is_mirror THEN 1 END) AS tests
    FROM query_table(counts)
    GROUP BY grp, n_ab, least(n_a, n_b), greatest(n_a, n_b), n, family;

-- `counts` with the columns of `solved`, which has a row for each of its distinct tables.
CREATE MACRO _coin_join_tables(counts, solved, per) AS TABLE
    SELECT c.item_a, c.item_b, c.n_a, c.n_b, s.*
    FROM query_table(counts) AS c
    JOIN query_table(solved) AS s ON _coin_same_group(per, c.grp, s.grp) AND c.n_ab = s.n_ab AND c.n = s.n
        AND least(c.n_a, c.n_b) = s.n_rarer AND greatest(c.n_a, c.n_b) = s.n_commoner;

-- Requires a test that suits the baseline and the data.
CREATE MACRO _coin_require_pair_test(test, alternative, baseline, weighted) AS
    _coin_require_choice('test', coalesce(test, 'fisher'), ['fisher', 'haberman', 'blaker', 'midp', 'kish', 'shuffle'])
    || _coin_require_test(CASE WHEN test IN ('blaker', 'midp') THEN test ELSE 'fisher' END, alternative)
    || _coin_require_baseline(baseline, weighted)
    || CASE
        WHEN test IN ('haberman', 'kish') AND baseline = 'basket_size' THEN error(
            'test ' || _coin_shown(test) || ' does not go with baseline ''basket_size'': it tests independence. '
            || 'Leave test out, or use fisher, blaker, midp or shuffle.'
        )
        WHEN test = 'shuffle' AND (weighted OR baseline = 'independence') THEN error(
            'test ''shuffle'' keeps each basket''s size, so it goes neither with weight nor with baseline '
            || '''independence''. Leave that out, or choose another test.'
        )
        ELSE ''
    END;

-- Adds log10_p to distinct tables that have their _offset. Only Kish's test reads `lines`.
CREATE MACRO _coin_tested_tables(chance, lines, weighted, per, test, alternative) AS TABLE
    WITH by_count AS (
        SELECT *, _coin_log10_p(
            n_ab, n_rarer, n_commoner, n, _offset, test := coalesce(test, 'fisher'), alternative := alternative
        ) AS log10_p
        FROM query_table(chance)
    ),
    scales AS (FROM _coin_kish_scales(lines, asked := test IS NOT NULL)),
    by_kish AS (
        SELECT c.*, coin_log10_p(
            c.n_ab * s.scale, c.n_rarer * s.scale, c.n_commoner * s.scale, c.n * s.scale,
            test := 'haberman', alternative := alternative
        ) AS log10_p
        FROM query_table(chance) AS c JOIN scales AS s ON _coin_same_group(per, c.grp, s.grp)
    )
    FROM query_table(CASE WHEN test = 'kish' OR (test IS NULL AND weighted) THEN 'by_kish' ELSE 'by_count' END);

-- coin_pairs, from counts. Only the basket-size baseline, Kish's test and shuffles read `lines`.
--
-- Statistics:
--   measures NAMES: Measures to add, with commas between.
--   test NAME: fisher, blaker, midp or shuffle; with weights haberman, or kish if one is fractional.
--   alternative SIDE: greater, less or two-sided.
CREATE MACRO _coin_test_pairs(
    counts, lines, weighted, per, measures, test, alternative, adjust, baseline, reps, seed
) AS TABLE
    WITH tables AS (FROM _coin_distinct_tables(counts)),
    chance AS (FROM _coin_with_chance('tables', lines, weighted := weighted, baseline := baseline)),
    by_table_alone AS (
        FROM _coin_tested_tables(
            'chance', lines, weighted := weighted, per := per, test := test, alternative := alternative
        )
    ),
    by_shuffling AS (
        FROM _coin_shuffle_tests(counts, lines, per := per, alternative := alternative, reps := reps, seed := seed)
    ),
    tested AS MATERIALIZED (
        FROM query_table(
            _coin_require_pair_test(test, alternative, baseline, weighted)
            || CASE WHEN test = 'shuffle' THEN 'by_shuffling' ELSE 'by_table_alone' END
        )
    ),
    p_values AS (SELECT *, pow(10, log10_p) AS p_value FROM tested),
    adjusted AS (FROM _coin_adjusted('p_values', adjust := adjust)),
    by_table AS (FROM _coin_join_tables(counts, 'adjusted', per := per)),
    offsets AS (SELECT *, _coin_udf_offset(_expected, n_a, n_b, n) AS _offset FROM adjusted),
    tested_pairs AS (FROM query_table(CASE WHEN test = 'shuffle' THEN 'offsets' ELSE 'by_table' END))
    FROM _coin_result('tested_pairs', per,
        'item_a, item_b, n_ab, n_a, n_b, n'
        || _coin_measure_columns(measures, by_size := baseline = 'basket_size' OR test = 'shuffle')
        || ', p_value, log10_p, q_value'
    );
