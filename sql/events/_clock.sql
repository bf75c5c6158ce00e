-- Every kind of time becomes whole ticks, so that windows are compared exactly. A tick is a `unit`: 'whole' (1),
-- 'real' (1 / scale, which keeps 14 digits), 'microseconds', 'days' or 'months'.

-- The unit that a column's type suggests.
CREATE MACRO _coin_unit_of(moment) AS
    CASE
        WHEN typeof(moment) = 'DATE' THEN 'days'
        WHEN typeof(moment) LIKE 'TIMESTAMP%' THEN 'microseconds'
        WHEN typeof(moment) LIKE '%INT' OR typeof(moment) LIKE '%INTEGER' THEN 'whole'
        WHEN typeof(moment) IN ('FLOAT', 'DOUBLE') OR typeof(moment) LIKE 'DECIMAL%' THEN 'real'
        ELSE error('The time column is ' || typeof(moment) || '. Cast it to a number, DATE or TIMESTAMP.')
    END;

-- A time on the wall clock; NULL for a number.
CREATE MACRO _coin_wall_time(moment) AS
    try_cast(moment AS TIMESTAMP);

-- A time in ticks. `alike` is a value of the time column, so that a span given as text takes its time zone.
CREATE MACRO _coin_tick(moment, unit, scale, alike) AS
    coalesce(
        CASE unit
            WHEN 'whole' THEN CASE WHEN try_cast(moment AS DOUBLE) % 1 = 0 THEN try_cast(moment AS BIGINT) END
            WHEN 'real' THEN try_cast(round(try_cast(moment::VARCHAR AS DOUBLE) * scale) AS BIGINT)
            WHEN 'months' THEN 12 * year(_coin_wall_time(moment)) + month(_coin_wall_time(moment))
            WHEN 'days' THEN date_diff('day', TIMESTAMP '1970-01-01', _coin_wall_time(moment))
            WHEN 'microseconds' THEN CASE
                WHEN typeof(alike) = 'TIMESTAMP WITH TIME ZONE' THEN epoch_us(try_cast(moment AS TIMESTAMPTZ))
                ELSE epoch_us(_coin_wall_time(moment))
            END
        END,
        error(
            _coin_shown(moment) || ' is not a finite time of the column''s kind (' || typeof(alike)
            || '). Correct it or leave it out.'
        )
    );

-- A length of time as an INTERVAL; NULL for a number.
CREATE MACRO _coin_as_interval(length) AS
    CASE WHEN try_cast(length AS DOUBLE) IS NULL THEN try_cast(length AS INTERVAL) END;

-- The months and years of a length of time, in months.
CREATE MACRO _coin_months(length) AS
    coalesce(12 * year(_coin_as_interval(length)) + month(_coin_as_interval(length)), 0);

-- Whether a length of time is months or years, and nothing else.
CREATE MACRO _coin_is_in_months(length) AS
    _coin_as_interval(length) = to_months(_coin_months(length)::INTEGER);

-- Requires a number or an INTERVAL that is not negative.
CREATE MACRO _coin_require_length(name, length) AS
    _coin_require(
        coalesce(try_cast(length AS DOUBLE), epoch(_coin_as_interval(length))) BETWEEN 0 AND 1e300,
        format('{} cannot be {}. Use a number or an INTERVAL, 0 or more.', name, _coin_shown(length))
    );

-- A length of time in ticks, as a DOUBLE. A number is in the column's own unit.
CREATE MACRO _coin_length_in_ticks(name, length, unit, scale) AS
    CASE
        WHEN coalesce(try_cast(length AS DOUBLE), epoch(_coin_as_interval(length))) = 0 THEN 0
        WHEN unit IN ('whole', 'real', 'days') AND _coin_as_interval(length) IS NULL
            THEN try_cast(length AS DOUBLE) * scale
        WHEN unit = 'months' AND _coin_is_in_months(length) THEN _coin_months(length)
        WHEN unit = 'days' AND _coin_months(length) = 0 THEN epoch(_coin_as_interval(length)) / 86400
        WHEN unit = 'microseconds' AND _coin_as_interval(length) IS NOT NULL AND _coin_months(length) = 0
            THEN round(epoch(_coin_as_interval(length)) * 1e6)
        ELSE error(name || ' cannot be ' || _coin_shown(length) || CASE
            WHEN unit IN ('whole', 'real') THEN ': the times are numbers. Give a number.'
            WHEN unit = 'months' THEN ': the times are whole months apart. Give an INTERVAL of months or years.'
            WHEN _coin_months(length) > 0
                THEN ': months differ in length, and the times are not whole months apart. Give it in days.'
            ELSE ': the times are timestamps, so it needs a unit. Give an INTERVAL, such as ''2 hours''.'
        END)
    END;

-- A row for each distinct time of a group, with its unit, scale and tick. Times that are whole months apart
-- count in months if `monthly`, and timestamps whole days apart in days if `daily`, across daylight saving too.
-- A time `is_shared` if several series have it.
CREATE MACRO _coin_ticks(timed_rows, per, monthly, daily) AS TABLE
    WITH moments AS (
        SELECT grp, moment, min(name) <> max(name) AS is_shared
        FROM query_table(timed_rows)
        WHERE moment IS NOT NULL
        GROUP BY grp, moment
    ),
    traits AS (
        SELECT grp, _coin_unit_of(min(moment)) AS by_type,
            max(abs(try_cast(moment AS DOUBLE))) AS magnitude,
            min(_coin_wall_time(moment)::TIME) = max(_coin_wall_time(moment)::TIME) AS same_hour,
            min(day(_coin_wall_time(moment))) = max(day(_coin_wall_time(moment)))
                OR bool_and(_coin_wall_time(moment)::DATE = last_day(_coin_wall_time(moment))) AS same_day
        FROM moments
        GROUP BY grp
    ),
    units AS (
        SELECT grp,
            CASE
                WHEN monthly AND same_hour AND same_day THEN 'months'
                WHEN daily AND same_hour THEN 'days'
                ELSE by_type
            END AS unit,
            CASE
                WHEN by_type = 'real' THEN pow(10, 14 - ceil(log10(CASE WHEN magnitude > 0 THEN magnitude ELSE 1 END)))
                ELSE 1
            END AS scale
        FROM traits
    )
    SELECT m.grp, m.moment, m.is_shared, u.unit, u.scale, _coin_tick(m.moment, u.unit, u.scale, m.moment) AS tick
    FROM moments AS m JOIN units AS u ON _coin_same_group(per, m.grp, u.grp);
