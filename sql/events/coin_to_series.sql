-- Turns events into time steps: a row for each series and each step of the span.
--
-- Columns: series, time, event. A step starts at its time and holds the events before the next. `step` is 1 for whole
-- numbers and dates unless given; other times need it.
CREATE MACRO coin_to_series(
    source, series := 'series', "time" := 'time', span := NULL, step := NULL, per := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    timed_rows AS MATERIALIZED (
        FROM _coin_timed_rows('_coin_input', series := series, "time" := "time", event := NULL, per := per)
    ),
    ticks AS (FROM _coin_ticks('timed_rows', per := per, monthly := false, daily := false)),
    -- Only for its check that each event lies within the span.
    axis AS (FROM _coin_event_axis('ticks', per := per, span := span, step := NULL) WHERE position >= 0),
    ends AS (
        SELECT grp, unit, scale, last,
            CASE WHEN span IS NULL THEN min(moment) ELSE cast_to_type(_coin_texts(span)[1], min(moment)) END AS start,
            CASE
                WHEN step IS NULL AND unit IN ('real', 'microseconds')
                    THEN error('These times have no natural step. Give one: step := ...')
                WHEN unit IN ('days', 'microseconds') AND _coin_months(step) > 0
                    THEN 28 * _coin_months(step) * CASE WHEN unit = 'days' THEN 1 ELSE 86400e6 END
                ELSE _coin_whole_positions('step', step,
                    _coin_length_in_ticks('step', coalesce(step::VARCHAR, '1'), unit, scale), slack)
            END AS shortest_step
        FROM axis
        GROUP BY grp, unit, scale, last, slack
    ),
    numbered AS (
        SELECT *, unnest(range(CASE
            WHEN last / shortest_step < 1e8 THEN floor((last + 1) / shortest_step)::BIGINT + 1
            ELSE error('The span has over 100 million steps. Give a longer step, or analyse the events as they are.')
        END)) AS i
        FROM ends
    ),
    grid AS (
        SELECT grp, unit, scale, start, last, cast_to_type(CASE
            WHEN unit = 'whole' THEN (try_cast(start AS BIGINT) + i * shortest_step::BIGINT)::VARCHAR
            WHEN unit = 'real' THEN ((_coin_tick(start, unit, scale, start) + i * shortest_step) / scale)::VARCHAR
            WHEN typeof(start) = 'TIMESTAMP WITH TIME ZONE'
                THEN (try_cast(start AS TIMESTAMPTZ) + i * _coin_as_interval(step))::VARCHAR
            ELSE (
                _coin_wall_time(start) + i * coalesce(_coin_as_interval(step), to_days(shortest_step::INTEGER))
            )::VARCHAR
        END, start) AS begins
        FROM numbered
    ),
    offsets AS (
        SELECT grp, begins, last,
            _coin_tick(begins, unit, scale, start) - _coin_tick(start, unit, scale, start) AS position
        FROM grid
    ),
    grid_positions AS (FROM offsets WHERE position <= last),
    hits AS (
        SELECT DISTINCT r.grp, r.name, g.position
        FROM timed_rows AS r
        JOIN axis AS x ON _coin_same_group(per, r.grp, x.grp) AND r.moment = x.moment
        ASOF JOIN grid_positions AS g ON x.grp IS NOT DISTINCT FROM g.grp AND x.position + x.slack >= g.position
    ),
    filled AS (
        SELECT s.grp, s.name, g.begins, h.position IS NOT NULL AS happened
        FROM (SELECT DISTINCT grp, name FROM timed_rows) AS s
        JOIN grid_positions AS g ON _coin_same_group(per, s.grp, g.grp)
        LEFT JOIN hits AS h ON s.grp IS NOT DISTINCT FROM h.grp AND s.name = h.name AND g.position = h.position
    )
    FROM _coin_result('filled', per,
        _coin_require_grid(span, step) || 'name AS series, begins AS time, happened AS event');
