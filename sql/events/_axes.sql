-- An axis places each time of a group at a whole `position` from 0 to `last`. `stride` is the ticks to a position,
-- `step_length` the positions that one observation covers, and `slack` the positions by which rounding may be off.
-- Events on a grid that was found have a stride of 1, for measuring lengths, and `pitch` ticks a position.

-- For time steps: the grid whose stride is `step`, or else the smallest gap between two times. Local days and months
-- are unequal gaps between timestamps, as are rounded fractions, and have the stride of the grid that was found.
CREATE MACRO _coin_grid_axis(ticks, grids, per, step) AS TABLE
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
        SELECT e.*, g.play, g.pitch IS NOT NULL AS is_uneven, CASE
            WHEN g.pitch IS NOT NULL THEN g.pitch
            WHEN unit = 'real' AND abs(extent / least_gap - round(extent / least_gap)) < 0.01 AND extent > least_gap
                THEN extent / round(extent / least_gap)
            ELSE least_gap
        END AS stride
        FROM extents AS e
        LEFT JOIN query_table(grids) AS g
            ON e.grp IS NOT DISTINCT FROM g.grp AND g.strays = 0
                AND (e.unit = 'microseconds' AND g.play + g.shift > 0 OR e.unit = 'real' AND g.play > 2)
    ),
    scaled AS (
        SELECT t.*, s.stride, s.extent, s.play, s.is_uneven, (t.tick - s.origin) / s.stride AS steps
        FROM query_table(ticks) AS t JOIN strides AS s ON _coin_same_group(per, t.grp, s.grp)
    )
    SELECT grp, moment, unit, scale, stride, 1 AS step_length, 0 AS slack, round(extent / stride)::BIGINT AS last,
        NULL::DOUBLE AS pitch, play, NULL::BIGINT AS strays,
        CASE
            WHEN is_uneven OR abs(steps - round(steps)) <= CASE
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

-- For events: a position for each point of the grid that the times lie on, or else for each tick, across `span` or
-- else the times' own range. A grid finer than a thousandth of `tolerance` hardly changes chance, and is passed over.
CREATE MACRO _coin_event_axis(ticks, grids, per, span, step, tolerance) AS TABLE
    WITH spans AS (
        SELECT grp, min(tick) AS first_tick,
            CASE WHEN span IS NULL THEN min(tick)
                ELSE _coin_tick(_coin_texts(span)[1], unit, scale, min(moment)) END AS origin,
            CASE WHEN span IS NULL THEN max(tick)
                ELSE _coin_tick(_coin_texts(span)[2], unit, scale, min(moment)) END AS finish,
            CASE
                WHEN step IS NOT NULL THEN round(_coin_length_in_ticks('step', step, unit, scale))
                WHEN unit IN ('real', 'microseconds') THEN 0
                ELSE 1
            END AS step_length,
            _coin_length_on_grid('tolerance', tolerance, unit, scale, true) / 1000 AS finest
        FROM query_table(ticks)
        GROUP BY grp, unit, scale
    ),
    spaced AS (
        SELECT s.*, g.pitch, g.play, g.shift, g.anchor, g.strays,
            least(
                -_coin_grid_point(g.anchor - s.origin, g.pitch, g.play, g.shift),
                _coin_grid_point(s.first_tick - g.anchor, g.pitch, g.play, g.shift)
            ) AS first_point,
            _coin_grid_point(s.finish - g.anchor, g.pitch, g.play, g.shift) AS last_point
        FROM spans AS s LEFT JOIN query_table(grids) AS g ON s.grp IS NOT DISTINCT FROM g.grp AND g.pitch >= s.finest
    )
    SELECT t.grp, t.moment, t.unit, t.scale, 1 AS stride, s.pitch, s.play, s.strays, s.anchor, s.first_point,
        s.origin,
        CASE WHEN s.pitch IS NULL THEN s.step_length ELSE 1 END AS step_length,
        CASE WHEN t.unit = 'real' THEN 1 ELSE 0 END AS slack,
        coalesce(s.last_point - s.first_point, s.finish - s.origin) AS last,
        CASE
            WHEN t.tick BETWEEN s.origin AND s.finish THEN coalesce(
                _coin_grid_point(t.tick - s.anchor, s.pitch, s.play, s.shift) - s.first_point, t.tick - s.origin
            )
            ELSE error(
                'The event at ' || _coin_shown(t.moment) || ' lies outside the span ' || _coin_shown(span)
                || '. Widen the span, [start, end], or leave the event out.'
            )
        END AS position
    FROM query_table(ticks) AS t JOIN spaced AS s ON _coin_same_group(per, t.grp, s.grp);

