-- As _coin_coded_joint_counts, for just the pairs that could be findings, also those that never meet. `screen` has each
-- item's profile in each stratum, and the terms of the test. The kernel's module says how pairs are ruled out.
CREATE MACRO _coin_screened_counts(cells, chosen_join, per, min_count, margins, screen) AS TABLE
    WITH words AS (SELECT list(block) AS blocks, list(id) AS ids, list(bits) AS bits FROM query_table(cells)),
    profiled AS MATERIALIZED (
        SELECT s.*, m.id
        FROM query_table(screen) AS s
        JOIN query_table(margins) AS m ON _coin_same_group(per, s.grp, m.grp) AND s.item = m.item
    ),
    profiles AS (
        SELECT list(id) AS ids, list(stratum::BIGINT) AS strata, any_value(terms) AS terms,
            [list(a), list(b), list(c), list(d), list(e), list(f), list(g)][:min(width)] AS columns
        FROM profiled
    ),
    reaches AS (SELECT id, sqrt(sum(squares)) AS reach, bool_or(is_adjusted) AS is_adjusted FROM profiled GROUP BY id),
    described AS (
        SELECT [
            list(id::DOUBLE), list(n_item), list(total), list(CASE WHEN is_adjusted THEN family ELSE 1 END),
            list(in_focus::DOUBLE), list(number), list(coalesce(reach, 0))
        ] AS columns
        FROM (SELECT *, min(id) OVER (PARTITION BY grp) AS number FROM query_table(margins)) AS m
        LEFT JOIN reaches USING (id)
    ),
    planned_screen AS MATERIALIZED (
        SELECT _coin_udf_plan_screen(
            w.blocks, w.ids, w.bits, p.ids, p.strata, p.columns, d.columns, p.terms, _coin_part_count()
        ) AS ticket
        FROM words AS w, profiles AS p, described AS d
    ),
    surveys AS MATERIALIZED (SELECT _coin_udf_survey(ticket, part) AS ticket FROM _coin_parts_of_job('planned_screen')),
    surveyed AS (SELECT min(ticket) AS ticket FROM surveys),
    screened_parts AS (SELECT unnest(_coin_udf_screened(ticket, part)) AS pair FROM _coin_parts_of_job('surveyed'))
    SELECT pair.id_a, pair.id_b, pair.n_ab::BIGINT AS n_ab, 0 AS lost_a, 0 AS lost_b, 0 AS both_unobserved
    FROM screened_parts;

-- As _coin_joined_likely_pairs, by the kernel. That needs every item observed, and the lines in memory.
CREATE MACRO _coin_likely_pairs(lines, fit, per, selection, model, may_have_gaps) AS TABLE
    WITH plain_profiles AS (
        SELECT grp, item, stratum, squares, n_item::DOUBLE AS a, n::DOUBLE AS b, 0 AS c, 0 AS d, 0 AS e, 0 AS f, 0 AS g,
            4 AS width
        FROM query_table(fit)
    ),
    size_profiles AS (
        SELECT grp, item, stratum, squares, n_item::DOUBLE AS a, block AS b, forced AS c, weight AS d, fitted AS e,
            twins AS f, rigid::DOUBLE AS g, 7 AS width
        FROM query_table(fit)
    ),
    screen AS (
        SELECT *, (model).adjust <> 'none' AS is_adjusted,
            [(model).max_q::DOUBLE, _coin_shrinks(model)::DOUBLE, ((model).alternative IS NULL)::DOUBLE] AS terms
        FROM query_table(CASE WHEN (model).baseline = 'independence' THEN 'plain_profiles' ELSE 'size_profiles' END)
    ),
    screening AS MATERIALIZED (
        SELECT count(*) < 4e8 AND 70 * count(*) < _coin_memory_limit() / 3
            AND count(*) FILTER (present IS NULL AND item IS NOT NULL) = 0 AS is_on
        FROM query_table(lines)
    ),
    screened_lines AS NOT MATERIALIZED (FROM query_table(lines) WHERE (SELECT is_on FROM screening)),
    other_lines AS NOT MATERIALIZED (FROM query_table(lines) WHERE NOT (SELECT is_on FROM screening))
    SELECT grp, item_a, item_b, n_ab, n_a, n_b, n, family, false AS is_mirror
    FROM _coin_count_pairs(
        'screened_lines', per, selection, min_count := 1, counter := '_coin_screened_counts',
        more_steps := ', margins := ''margins'', screen := ''screen'''
    )
    UNION ALL
    FROM _coin_joined_likely_pairs('other_lines', fit, per, selection, model, may_have_gaps);
