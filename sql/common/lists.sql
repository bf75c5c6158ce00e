-- The values of a group as a list, in the order of `key`.
CREATE MACRO _coin_list_by(value, key) AS
    list(value ORDER BY key ASC);

-- A row for each `part` of a kernel's work, from 0. DuckDB's threads share the partitions of a window.
CREATE MACRO _coin_parts_of_work(parts) AS TABLE
    SELECT number * row_number() OVER (PARTITION BY number) AS part FROM range(parts) AS numbers(number);

-- How many parts a kernel's work is cut into. No result depends on it.
CREATE MACRO _coin_part_count() AS
    4 * system.main.current_setting('threads')::BIGINT;

-- The rows of a step, with a large estimate of their number, so that a join builds its hash table on the other side.
CREATE MACRO _coin_as_large(step) AS TABLE
    FROM query_table(step) UNION ALL (SELECT s.* FROM query_table(step) AS s, range(10000000) LIMIT (SELECT 0));
