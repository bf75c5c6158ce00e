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

-- coin_pairs, from counts.
--
-- Statistics:
--   measures NAMES: Measures to add, with commas between.
--   test NAME: fisher (without weights), haberman (with), blaker or midp.
--   alternative SIDE: greater, less or two-sided.
CREATE MACRO _coin_test_pairs(counts, per, measures, test, alternative, adjust) AS TABLE
    WITH tested AS MATERIALIZED (
        SELECT *, coin_log10_p(n_ab, n_rarer, n_commoner, n, test := test, alternative := alternative) AS log10_p
        FROM _coin_distinct_tables(counts)
    ),
    p_values AS (SELECT *, pow(10, log10_p) AS p_value FROM tested),
    adjusted AS (FROM _coin_adjusted('p_values', adjust := adjust)),
    tested_pairs AS (FROM _coin_join_tables(counts, 'adjusted', per := per))
    FROM _coin_result('tested_pairs', per,
        _coin_require_test(test, alternative)
        || 'item_a, item_b, n_ab, n_a, n_b, n' || _coin_measure_columns(measures) || ', p_value, log10_p, q_value'
    );
