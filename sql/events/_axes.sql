-- An axis places each time of a group at a whole `position` from 0 to `last`. `stride` is the ticks to a position,
-- `step_length` the positions that one observation covers, and `slack` the positions by which rounding may be off.

-- For time steps: the grid whose stride is `step`, or else the smallest gap between two times.
CREATE MACRO _coin_grid_axis(ticks, per, step) AS TABLE
    WITH gaps AS (
        SELECT *, tick - lag(tick) OVER (PARTITION BY grp ORDER BY tick ASC) AS gap FROM query_table(ticks)
    ),
    extents AS (
        SELECT grp, unit, scale, min(tick) AS origin, max(tick) - min(tick) AS extent,
            CASE
                WHEN step IS NOT NULL THEN _coin_length_in_ticks('step', step, unit, scale)
                ELSE coalesce(min(CASE WHEN gap > CASE WHEN unit = 'real' THEN 100 ELSE 0 END THEN gap END), scale)
            END AS least_gap
        FROM gaps
        GROUP BY grp, unit, scale
    ),
    strides AS (
        -- One gap between real numbers is too rough to measure a long grid by.
        SELECT *, CASE
            WHEN unit = 'real' AND abs(extent / least_gap - round(extent / least_gap)) < 0.01 AND extent > least_gap
                THEN extent / round(extent / least_gap)
            ELSE least_gap
        END AS stride
        FROM extents
    ),
    scaled AS (
        SELECT t.*, s.stride, s.extent, (t.tick - s.origin) / s.stride AS steps
        FROM query_table(ticks) AS t JOIN strides AS s ON _coin_same_group(per, t.grp, s.grp)
    )
    SELECT grp, moment, unit, scale, stride, 1 AS step_length, 0 AS slack, round(extent / stride)::BIGINT AS last,
        CASE
            WHEN abs(steps - round(steps)) <= CASE
                WHEN unit = 'microseconds' AND step IS NOT NULL THEN 0.1  -- late readings, and daylight saving
                WHEN unit = 'real' THEN 1e-3
                ELSE 1e-9
            END THEN round(steps)::BIGINT
            ELSE error(
                'The time steps are irregular: ' || _coin_shown(moment) || ' is not a whole number of steps of '
                || (stride / scale)::VARCHAR || CASE WHEN unit IN ('whole', 'real') THEN '' ELSE ' ' || unit END
                || ' from the first. Give `step`, round the times, '
                || 'or keep only the rows of events and analyse those.'
            )
        END AS position
    FROM scaled;

-- For events: a position a tick, across `span` or else the times' own range.
CREATE MACRO _coin_event_axis(ticks, per, span, step) AS TABLE
    WITH spans AS (
        SELECT grp,
            CASE WHEN span IS NULL THEN min(tick)
                ELSE _coin_tick(_coin_texts(span)[1], unit, scale, min(moment)) END AS origin,
            CASE WHEN span IS NULL THEN max(tick)
                ELSE _coin_tick(_coin_texts(span)[2], unit, scale, min(moment)) END AS finish,
            CASE
                WHEN step IS NOT NULL THEN round(_coin_length_in_ticks('step', step, unit, scale))
                WHEN unit IN ('real', 'microseconds') THEN 0
                ELSE 1
            END AS step_length
        FROM query_table(ticks)
        GROUP BY grp, unit, scale
    )
    SELECT t.grp, t.moment, t.unit, t.scale, 1 AS stride, s.step_length,
        CASE WHEN t.unit = 'real' THEN 1 ELSE 0 END AS slack,
        s.finish - s.origin AS last,
        CASE
            WHEN t.tick BETWEEN s.origin AND s.finish THEN t.tick - s.origin
            ELSE error(
                'The event at ' || _coin_shown(t.moment) || ' lies outside the span ' || _coin_shown(span)
                || '. Widen the span, [start, end], or leave the event out.'
            )
        END AS position
    FROM query_table(ticks) AS t JOIN spans AS s ON _coin_same_group(per, t.grp, s.grp);

-- A tolerance or a lag in positions. With time steps, a number is a number of steps.
CREATE MACRO _coin_in_positions(name, length, stepped, unit, scale, stride) AS
    CASE
        WHEN stepped AND _coin_as_interval(length) IS NULL THEN try_cast(length AS DOUBLE)
        ELSE _coin_length_in_ticks(name, length, unit, scale) / stride
    END;

-- `positions` as a BIGINT. Between whole steps, or days, a fraction would widen the window in the test only.
CREATE MACRO _coin_whole_positions(name, length, positions, slack) AS
    CASE
        WHEN slack > 0 OR positions % 1 = 0 THEN least(round(positions), 1e18)::BIGINT
        ELSE error(name || ' cannot be ' || _coin_shown(length)
            || ': it is not a whole number of time steps. Round it.')
    END;

-- A row a group. A follows B when `earliest` <= position of A - position of B <= `latest`; `width` is the test's W.
CREATE MACRO _coin_windows(axis, stepped, prefix, tolerance, lag, centered) AS TABLE
    WITH lengths AS (
        SELECT DISTINCT grp, unit, scale, stride, step_length, slack, last FROM query_table(axis)
    ),
    measured AS (
        SELECT *,
            _coin_in_positions(prefix || 'tolerance', tolerance, stepped, unit, scale, stride) AS exact_reach,
            _coin_in_positions(prefix || 'lag', lag, stepped, unit, scale, stride) AS exact_delay
        FROM lengths
    ),
    rounded AS (
        SELECT *, _coin_whole_positions(prefix || 'tolerance', tolerance, exact_reach, slack) AS reach,
            _coin_whole_positions(prefix || 'lag', lag, exact_delay, slack) AS delay
        FROM measured
    )
    SELECT grp, step_length, last, delay,
        delay - CASE WHEN centered THEN reach ELSE 0 END - slack AS earliest,
        delay + reach + slack AS latest,
        CASE WHEN centered THEN 2 ELSE 1 END * reach + step_length AS width
    FROM rounded;
