-- The rows of `tested` that lie on the side of a relation and reach max_q. A p-value above that changes no such
-- q_value, so its row need not be ranked.
CREATE MACRO _coin_findings(tested, relation, max_q, adjust) AS TABLE
    WITH p_values AS (SELECT *, pow(10, log10_p) AS p_value FROM query_table(tested)),
    small AS (FROM p_values WHERE p_value <= max_q AND tests > 0)
    SELECT grp, n_ab, n_rarer, n_commoner, n, _expected, log10_p, q_value, relation AS relation
    FROM _coin_adjusted('small', adjust := adjust)
    WHERE q_value <= max_q AND CASE WHEN relation = 'apart' THEN n_ab < _expected ELSE n_ab > _expected END;

-- The kept items, each with in_focus, its class and its group's family.
CREATE MACRO _coin_pairable_items(counted, lines, classed, per, focus) AS TABLE
    WITH described AS (
        SELECT c.grp, c.item, c.n_item, c.n, i.in_focus, i.class, i.id
        FROM query_table(counted) AS c
        JOIN _coin_numbered_items(lines, focus := focus, classed := classed) AS i
            ON _coin_same_group(per, c.grp, i.grp) AND c.item = i.item
    )
    FROM _coin_with_family('described', classed := classed);

-- The pairs of `items` that have one of the `tables` of n_ab = 0: their counts fit, and they are not among the `known`.
CREATE MACRO _coin_pairs_apart(tables, items, known, classed, per, max_pairs) AS TABLE
    WITH twins AS (SELECT grp, n_item, count(*) AS items FROM query_table(items) GROUP BY grp, n_item),
    bound AS (
        SELECT sum(a.items * b.items) AS pairs
        FROM query_table(tables) AS t
        JOIN twins AS a ON _coin_same_group(per, t.grp, a.grp) AND t.n_rarer = a.n_item
        JOIN twins AS b ON _coin_same_group(per, t.grp, b.grp) AND t.n_commoner = b.n_item
    ),
    guard AS (
        SELECT CASE WHEN pairs > max_pairs THEN error(
            'Up to ' || pairs::BIGINT::VARCHAR || ' pairs could result, more than max_pairs. Lower max_q, or narrow '
            || 'the analysis with min_item_count or max_items.'
        ) ELSE true END AS allowed
        FROM bound
    ),
    formed AS (
        SELECT t.grp, t.n, t.family, CASE WHEN a.id < b.id THEN a.item ELSE b.item END AS item_a,
            CASE WHEN a.id < b.id THEN b.item ELSE a.item END AS item_b,
            CASE WHEN a.id < b.id THEN a.n_item ELSE b.n_item END AS n_a,
            CASE WHEN a.id < b.id THEN b.n_item ELSE a.n_item END AS n_b
        FROM (FROM query_table(tables) WHERE (SELECT allowed FROM guard)) AS t
        JOIN query_table(items) AS a ON _coin_same_group(per, t.grp, a.grp) AND t.n_rarer = a.n_item
        JOIN query_table(items) AS b ON _coin_same_group(per, t.grp, b.grp) AND t.n_commoner = b.n_item
        WHERE (a.n_item < b.n_item OR a.id < b.id) AND (a.in_focus OR b.in_focus)
            AND _coin_differ(classed, a.class, b.class)
    )
    SELECT f.grp, f.item_a, f.item_b, 0 AS n_ab, f.n_a, f.n_b, f.n, f.family, false AS is_mirror
    FROM formed AS f
    ANTI JOIN query_table(known) AS k
        ON f.grp IS NOT DISTINCT FROM k.grp AND f.item_a = k.item_a AND f.item_b = k.item_b;