-- A length of time in ticks. Where times of the calendar lie on a grid `of_months`, a month is a mean one.
CREATE MACRO _coin_length_on_grid(name, length, unit, scale, of_months) AS
    CASE
        WHEN of_months AND unit IN ('days', 'microseconds') AND _coin_is_in_months(length)
            THEN round(_coin_months(length) * _coin_month_in_ticks(unit))
        ELSE _coin_length_in_ticks(name, length, unit, scale)
    END;

-- A tolerance or a lag in positions. With time steps, a number is a number of steps.
CREATE MACRO _coin_in_positions(name, length, stepped, unit, scale, stride, play) AS
    CASE
        WHEN stepped AND _coin_as_interval(length) IS NULL THEN try_cast(length AS DOUBLE)
        ELSE _coin_length_on_grid(name, length, unit, scale, play > 0) / stride
    END;

-- `positions` as a BIGINT. Between whole steps, or days, a fraction would widen the window in the test only.
CREATE MACRO _coin_whole_positions(name, length, positions, slack) AS
    CASE
        WHEN slack > 0 OR positions % 1 = 0 THEN least(round(positions), 1e18)::BIGINT
        ELSE error(name || ' cannot be ' || _coin_shown(length)
            || ': it is not a whole number of time steps. Round it.')
    END;

-- A length in ticks as steps of a grid. Within half its `play` of some steps it is those, so 30 days are a month.
CREATE MACRO _coin_in_pitches(length, pitch, play) AS
    CASE
        WHEN abs(length) > play AND _coin_is_on_grid(length, pitch, play / 2, 0) THEN round(length / pitch)
        ELSE length / pitch
    END;

-- A row a group. A follows B when `earliest` <= position of A - position of B <= `latest`; `width` is the test's W.
-- A window that lies between two points of a grid is empty: its width is 0, and `latest` is below `earliest`.
-- Surrogates fall on whole steps. If the times are finer, and the steps in the window would cover less than it does,
-- theirs needs `widening`. `grain` is the microseconds of a position, if events were found to have times of day,
-- and `pace` those of a step. `a_second` is in positions, or for numbers, 1 is.
CREATE MACRO _coin_windows(axis, stepped, prefix, tolerance, lag, centered) AS TABLE
    WITH lengths AS (
        SELECT grp, unit, scale, stride, step_length, slack, last, pitch, play, strays,
            max(position % greatest(step_length, 1)::BIGINT) > min(position % greatest(step_length, 1)::BIGINT)
                AS is_finer
        FROM query_table(axis)
        GROUP BY grp, unit, scale, stride, step_length, slack, last, pitch, play, strays
    ),
    measured AS (
        SELECT *,
            _coin_in_positions(prefix || 'tolerance', tolerance, stepped, unit, scale, stride, play) AS exact_reach,
            _coin_in_positions(prefix || 'lag', lag, stepped, unit, scale, stride, play) AS exact_delay
        FROM lengths
    ),
    rounded AS (
        SELECT *, _coin_whole_positions(prefix || 'tolerance', tolerance, exact_reach, slack) AS reach,
            _coin_whole_positions(prefix || 'lag', lag, exact_delay, slack) AS delay
        FROM measured
    ),
    ends AS (
        SELECT *, delay - CASE WHEN centered THEN reach ELSE 0 END - slack AS opens, delay + reach + slack AS closes
        FROM rounded
    ),
    on_grid AS (
        SELECT *, ceil(_coin_in_pitches(opens, pitch, play))::BIGINT AS first_step,
            floor(_coin_in_pitches(closes, pitch, play))::BIGINT AS last_step,
            (floor(closes / nullif(step_length, 0)) - ceil(opens / nullif(step_length, 0)) + 1) * step_length AS held
        FROM ends
    )
    SELECT grp, step_length, last, unit, pitch / scale AS found_step, strays, is_finer,
        scale * coalesce(1e6 / _coin_tick_length(unit), 1) / coalesce(pitch, 1) AS a_second,
        CASE WHEN unit = 'microseconds' AND (step_length = 0 OR pitch < 86400e6) THEN coalesce(pitch, 1) END AS grain,
        coalesce(pitch, stride * step_length) * _coin_tick_length(unit) AS pace,
        coalesce(round(delay / pitch)::BIGINT, delay) AS delay,
        coalesce(first_step, opens) AS earliest, coalesce(last_step, closes) AS latest,
        CASE
            WHEN is_finer AND held < greatest(closes - opens - 2 * slack, 1) THEN step_length::BIGINT ELSE 0
        END AS widening,
        coalesce(last_step - first_step + 1, CASE WHEN centered THEN 2 ELSE 1 END * reach + step_length) AS width
    FROM on_grid;
