-- A row for each chain of shuffles, with its number of `draws`.
--
-- Statistics:
--   reps N: How many shuffles are drawn.
--   seed N: The same seed gives the same random results.
CREATE MACRO _coin_chains(reps, seed) AS TABLE
    WITH parts AS (FROM _coin_parts_of_work((try_cast(reps AS BIGINT) + 249) // 250))
    SELECT part, least(250, reps::BIGINT - 250 * part) AS draws
    FROM query_table(
        _coin_require_whole('reps', reps, 1, 1000000) || _coin_require_whole('seed', seed, 0, 4294967295) || 'parts'
    );

-- The p-value of a count of shuffles that were at least as extreme as the data.
CREATE MACRO _coin_monte_carlo_p(as_extreme, reps) AS
    (1 + as_extreme)::DOUBLE / (1 + reps);

-- Chance as shuffles that keep each basket's size and each item's count, in each stratum. It adds the two
-- tails, p_high and p_low.
CREATE MACRO _coin_by_shuffles(problems, lines, per, model) AS TABLE
    WITH held AS (FROM _coin_held(lines, what := 'test ''shuffle''')),
    item_codes AS (FROM _coin_item_codes('held')),
    basket_codes AS MATERIALIZED (
        SELECT grp, stratum, basket AS name,
            (row_number() OVER (ORDER BY grp ASC NULLS LAST, stratum ASC, basket ASC) - 1)::INTEGER AS code
        FROM _coin_size_strata('held', lines, per, model)
    ),
    firsts AS (SELECT min(code) AS code FROM basket_codes GROUP BY grp, stratum),
    packed AS MATERIALIZED (FROM _coin_packed('held', 'basket_codes', 'item_codes', per := per)),
    coded AS (
        -- An item that is in no basket has no code, and its pairs stay at 0.
        SELECT c.*, CASE WHEN a.code < b.code THEN a.code ELSE b.code END AS id_a,
            CASE WHEN a.code < b.code THEN b.code ELSE a.code END AS id_b
        FROM query_table(problems) AS c
        LEFT JOIN item_codes AS a ON c.grp IS NOT DISTINCT FROM a.grp AND c.item_a = a.name
        LEFT JOIN item_codes AS b ON c.grp IS NOT DISTINCT FROM b.grp AND c.item_b = b.name
    ),
    asked AS (
        SELECT list(id_a) AS id_a, list(id_b) AS id_b, list(n_ab::INTEGER) AS n_ab
        FROM coded
        WHERE NOT is_mirror AND id_a + id_b IS NOT NULL
    ),
    chains AS (
        SELECT unnest(_coin_udf_shuffled_pairs(
            (SELECT blob FROM packed), (SELECT id_a FROM asked), (SELECT id_b FROM asked), (SELECT n_ab FROM asked),
            (SELECT list(code) FROM firsts), (model).seed::BIGINT, part, draws
        )) AS tally
        FROM _coin_chains(reps := (model).reps, seed := (model).seed)
    ),
    tallies AS (
        SELECT tally.id_a, tally.id_b, sum(tally.total)::DOUBLE / (model).reps::BIGINT AS mean,
            _coin_monte_carlo_p(sum(tally.as_high), (model).reps::BIGINT) AS p_high,
            _coin_monte_carlo_p(sum(tally.as_low), (model).reps::BIGINT) AS p_low
        FROM chains
        GROUP BY ALL
    )
    SELECT c.*, coalesce(t.mean, 0) AS expected, true AS can_vary, coalesce(t.p_high, 1) AS p_high,
        coalesce(t.p_low, 1) AS p_low
    FROM coded AS c LEFT JOIN tallies AS t ON c.id_a = t.id_a AND c.id_b = t.id_b;
