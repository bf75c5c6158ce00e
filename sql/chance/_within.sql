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
    item_totals AS (SELECT grp, item, _coin_total(weight, (model).weighted) AS n_item
        FROM stratum_cells GROUP BY grp, item)
    SELECT s.whole AS grp, s.grp AS stratum, i.item, i.n_item, s.n, s.effect, i.n_item * i.n_item / s.n AS squares
    FROM item_totals AS i
    JOIN query_table(CASE WHEN _coin_is_sampled(model) THEN 'sampled' ELSE 'unweighted' END) AS s ON i.grp = s.grp
    WHERE s.n > 0;

-- The variance of a pair's count in a stratum of n is this `scale` times each item's `split`. It is the hypergeometric
-- one, at the effective size that the `effect` of its weights leaves the stratum.
CREATE MACRO _coin_variance_scale(n, effect) AS
    CASE WHEN n > effect THEN 1 / (n * n * (n / effect - 1)) ELSE 0 END;

-- The baskets with an item, times those without it.
CREATE MACRO _coin_item_split(n_item, n) AS
    n_item * (n - n_item);

-- Chance where the baskets of a stratum are alike. It adds the `variance` of the count, summed over the strata.
-- Only where items are not observed does a pair need tables of its own.
CREATE MACRO _coin_by_strata(problems, lines, fit, per, model) AS TABLE
    WITH ids AS MATERIALIZED (FROM _coin_item_codes(fit)),
    parts AS MATERIALIZED (
        SELECT i.code AS id, f.stratum, f.n_item, f.n, f.effect, _coin_item_split(f.n_item, f.n) AS split,
            _coin_variance_scale(f.n, f.effect)::DOUBLE AS scale
        FROM query_table(fit) AS f JOIN ids AS i ON _coin_same_group(per, f.grp, i.grp) AND f.item = i.name
    ),
    stratum_gaps AS MATERIALIZED (FROM _coin_gaps(lines)),
    keyed AS MATERIALIZED (FROM _coin_keyed(problems, 'ids') WHERE NOT (SELECT any_gap FROM stratum_gaps)),
    gappy_pairs AS MATERIALIZED (FROM query_table(problems) WHERE (SELECT any_gap FROM stratum_gaps)),
    lines_with_gaps AS (FROM query_table(lines) WHERE (SELECT any_gap FROM stratum_gaps)),
    gappy_strata AS MATERIALIZED (FROM _coin_lines_by_stratum('lines_with_gaps', per)),
    effects AS (SELECT stratum, min(effect) AS effect FROM parts GROUP BY stratum),
    gappy_sums AS (
        SELECT t.whole, t.item_a, t.item_b, _coin_steady_sum(t.n_a * t.n_b / nullif(t.n, 0)) AS expected,
            _coin_steady_sum(
                _coin_item_split(t.n_a, t.n) * _coin_item_split(t.n_b, t.n) * _coin_variance_scale(t.n, e.effect)
            ) AS variance
        FROM _coin_tables_by_stratum('gappy_strata', 'gappy_pairs', model, min_count := 0) AS t
        JOIN effects AS e ON t.grp = e.stratum
        GROUP BY t.whole, t.item_a, t.item_b
    ),
    either AS (
        SELECT * EXCLUDE (id_a, id_b) FROM _coin_plain_sums('keyed', 'parts')
        UNION ALL
        SELECT p.*, coalesce(s.expected, 0), coalesce(s.variance, 0)
        FROM gappy_pairs AS p
        LEFT JOIN gappy_sums AS s ON p.grp IS NOT DISTINCT FROM s.whole AND least(p.item_a, p.item_b) = s.item_a
            AND greatest(p.item_a, p.item_b) = s.item_b
    )
    SELECT *, variance > 0 AS can_vary FROM either;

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
