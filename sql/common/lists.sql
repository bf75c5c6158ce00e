-- The values of a group as a list, in the order of `key`.
CREATE MACRO _coin_list_by(value, key) AS
    list(value ORDER BY key ASC);

-- A row for each `part` of a kernel's work, from 0. DuckDB's threads share the partitions of a window.
CREATE MACRO _coin_parts_of_work(parts) AS TABLE
    SELECT number * row_number() OVER (PARTITION BY number) AS part FROM range(parts) AS numbers(number);

-- How many parts a kernel's work is cut into. No result depends on it.
CREATE MACRO _coin_part_count() AS
    4 * system.main.current_setting('threads')::BIGINT;

-- The same for a job that is `planned`, with its ticket. Joined on later, that could leave all parts to one thread.
CREATE MACRO _coin_parts_of_job(planned) AS TABLE
    SELECT job.*, number * row_number() OVER (PARTITION BY number) AS part
    FROM query_table(planned) AS job, range(_coin_part_count()) AS numbers(number);
