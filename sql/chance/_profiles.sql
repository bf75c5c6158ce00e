-- Sums over strata. `parts` has a row for each item (`id`) of each stratum, and each macro adds its sums to the `keyed`
-- pairs. The joins define them, and other engines run those. DuckDB gives the same rows by a kernel.

-- Adds `expected` and `can_vary` under a size baseline.
CREATE MACRO _coin_joined_size_sums(keyed, parts) AS TABLE
    WITH asked AS (SELECT grp, id_a, id_b FROM query_table(keyed) WHERE NOT is_mirror),
    sums AS (
        SELECT least(id_a, id_b) AS low, greatest(id_a, id_b) AS high, _coin_steady_sum(mean) AS expected,
            bool_or(is_free) AS can_vary
        FROM _coin_joint_means('asked', parts)
        GROUP BY least(id_a, id_b), greatest(id_a, id_b)
    )
    SELECT k.*, coalesce(s.expected, 0) AS expected, coalesce(s.can_vary, false) AS can_vary
    FROM query_table(keyed) AS k
    LEFT JOIN sums AS s ON least(k.id_a, k.id_b) = s.low AND greatest(k.id_a, k.id_b) = s.high
        AND k.id_a + k.id_b IS NOT NULL;

-- Adds `expected` and `variance` under independence: two dot products.
CREATE MACRO _coin_joined_plain_sums(keyed, parts) AS TABLE
    WITH sums AS (
        -- Outer joins, since the planner would else be free to pair all items of each stratum first.
        SELECT k.id_a, k.id_b, _coin_steady_sum(a.n_item * b.n_item / a.n) AS expected,
            _coin_steady_sum(a.split * b.split * a.scale) AS variance
        FROM query_table(keyed) AS k
        LEFT JOIN query_table(parts) AS a ON k.id_a = a.id
        LEFT JOIN query_table(parts) AS b ON k.id_b = b.id AND a.stratum = b.stratum
        GROUP BY k.id_a, k.id_b
    )
    SELECT k.*, coalesce(s.expected, 0) AS expected, coalesce(s.variance, 0) AS variance
    FROM query_table(keyed) AS k LEFT JOIN sums AS s ON k.id_a = s.id_a AND k.id_b = s.id_b;

-- The uses of a ticket: one for each pair that the kernel will see. Its results are materialised, so it sees each once.
CREATE MACRO _coin_known_keys(keyed) AS TABLE
    SELECT count(*) FROM query_table(keyed) WHERE id_a + id_b IS NOT NULL;

-- _coin_joined_size_sums, by the kernel.
CREATE MACRO _coin_size_sums(keyed, parts) AS TABLE
    WITH planned AS MATERIALIZED (
        SELECT _coin_udf_plan_profiles(
            list(id), list(stratum::BIGINT),
            [
                list(n_item::DOUBLE), list(block), list(forced), list(weight), list(fitted), list(twins),
                list(rigid::DOUBLE)
            ],
            (FROM _coin_known_keys(keyed))
        ) AS ticket
        FROM query_table(parts)
    ),
    summed AS MATERIALIZED (
        SELECT *, _coin_udf_size_sums((SELECT ticket FROM planned), id_a, id_b) AS sums FROM query_table(keyed)
    )
    SELECT * EXCLUDE (sums), coalesce((sums).expected, 0) AS expected, coalesce((sums).free > 0, false) AS can_vary
    FROM summed;

-- _coin_joined_plain_sums, by the kernel.
CREATE MACRO _coin_plain_sums(keyed, parts) AS TABLE
    WITH planned AS MATERIALIZED (
        SELECT _coin_udf_plan_profiles(
            list(id), list(stratum::BIGINT), [list(n_item), list(n), list(split), list(scale)],
            (FROM _coin_known_keys(keyed))
        ) AS ticket
        FROM query_table(parts)
    ),
    summed AS MATERIALIZED (
        SELECT *, _coin_udf_plain_sums((SELECT ticket FROM planned), id_a, id_b) AS sums FROM query_table(keyed)
    )
    SELECT * EXCLUDE (sums), coalesce((sums).expected, 0) AS expected, coalesce((sums).variance, 0) AS variance
    FROM summed;
