-- The memory_limit, in bytes.
CREATE MACRO _coin_memory_limit() AS
    try_cast(split_part(system.main.current_setting('memory_limit'), ' ', 1) AS DOUBLE)
    * pow(1024, coalesce(list_position(
        ['KiB', 'MiB', 'GiB', 'TiB', 'PiB'], split_part(system.main.current_setting('memory_limit'), ' ', 2)
    ), 0));

-- As _coin_coded_joint_counts, for macros that need Python anyway: sparse baskets are counted by a kernel. That cannot
-- spill, so the self-join stays unless its cells and the most pairs that could result fit a third of the memory.
CREATE MACRO _coin_kernel_joint_counts(cells, chosen_join, per, min_count) AS TABLE
    WITH choice AS MATERIALIZED (
        SELECT CASE
            WHEN c.kind = 'sparse' AND c.cells < 4e8
                AND 60 * c.cells + 50 * least(c.pairs, c.meetings / greatest(min_count, 1)) < _coin_memory_limit() / 3
            THEN 'kernel' ELSE c.kind
        END AS kind
        FROM query_table(chosen_join) AS c
    ),
    own_cells AS NOT MATERIALIZED (FROM query_table(cells) WHERE (SELECT kind = 'kernel' FROM choice)),
    seconds AS (SELECT coalesce(list(DISTINCT id), []) AS ids FROM own_cells WHERE NOT in_focus),
    planned AS MATERIALIZED (
        SELECT _coin_udf_plan_pairs(list(block), list(id), (SELECT ids FROM seconds), _coin_part_count()) AS ticket
        FROM own_cells
    ),
    parts AS (
        SELECT unnest(_coin_udf_count_pairs(ticket, least(ceil(min_count), 1e18)::BIGINT, part)) AS pair
        FROM _coin_parts_of_job('planned')
    )
    SELECT pair.id_a, pair.id_b, pair.n_ab::BIGINT AS n_ab, 0 AS lost_a, 0 AS lost_b, 0 AS both_unobserved FROM parts
    UNION ALL
    FROM _coin_coded_joint_counts(cells, 'choice', per := per, min_count := min_count);