-- A row for each pair and relation that reaches max_q.
--
-- A pair that never meets has a table that follows from its items' counts. Those tables are tested first, and only
-- pairs with a small enough p-value are formed. That p-value is at least 1 - expected, by Markov's inequality.
CREATE MACRO _coin_partner_tests(
    lines, baseline, may_have_gaps, classed, per, focus, min_item_count, max_items, max_pairs, max_q, adjust
) AS TABLE
    WITH gaps AS (FROM _coin_gaps(lines)),
    known AS MATERIALIZED (
        SELECT grp, item_a, item_b, n_ab, n_a, n_b, n, family, false AS is_mirror
        FROM _coin_known_pairs(
            lines, 'gaps', may_have_gaps := may_have_gaps AND baseline = 'independence', classed := classed, per := per,
            focus := focus, min_item_count := min_item_count, max_items := max_items, max_pairs := max_pairs
        )
    ),
    counted AS (
        FROM _coin_count_items(
            lines, weighted := false, per := per, min_item_count := min_item_count, max_items := max_items
        )
    ),
    items AS MATERIALIZED (
        FROM _coin_pairable_items('counted', lines, classed := classed, per := per, focus := focus)
        WHERE NOT (SELECT any_gap FROM gaps)
    ),
    twins AS (
        SELECT grp, n_item, n, family, count(*) AS items, bool_or(in_focus) AS in_focus FROM items
        GROUP BY grp, n_item, n, family
    ),
    tables AS (
        FROM _coin_distinct_tables('known')
        UNION ALL
        SELECT a.grp, 0, a.n_item, b.n_item, a.n, a.family, 0
        FROM twins AS a JOIN twins AS b ON _coin_same_group(per, a.grp, b.grp) AND a.n_item <= b.n_item
        WHERE a.n_item + b.n_item <= a.n AND (a.in_focus OR b.in_focus) AND (a.n_item < b.n_item OR a.items > 1)
    ),
    chance AS MATERIALIZED (FROM _coin_with_chance('tables', lines, weighted := false, baseline := baseline)),
    -- A count on the other side of its mean has a p-value above 1/4.
    high AS (FROM chance WHERE tests > 0 AND (n_ab > _expected OR max_q > 0.25)),
    low AS (FROM chance WHERE (n_ab < _expected OR max_q > 0.25) AND (tests > 0 OR _expected >= 1 - max_q)),
    upper_tails AS MATERIALIZED (
        FROM _coin_tested_tables('high', lines, weighted := false, per := per, test := NULL, alternative := 'greater')
    ),
    lower_tails AS MATERIALIZED (
        FROM _coin_tested_tables('low', lines, weighted := false, per := per, test := NULL, alternative := 'less')
    ),
    telling_zeros AS (FROM lower_tails WHERE tests = 0 AND pow(10, log10_p) <= max_q),
    never_met AS MATERIALIZED (
        FROM _coin_pairs_apart(
            'telling_zeros', 'items', 'known', classed := classed, per := per, max_pairs := max_pairs
        )
    ),
    every_lower_tail AS (
        SELECT grp, n_ab, n_rarer, n_commoner, n, family, tests, _expected, log10_p FROM lower_tails
        UNION ALL
        SELECT t.grp, t.n_ab, t.n_rarer, t.n_commoner, t.n, t.family, z.tests, t._expected, t.log10_p
        FROM telling_zeros AS t
        JOIN _coin_distinct_tables('never_met') AS z
            ON _coin_same_group(per, t.grp, z.grp) AND t.n_rarer = z.n_rarer AND t.n_commoner = z.n_commoner
    ),
    findings AS (
        FROM _coin_findings('upper_tails', relation := 'together', max_q := max_q, adjust := adjust)
        UNION ALL
        FROM _coin_findings('every_lower_tail', relation := 'apart', max_q := max_q, adjust := adjust)
    ),
    pairs AS (FROM known UNION ALL FROM never_met)
    FROM _coin_join_tables('pairs', 'findings', per := per);

-- The same with weights, where every pair is formed.
CREATE MACRO _coin_weighted_partner_tests(
    lines, classed, per, focus, min_item_count, max_items, max_pairs, max_q, adjust
) AS TABLE
    WITH pairs AS MATERIALIZED (
        FROM _coin_pair_counts(
            lines, weighted := true, classed := classed, per := per, focus := focus, directed := false, min_count := 0,
            min_item_count := min_item_count, max_items := max_items, max_pairs := max_pairs
        )
        WHERE NOT is_mirror
    ),
    tables AS (FROM _coin_distinct_tables('pairs')),
    chance AS (FROM _coin_with_chance('tables', lines, weighted := true, baseline := NULL)),
    upper_tails AS MATERIALIZED (
        FROM _coin_tested_tables('chance', lines, weighted := true, per := per, test := NULL, alternative := 'greater')
    ),
    lower_tails AS MATERIALIZED (
        FROM _coin_tested_tables('chance', lines, weighted := true, per := per, test := NULL, alternative := 'less')
    ),
    findings AS (
        FROM _coin_findings('upper_tails', relation := 'together', max_q := max_q, adjust := adjust)
        UNION ALL
        FROM _coin_findings('lower_tails', relation := 'apart', max_q := max_q, adjust := adjust)
    )
    FROM _coin_join_tables('pairs', 'findings', per := per);
