-- The kept items, each with in_focus, its class and its group's family.
CREATE MACRO _coin_pairable_items(counted, lines, per, selection) AS TABLE
    WITH described AS (
        SELECT c.grp, c.item, c.n_item, c.n, i.in_focus, i.class, i.id
        FROM query_table(counted) AS c
        JOIN _coin_numbered_items(lines, focus := (selection).focus, classed := (selection).across IS NOT NULL) AS i
            ON _coin_same_group(per, c.grp, i.grp) AND c.item = i.item
    )
    FROM _coin_with_family('described', classed := (selection).across IS NOT NULL);

-- The tables of n_ab = 0 that two of the `items` could have, and that could be a finding, with how many `pairs` at most
-- have each.
--
-- No model expects more of a pair than the product of its items' `reach` (Cauchy and Schwarz), which gives the least
-- p-value. That is at least 1 - expected, by Markov's inequality. A finding's is at most max_q, and under any
-- correction at most that share of max_q which the `known` pairs and these are of the family. A design effect only
-- raises it, unless most baskets of the rarer item are expected to hold the other.
CREATE MACRO _coin_telling_zeros(items, known, fit, per, model) AS TABLE
    WITH plain_reaches AS (SELECT *, n_item / sqrt(n) AS reach FROM query_table(items)),
    item_squares AS (SELECT grp, item, sum(squares) AS squares FROM query_table(fit) GROUP BY grp, item),
    fitted_reaches AS (
        SELECT i.*, sqrt(s.squares) AS reach
        FROM query_table(items) AS i JOIN item_squares AS s ON _coin_same_group(per, i.grp, s.grp) AND i.item = s.item
    ),
    twins AS MATERIALIZED (
        SELECT grp, n_item, n, family, count(*) AS items, bool_or(in_focus) AS in_focus, max(reach) AS reach
        FROM query_table(CASE WHEN _coin_is_fitted(model) THEN 'fitted_reaches' ELSE 'plain_reaches' END)
        GROUP BY grp, n_item, n, family
    ),
    zeros AS (
        SELECT a.grp, a.n_item AS n_rarer, b.n_item AS n_commoner, a.n, a.family, a.items * b.items AS pairs,
            least(1.000001 * a.reach * b.reach, a.n_item::DOUBLE) AS most
        FROM twins AS a JOIN twins AS b ON _coin_same_group(per, a.grp, b.grp) AND a.n_item <= b.n_item
        WHERE a.n_item + b.n_item <= a.n AND (a.in_focus OR b.in_focus) AND (a.n_item < b.n_item OR a.items > 1)
            AND a.n_item > 0 AND 1.000001 * a.reach * b.reach >= 1 - (model).max_q::DOUBLE
    ),
    zero_tails AS MATERIALIZED (
        SELECT *, CASE WHEN _coin_shrinks(model) AND most > n_rarer / 3 THEN 0 ELSE pow(10, _coin_udf_exact_log10_p(
            0, n_rarer, n_commoner, n, _coin_udf_offset(most, n_rarer, n_commoner, n), 'fisher', 'less'
        )) END AS least_p
        FROM zeros
    ),
    unlikely AS (FROM zero_tails WHERE least_p <= (model).max_q::DOUBLE),
    rivals AS (
        SELECT grp, sum(pairs) AS pairs
        FROM (
            SELECT grp, pairs FROM unlikely UNION ALL SELECT grp, count(*) FROM query_table(known) GROUP BY grp
        ) AS both_kinds
        GROUP BY grp
    )
    SELECT z.* FROM unlikely AS z JOIN rivals AS r ON _coin_same_group(per, z.grp, r.grp)
    WHERE (model).adjust = 'none' OR z.least_p <= (model).max_q::DOUBLE * r.pairs / z.family;

-- The pairs of `items` that have one of the `tables` of n_ab = 0: their counts fit, and they are not among the `known`.
CREATE MACRO _coin_pairs_apart(tables, items, known, per, selection) AS TABLE
    WITH guard AS (
        SELECT CASE WHEN sum(pairs) > (selection).max_pairs::DOUBLE THEN error(
            'Up to ' || sum(pairs)::BIGINT::VARCHAR || ' pairs could result, more than max_pairs. Lower max_q, or '
            || 'narrow the analysis with min_item_count or max_items.'
        ) ELSE true END AS allowed
        FROM query_table(tables)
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
            AND _coin_differ((selection).across IS NOT NULL, a.class, b.class)
    )
    SELECT f.grp, f.item_a, f.item_b, 0 AS n_ab, f.n_a, f.n_b, f.n, f.family, false AS is_mirror
    FROM formed AS f
    ANTI JOIN query_table(known) AS k
        ON f.grp IS NOT DISTINCT FROM k.grp AND f.item_a = k.item_a AND f.item_b = k.item_b;

-- The counts of some pairs, among which are all that an exact test without weights could find.
--
-- Most pairs never meet. Their tables follow from their items' counts, so those tables are tried first, and only the
-- pairs with a telling one are formed.
CREATE MACRO _coin_joined_likely_pairs(lines, fit, per, selection, model, may_have_gaps) AS TABLE
    WITH gaps AS (FROM _coin_gaps(lines)),
    known AS MATERIALIZED (
        SELECT grp, item_a, item_b, n_ab, n_a, n_b, n, family, false AS is_mirror
        FROM _coin_known_pairs(lines, 'gaps', per, selection, may_have_gaps AND _coin_takes_gaps(model))
    ),
    counted AS (
        FROM _coin_count_items(
            lines, weighted := false, per := per, min_item_count := (selection).min_item_count,
            max_items := (selection).max_items, only_items := (selection).only_items
        )
    ),
    items AS MATERIALIZED (
        FROM _coin_pairable_items('counted', lines, per, selection) WHERE NOT (SELECT any_gap FROM gaps)
    ),
    telling AS MATERIALIZED (FROM _coin_telling_zeros('items', 'known', fit, per, model)),
    never_met AS MATERIALIZED (FROM _coin_pairs_apart('telling', 'items', 'known', per, selection))
    FROM known UNION ALL FROM never_met;

-- A row for each pair and relation that reaches max_q.
CREATE MACRO _coin_partner_findings(lines, per, selection, model, may_have_gaps) AS TABLE
    WITH fit AS MATERIALIZED (FROM _coin_fit(lines, per, model)),
    likely_pairs AS MATERIALIZED (FROM _coin_likely_pairs(lines, 'fit', per, selection, model, may_have_gaps)),
    every_pair AS MATERIALIZED (FROM _coin_pair_counts(lines, per, selection, min_count := 0) WHERE NOT is_mirror)
    FROM _coin_evidence(
        CASE WHEN (model).test = 'fisher' AND NOT (model).weighted THEN 'likely_pairs' ELSE 'every_pair' END, lines,
        'fit', per, model
    );
