-- Events often lie on a grid that their type does not show: days as timestamps, weeks as dates, counts as DOUBLE. They
-- then meet far more often than times that could fall anywhere, so chance has to be worked out on that grid.
--
-- A grid has a point at `anchor` and every `pitch` ticks from it. A time is on it when it is within `play` of a point
-- (months differ in length, and fractions are rounded) or exactly `shift` from one (daylight saving).

-- The greatest common divisor of a group's values.
CREATE MACRO _coin_common_divisor(value) AS
    list_reduce(list(value), lambda one, other: gcd(one, other));

-- The ticks of a mean month.
CREATE MACRO _coin_month_in_ticks(unit) AS
    CASE unit WHEN 'days' THEN 30.436875::DOUBLE WHEN 'microseconds' THEN 2629746e6::DOUBLE END;

-- Whether a time that is `elapsed` ticks after a grid's anchor is on the grid.
CREATE MACRO _coin_is_on_grid(elapsed, pitch, play, shift) AS
    abs(elapsed - round(elapsed / pitch) * pitch) <= play OR abs(elapsed - round(elapsed / pitch) * pitch) = shift;

-- The number of that time's point, or if it is off the grid, of the point before it.
CREATE MACRO _coin_grid_point(elapsed, pitch, play, shift) AS
    CASE
        WHEN _coin_is_on_grid(elapsed, pitch, play, shift) THEN round(elapsed / pitch) ELSE floor(elapsed / pitch)
    END::BIGINT;

-- The grids worth trying: those of the clock, the calendar and decimals, the commonest gap, the least by which two
-- gaps differ, and what divides the gaps. One that `is_unit` is a precision that times are written to.
CREATE MACRO _coin_possible_grids(ticks, per) AS TABLE
    WITH gaps AS (
        SELECT grp, unit, scale, tick - lag(tick) OVER (PARTITION BY grp ORDER BY tick ASC) AS gap
        FROM query_table(ticks)
    ),
    gap_counts AS (
        SELECT grp, unit, scale, gap, count(*) AS times,
            row_number() OVER (PARTITION BY grp ORDER BY count(*) DESC, gap ASC) AS place,
            gap - coalesce(lag(gap) OVER (PARTITION BY grp ORDER BY gap ASC), 0) AS rise
        FROM gaps
        WHERE gap > 0
        GROUP BY grp, unit, scale, gap
    ),
    summaries AS (
        SELECT grp, unit, scale, sum(times) + 1 AS n_times, sum(gap * times)::DOUBLE AS extent,
            min(CASE WHEN place = 1 THEN gap END)::DOUBLE AS commonest,
            min(CASE WHEN rise > 2 THEN rise END)::DOUBLE AS smallest,  -- 2 may be rounding
            CASE unit WHEN 'microseconds' THEN 1e6 WHEN 'days' THEN 1 / 86400 WHEN 'whole' THEN 1 END AS a_second
        FROM gap_counts
        GROUP BY grp, unit, scale
    ),
    divisors AS (SELECT grp, _coin_common_divisor(gap) AS divisor FROM gap_counts WHERE place <= 32 GROUP BY grp),
    clock AS (SELECT *, unnest([1, 60, 900, 3600, 86400, 604800]) AS seconds FROM summaries),
    calendar AS (SELECT *, unnest([1, 3, 12]) AS months FROM summaries),
    decimals AS (SELECT *, unnest([0, 1, 2, 3, 4, 5, 6]) AS digits FROM summaries WHERE unit = 'real'),
    fractions AS (
        SELECT s.grp, s.scale, d.divisor, unnest([3, 6, 7, 12, 24, 52, 60, 365]) AS parts
        FROM summaries AS s JOIN divisors AS d ON s.grp IS NOT DISTINCT FROM d.grp
        WHERE s.unit = 'real' AND d.divisor > 2
    ),
    usual_gaps AS (SELECT *, unnest([commonest, smallest]) AS gap FROM summaries),
    pitches AS (
        SELECT grp, round(seconds * a_second) AS pitch, 0 AS play,
            unit = 'microseconds' AND seconds IN (1, 60, 3600, 86400) AS is_unit
        FROM clock
        UNION ALL SELECT grp, months * _coin_month_in_ticks(unit), 4 * 86400 * a_second, false FROM calendar
        UNION ALL SELECT grp, round(scale / pow(10, digits)), 0, true FROM decimals
        UNION ALL SELECT grp, divisor, 0, false FROM divisors
        UNION ALL SELECT grp, gap, 0, false FROM usual_gaps
        -- Such as thirds. One rounded gap is too rough to measure a long grid by.
        UNION ALL SELECT grp, extent / round(extent / gap), 2, false FROM usual_gaps WHERE unit = 'real'
        -- Such as months as decimal years. A time and the anchor are each off by up to half the last place written.
        UNION ALL SELECT grp, scale / parts, divisor, false FROM fractions WHERE scale / parts > 4 * divisor
    ),
    fitting AS (
        SELECT p.grp, p.pitch, p.play, bool_or(p.is_unit) AS is_unit, 3600 * min(s.a_second) AS an_hour,
            min(s.n_times) AS n_times
        FROM pitches AS p JOIN summaries AS s ON p.grp IS NOT DISTINCT FROM s.grp
        WHERE p.pitch > 1 AND s.extent / nullif(p.pitch, 0) BETWEEN s.n_times / 3 - 2 AND 1e12
        GROUP BY p.grp, p.pitch, p.play
    ),
    -- Only for speed: a grid that holds a third of the times divides about a ninth of the gaps.
    likely AS (
        SELECT f.grp, f.pitch, f.play, f.is_unit, f.an_hour
        FROM fitting AS f JOIN gap_counts AS g ON _coin_same_group(per, f.grp, g.grp)
        WHERE f.play > 0 OR g.gap % f.pitch::BIGINT = 0
        GROUP BY f.grp, f.pitch, f.play, f.is_unit, f.an_hour, f.n_times
        HAVING 20 * sum(g.times) >= f.n_times - 1
    )
    SELECT grp, pitch, play, 0 AS shift, is_unit FROM likely
    UNION ALL
    SELECT grp, pitch, play, an_hour, false FROM likely
    WHERE play = 0 AND an_hour > 1 AND pitch % an_hour = 0 AND pitch > 3 * an_hour;

