-- Turns events into time steps: a row for each series and each step of the span.
--
-- Columns: series, time, event. A step starts at its time and holds the events before the next. Unless given, `step`
-- is that of the grid that the times lie on, as in coin_eca. Times that lie on none need it.
CREATE MACRO coin_to_series(
    source, series := 'series', "time" := 'time', span := NULL, step := NULL, per := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    timed_rows AS MATERIALIZED (
        FROM _coin_timed_rows('_coin_input', series := series, "time" := "time", event := NULL, per := per)
    ),
    ticks AS (FROM _coin_ticks('timed_rows', per := per, monthly := false, daily := false)),
    grids AS (FROM _coin_grids('ticks', per := per, step := step)),
    -- The filter forces the check that each event lies within the span.
    axis AS (
        FROM _coin_event_axis('ticks', 'grids', per := per, span := span, step := NULL, tolerance := 0)
        WHERE position >= 0
    ),
    ends AS (
        SELECT grp, unit, scale, last, pitch, play, anchor, first_point,
            CASE WHEN span IS NULL THEN min(moment) ELSE cast_to_type(_coin_texts(span)[1], min(moment)) END AS start,
            CASE
                WHEN step IS NULL AND unit IN ('real', 'microseconds') AND (pitch IS NULL OR last > 1e6)
                    THEN error('These times have no natural step. Give one: step := ...')
                WHEN pitch IS NOT NULL THEN 1
                WHEN unit IN ('days', 'microseconds') AND _coin_months(step) > 0
                    THEN 28 * _coin_months(step) * CASE WHEN unit = 'days' THEN 1 ELSE 86400e6 END
                ELSE _coin_whole_positions('step', step,
                    _coin_length_in_ticks('step', coalesce(step::VARCHAR, '1'), unit, scale), slack)
            END AS shortest_step
        FROM axis
        GROUP BY grp, unit, scale, last, slack, pitch, play, anchor, first_point
    ),
    numbered AS (
        SELECT *, unnest(range(CASE
            WHEN last / shortest_step < 1e8 THEN floor((last + 1) / shortest_step)::BIGINT + 1
            ELSE error('The span has over 100 million steps. Give a longer step, or analyse the events as they are.')
        END)) AS i
        FROM ends
    ),
    grid AS (
        SELECT grp, unit, scale, start, last, CASE WHEN pitch IS NOT NULL THEN i END AS point, cast_to_type(CASE
            WHEN pitch IS NOT NULL THEN _coin_time_of_point(first_point + i, anchor, pitch, play, unit, scale, start)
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
            coalesce(point, _coin_tick(begins, unit, scale, start) - _coin_tick(start, unit, scale, start)) AS position
        FROM grid
    ),
    grid_positions AS (FROM offsets WHERE position <= last),
    hits AS (
        SELECT DISTINCT r.grp, r.name, g.position
        FROM timed_rows AS r
        JOIN axis AS x ON _coin_same_group(per, r.grp, x.grp) AND r.moment = x.moment
        ASOF JOIN grid_positions AS g
            ON x.grp IS NOT DISTINCT FROM g.grp AND x.position + if(x.pitch IS NULL, x.slack, 0) >= g.position
    ),
    filled AS (
        SELECT s.grp, s.name, g.begins, h.position IS NOT NULL AS happened
        FROM (SELECT DISTINCT grp, name FROM timed_rows) AS s
        JOIN grid_positions AS g ON _coin_same_group(per, s.grp, g.grp)
        LEFT JOIN hits AS h ON s.grp IS NOT DISTINCT FROM h.grp AND s.name = h.name AND g.position = h.position
    )
    FROM _coin_result('filled', per,
        _coin_require_grid(span, step) || 'name AS series, begins AS time, happened AS event');

-- A time some months later. The last day of a month stays the last.
CREATE MACRO _coin_months_after(moment, months) AS
    CASE
        WHEN moment::DATE = last_day(moment) THEN moment + INTERVAL 1 DAY + to_months(months) - INTERVAL 1 DAY
        ELSE moment + to_months(months)
    END;

-- The time of a grid's point, as text for a column like `alike`. With a time zone, days and months are those of UTC.
CREATE MACRO _coin_time_of_point(point, anchor, pitch, play, unit, scale, alike) AS
    CASE unit
        WHEN 'whole' THEN (anchor + point * pitch::BIGINT)::VARCHAR
        WHEN 'real' THEN (round(anchor + point * pitch) / scale)::VARCHAR
        ELSE CASE
            WHEN play > 0 THEN _coin_months_after(
                make_timestamp(anchor * if(unit = 'days', 86400000000, 1)),
                (point * pitch / _coin_month_in_ticks(unit))::INTEGER
            )
            ELSE make_timestamp((anchor + point * pitch::BIGINT) * if(unit = 'days', 86400000000, 1))
        END::VARCHAR || if(typeof(alike) = 'TIMESTAMP WITH TIME ZONE', '+00', '')
    END;
