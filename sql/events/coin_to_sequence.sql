-- Turns time steps into events: a row for each step that has one.
--
-- Columns: series, time. A series without events keeps one row, with a NULL time. Which steps were observed is lost.
CREATE MACRO coin_to_sequence(source, series := 'series', "time" := 'time', event := 'event', per := NULL) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    happenings AS (
        SELECT DISTINCT grp, name, CASE WHEN state THEN moment END AS happened
        FROM _coin_timed_rows('_coin_input', series := series, "time" := "time", event := event, per := per)
    ),
    kept AS (FROM happenings QUALIFY happened IS NOT NULL OR count(*) OVER (PARTITION BY grp, name) = 1)
    FROM _coin_result('kept', per, 'name AS series, happened AS time');
