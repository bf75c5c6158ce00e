-- A row for each item of each stratum: its count, the stratum's n, and the `effect` of the stratum's weights.
CREATE MACRO _coin_stratum_fit(lines, per, model) AS TABLE
    WITH by_stratum AS MATERIALIZED (FROM _coin_lines_by_stratum(lines, per)),
    stratum_baskets AS (SELECT whole, grp, min(weight) AS weight FROM by_stratum GROUP BY whole, grp, basket),
    totals AS (SELECT whole, grp, _coin_total(weight, (model).weighted) AS n FROM stratum_baskets GROUP BY whole, grp),
    unweighted AS (SELECT *, 1 AS effect FROM totals),
    sampled AS (
        SELECT t.*, CASE WHEN (model).takes_frequencies AND g.are_whole THEN 1 ELSE s.effect END AS effect
        FROM totals AS t
        JOIN _coin_weight_effects('by_stratum') AS s ON t.grp = s.grp
        JOIN _coin_weight_effects(lines) AS g ON _coin_same_group(per, t.whole, g.grp)
    ),
    stratum_cells AS (
        SELECT grp, item, min(weight) AS weight FROM by_stratum WHERE present AND item IS NOT NULL
        GROUP BY grp, basket, item
    ),
    item_totals AS (SELECT grp, item, _coin_total(weight, (model).weighted) AS n_item FROM stratum_cells GROUP BY grp, item)
    SELECT s.whole AS grp, s.grp AS stratum, i.item, i.n_item, s.n, s.effect, i.n_item * i.n_item / s.n AS squares
    FROM item_totals AS i
    JOIN query_table(CASE WHEN _coin_is_sampled(model) THEN 'sampled' ELSE 'unweighted' END) AS s ON i.grp = s.grp
    WHERE s.n > 0;

-- Chance where the baskets of a stratum are alike. It adds the `variance` of the count: the sum of the strata's
-- hypergeometric ones, each at the effective size that its weights leave it.
--
-- Both sums are dot products over the strata. Only where items are not observed does a pair need tables of its own.
CREATE MACRO _coin_by_strata(problems, lines, fit, per, model) AS TABLE
    WITH ids AS MATERIALIZED (FROM _coin_item_codes(fit)),
    parts AS MATERIALIZED (
        SELECT i.code AS id, f.stratum, f.n_item, f.n, f.effect
        FROM query_table(fit) AS f JOIN ids AS i ON _coin_same_group(per, f.grp, i.grp) AND f.item = i.name
    ),
    keyed AS MATERIALIZED (FROM _coin_keyed(problems, 'ids')),
    stratum_gaps AS (FROM _coin_gaps(lines)),
    gappy_pairs AS (FROM keyed WHERE NOT is_mirror AND (SELECT any_gap FROM stratum_gaps)),
    lines_with_gaps AS (FROM query_table(lines) WHERE (SELECT any_gap FROM stratum_gaps)),
    gappy_strata AS MATERIALIZED (FROM _coin_lines_by_stratum('lines_with_gaps', per)),
    effects AS (SELECT stratum, min(effect) AS effect FROM parts GROUP BY stratum),
    terms AS (
        -- Outer joins, since the planner would else be free to pair all items of each stratum first.
        SELECT k.id_rarer, k.id_commoner, a.n_item AS n_a, b.n_item AS n_b, a.n, a.effect
        FROM _coin_as_large('keyed') AS k
        LEFT JOIN parts AS a ON k.id_rarer = a.id
        LEFT JOIN parts AS b ON k.id_commoner = b.id AND a.stratum = b.stratum
        WHERE NOT k.is_mirror AND NOT (SELECT any_gap FROM stratum_gaps)
        UNION ALL
        SELECT k.id_rarer, k.id_commoner, t.n_a, t.n_b, t.n, e.effect
        FROM _coin_tables_by_stratum('gappy_strata', 'gappy_pairs', model, min_count := 0) AS t
        JOIN gappy_pairs AS k ON _coin_same_group(per, t.whole, k.grp) AND t.item_a = least(k.item_a, k.item_b)
            AND t.item_b = greatest(k.item_a, k.item_b)
        JOIN effects AS e ON t.grp = e.stratum
    ),
    sums AS (
        SELECT id_rarer, id_commoner, _coin_steady_sum(n_a * n_b / nullif(n, 0)) AS expected,
            _coin_steady_sum(
                CASE WHEN n > effect THEN n_a * n_b * (n - n_a) * (n - n_b) / (n * n * (n / effect - 1)) END
            ) AS variance
        FROM terms
        GROUP BY id_rarer, id_commoner
    )
    SELECT k.* EXCLUDE (id_rarer, id_commoner), coalesce(s.expected, 0) AS expected,
        coalesce(s.variance > 0, false) AS can_vary, s.variance
    FROM keyed AS k LEFT JOIN sums AS s ON k.id_rarer = s.id_rarer AND k.id_commoner = s.id_commoner;

-- The exact tests take the law of the pooled table. Where strata are thin, as in a matched design, its variance can be
-- half the true one, and the design effect makes up for that.
CREATE MACRO _coin_by_thin_strata(problems) AS TABLE
    SELECT * REPLACE (greatest(design_effect, round(variance / _coin_udf_variance(
        CASE WHEN can_vary THEN expected END, n_rarer, n_commoner, n
    ), 9)) AS design_effect)
    FROM query_table(problems);

-- Adds Mantel and Haenszel's pooled odds ratio to `pairs`, whose `expected` is that of independence in each stratum.
-- Its numerator has terms only where a pair meets, and exceeds its denominator by n_ab - expected. NULL if that is 0.
CREATE MACRO _coin_with_mh_odds_ratio(pairs, lines, per, model) AS TABLE
    WITH pooled_pairs AS MATERIALIZED (FROM query_table(pairs)),
    pooled_strata AS MATERIALIZED (FROM _coin_lines_by_stratum(lines, per)),
    numerators AS (
        SELECT whole AS grp, item_a, item_b, _coin_steady_sum(n_ab * _coin_neither(n_ab, n_a, n_b, n) / n) AS agreeing
        FROM _coin_tables_by_stratum('pooled_strata', 'pooled_pairs', model, min_count := 1e-15)
        GROUP BY whole, item_a, item_b
    ),
    both_sums AS (
        SELECT p.*, coalesce(m.agreeing, 0) AS agreeing, coalesce(m.agreeing, 0) - p.n_ab + p.expected AS differing
        FROM pooled_pairs AS p
        LEFT JOIN numerators AS m ON p.grp IS NOT DISTINCT FROM m.grp AND least(p.item_a, p.item_b) = m.item_a
            AND greatest(p.item_a, p.item_b) = m.item_b
    )
    SELECT *, CASE WHEN differing > 1e-12 * (n_ab + expected) THEN agreeing / differing END AS mh_odds_ratio
    FROM both_sums;
