-- The one step from the counts of `pairs` to what they show. Each gets `expected` and `design_effect` from the model of
-- chance, then _offset, log10_p, p_value and q_value; for affinity, also alpha and its intervals. Partners keep only
-- their findings, with a `relation`. In a comparison, a pair's two rows become one.
--
-- Tables repeat, so where chance depends on the table alone, each distinct one is solved once. `pairs` may then be
-- those tables already, and the result has a row for each.
CREATE MACRO _coin_evidence(pairs, lines, fit, per, model, estimate := NULL, are_tables := false) AS TABLE
    WITH tables AS (FROM _coin_distinct_tables(pairs)),
    each_pair AS (
        SELECT *, least(n_a, n_b) AS n_rarer, greatest(n_a, n_b) AS n_commoner,
            CASE WHEN is_mirror THEN 0 ELSE 1 END AS tests
        FROM query_table(pairs)
    ),
    chance AS (
        FROM _coin_chance(
            CASE WHEN are_tables THEN pairs WHEN _coin_by_table(model) THEN 'tables' ELSE 'each_pair' END, lines, fit,
            per, model
        )
    ),
    offsets AS (FROM _coin_offsets('chance', model)),
    alphas AS MATERIALIZED (FROM _coin_alphas('offsets', estimate)),
    intervals AS (FROM _coin_intervals('alphas', estimate)),
    tested AS MATERIALIZED (
        FROM _coin_tested(
            CASE WHEN (model).question = 'affinity' THEN 'intervals' ELSE 'offsets' END, model, (model).alternative
        )
    ),
    p_values AS (SELECT *, pow(10, log10_p) AS p_value FROM tested),
    adjusted AS (FROM _coin_adjusted('p_values', adjust := (model).adjust)),
    kept_chance AS MATERIALIZED (FROM chance),
    findings AS (
        FROM _coin_findings('kept_chance', 'together', model) UNION ALL
        FROM _coin_findings('kept_chance', 'apart', model)
    ),
    solved AS (
        FROM query_table(
            CASE (model).question WHEN 'partners' THEN 'findings' WHEN 'compare' THEN 'alphas' ELSE 'adjusted' END
        )
    ),
    spread AS (FROM _coin_for_pairs(pairs, 'solved', per := per)),
    by_pair AS (FROM query_table(CASE WHEN _coin_by_table(model) AND NOT are_tables THEN 'spread' ELSE 'solved' END)),
    changes AS (FROM _coin_changes('by_pair', model, estimate)),
    adjusted_changes AS (FROM _coin_adjusted('changes', adjust := (model).adjust))
    FROM query_table(
        _coin_require_model(model) || CASE WHEN (model).question = 'compare' THEN 'adjusted_changes' ELSE 'by_pair' END
    );

-- The distinct 2x2 tables of `pairs`, each with the number of `tests` that it stands for. No result depends on which
-- item comes first.
CREATE MACRO _coin_distinct_tables(pairs) AS TABLE
    SELECT grp, n_ab, least(n_a, n_b) AS n_rarer, greatest(n_a, n_b) AS n_commoner, n, family,
        count(CASE WHEN NOT is_mirror THEN 1 END) AS tests
    FROM query_table(pairs)
    GROUP BY grp, n_ab, least(n_a, n_b), greatest(n_a, n_b), n, family;

-- `pairs` with the columns of `solved`, which has a row for each of their distinct tables.
CREATE MACRO _coin_for_pairs(pairs, solved, per) AS TABLE
    SELECT c.* EXCLUDE (grp, n_ab, n, family), s.*
    FROM query_table(pairs) AS c
    JOIN query_table(solved) AS s ON _coin_same_group(per, c.grp, s.grp) AND c.n_ab = s.n_ab AND c.n = s.n
        AND least(c.n_a, c.n_b) = s.n_rarer AND greatest(c.n_a, c.n_b) = s.n_commoner;

-- The problems of `chance` that lie on the side of a relation and reach max_q, by a one-sided test. A p-value above
-- max_q changes no such q_value, so its row need not be ranked.
CREATE MACRO _coin_findings(chance, relation, model) AS TABLE
    WITH sided AS (
        SELECT *, CASE WHEN relation = 'apart' THEN n_ab < expected ELSE n_ab > expected END AS is_on_side
        FROM query_table(chance)
    ),
    -- A count on the other side of its mean has a p-value above 1/4.
    hopeful AS (FROM sided WHERE tests > 0 AND (is_on_side OR (model).max_q::DOUBLE > 0.25)),
    tails AS (FROM _coin_offsets('hopeful', model)),
    tested AS MATERIALIZED (
        FROM _coin_tested('tails', model, CASE WHEN relation = 'apart' THEN 'less' ELSE 'greater' END)
    ),
    small AS (SELECT *, pow(10, log10_p) AS p_value FROM tested WHERE pow(10, log10_p) <= (model).max_q::DOUBLE)
    SELECT *, relation AS relation
    FROM _coin_adjusted('small', adjust := (model).adjust)
    WHERE q_value <= (model).max_q::DOUBLE AND is_on_side;