-- For each group that has one, the coarsest grid that its times lie on. That is the unit which they are all written to,
-- or a coarser grid that holds nine in ten of them, each at a point of its own, and would by luck under once in 10,000.
-- Two times fit some grid whatever they are, and each stray counts thrice against it. Among much finer timestamps a
-- third on whole days is enough, once different series have met on three of those: they are dates.
CREATE MACRO _coin_found_grids(ticks, per) AS TABLE
    WITH distinct_ticks AS (
        SELECT grp, unit, tick, bool_or(is_shared) AS is_shared FROM query_table(ticks) GROUP BY grp, unit, tick
    ),
    possible AS (FROM _coin_possible_grids(ticks, per := per)),
    phases AS (
        SELECT g.grp, g.pitch, g.play, g.shift, g.is_unit, min(t.tick) AS anchor,
            row_number() OVER (
                PARTITION BY g.grp, g.pitch, g.play, g.shift ORDER BY count(*) DESC, min(t.tick) ASC
            ) AS place
        FROM possible AS g JOIN distinct_ticks AS t ON _coin_same_group(per, g.grp, t.grp)
        GROUP BY g.grp, g.pitch, g.play, g.shift, g.is_unit,
            (t.tick % g.pitch::BIGINT + g.pitch::BIGINT) % g.pitch::BIGINT
    ),
    tried AS (
        SELECT g.*, t.unit, t.is_shared, CASE
            WHEN _coin_is_on_grid(t.tick - g.anchor, g.pitch, g.play, g.shift) THEN round((t.tick - g.anchor) / g.pitch)
        END AS point
        FROM phases AS g JOIN distinct_ticks AS t ON _coin_same_group(per, g.grp, t.grp)
        WHERE g.place = 1
    ),
    fits AS (
        SELECT grp, pitch, play, shift, anchor, is_unit, count(point) AS n_on, count(*) - count(point) AS strays,
            count(DISTINCT point) AS n_points, count(CASE WHEN is_shared THEN point END) AS n_shared,
            unit = 'microseconds' AND pitch = 86400e6 AS is_daily
        FROM tried
        GROUP BY grp, unit, pitch, play, shift, anchor, is_unit
    ),
    judged AS (
        SELECT *, max(CASE WHEN is_unit AND strays = 0 THEN pitch ELSE 1 END) OVER (PARTITION BY grp) AS written_to
        FROM fits
    ),
    ranked AS (
        SELECT *, row_number() OVER (
            PARTITION BY grp ORDER BY round(pitch) DESC, strays ASC, shift ASC, play ASC
        ) AS place
        FROM judged
        WHERE (is_unit AND pitch = written_to) OR (
            n_points = n_on AND n_on >= 9 * strays
            AND (n_on - 2 - 3 * strays) * ln(greatest(pitch / (2 * (play + shift) + written_to), 1)) >= ln(10000)
        ) OR (is_daily AND n_points = n_on AND 2 * n_on >= strays AND n_shared >= 3 AND written_to <= 60e6)
    )
    SELECT grp, pitch, play, shift, anchor, strays FROM ranked WHERE place = 1;

-- The grids that the times lie on. None is sought if `step` is given.
CREATE MACRO _coin_grids(ticks, per, step) AS TABLE
    WITH found_grids AS (FROM _coin_found_grids(ticks, per := per)),
    no_grids AS (
        SELECT grp, scale AS pitch, scale AS play, scale AS shift, tick AS anchor, tick AS strays
        FROM query_table(ticks)
        WHERE false
    )
    FROM query_table(CASE WHEN step IS NULL THEN 'found_grids' ELSE 'no_grids' END);
