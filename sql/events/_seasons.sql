-- A season cuts time into parts that come round again: months, weekdays, hours, or the steps of a cycle.

-- Whether a season names this cycle.
CREATE MACRO _coin_has_cycle(season, cycle) AS
    list_contains(_coin_texts(season), cycle);

-- The steps of a season that is a number; else NULL.
CREATE MACRO _coin_cycle_steps(season) AS
    try_cast(_coin_texts(season)[1] AS BIGINT);

-- How each refusal of a season begins. A list is shown as its members.
CREATE MACRO _coin_season_refused(season) AS
    'season cannot be ' || _coin_shown(
        coalesce(list_aggregate(_coin_texts(season), 'string_agg', ', '), season::VARCHAR)
    );

-- Requires a season, if any, that is cycles of the calendar or one whole number.
CREATE MACRO _coin_require_season(season) AS
    _coin_require(
        season IS NULL
        OR (len(_coin_texts(season)) = 1 AND regexp_full_match(_coin_texts(season)[1], '[2-9]|[1-9][0-9]{1,6}'))
        OR len(list_intersect(_coin_texts(season), ['month', 'weekday', 'hour'])) = nullif(len(_coin_texts(season)), 0),
        _coin_season_refused(season)
        || '. Use month, weekday, hour or a list of them; or, if the times are numbers, a cycle''s steps, such as 12.'
    );

-- Whether a season suits times in `unit` that are `pace` microseconds apart. It is true, or an error.
CREATE MACRO _coin_season_suits(season, unit, pace) AS
    CASE
        WHEN unit IN ('whole', 'real') AND _coin_cycle_steps(season) IS NULL THEN error(
            _coin_season_refused(season)
            || ': the times are numbers. Give the steps of a cycle, such as 12, or cast the times to dates.'
        )
        WHEN unit NOT IN ('whole', 'real') AND _coin_cycle_steps(season) IS NOT NULL THEN error(
            _coin_season_refused(season) || ': the times are dates. Use month, weekday or hour.'
        )
        WHEN (_coin_has_cycle(season, 'hour') AND pace >= 23 * 3600e6)
            OR (_coin_has_cycle(season, 'weekday') AND pace >= 167 * 3600e6)
            OR (_coin_has_cycle(season, 'month') AND pace >= 364 * 86400e6) THEN error(
            _coin_season_refused(season) || ': the times are ' || round(pace / 86400e6)::BIGINT
            || ' or more days apart, which is too coarse for it. Use a longer cycle, or finer times.'
        )
        ELSE true
    END;

-- The microseconds of a tick of the calendar; NULL for numbers.
CREATE MACRO _coin_tick_length(unit) AS
    CASE unit WHEN 'microseconds' THEN 1 WHEN 'days' THEN 86400000000 WHEN 'months' THEN 2629746000000 END;

-- A time as a season reads it: as written, or in UTC if it has a time zone. NULL for a number.
CREATE MACRO _coin_season_time(moment) AS
    CASE
        WHEN typeof(moment) = 'TIMESTAMP WITH TIME ZONE' THEN make_timestamp(epoch_us(try_cast(moment AS TIMESTAMPTZ)))
        ELSE _coin_wall_time(moment)
    END;

-- A number for the part of a season that holds the TIMESTAMP `clock`, or the step numbered `place`.
CREATE MACRO _coin_season_part(season, clock, place) AS
    coalesce(
        place % _coin_cycle_steps(season),
        CASE WHEN _coin_has_cycle(season, 'month') THEN 168 * month(clock) ELSE 0 END
        + CASE WHEN _coin_has_cycle(season, 'weekday') THEN 24 * dayofweek(clock) ELSE 0 END
        + CASE WHEN _coin_has_cycle(season, 'hour') THEN hour(clock) ELSE 0 END
    );

-- The part of each time step.
CREATE MACRO _coin_parts_of_steps(axis, season) AS TABLE
    SELECT grp, position, min(_coin_season_part(season, _coin_season_time(moment), position)) AS part,
        count(*) OVER (PARTITION BY grp) AS n_steps
    FROM query_table(axis)
    WHERE _coin_season_suits(season, unit, stride * _coin_tick_length(unit))
    GROUP BY grp, position;

-- For events, the part of each position of the span at which a new one may begin: each step of a cycle, each point
-- of a grid of months, or else the first position of each hour or day. Position 0 is at the microsecond `base`.
CREATE MACRO _coin_parts_of_span(axis, season) AS TABLE
    WITH spans AS (
        SELECT DISTINCT grp, unit, last, step_length, anchor, first_point, origin,
            coalesce(pitch, 1) * _coin_tick_length(unit) AS size,
            round(coalesce(anchor + first_point * pitch, origin))::BIGINT * _coin_tick_length(unit) AS base,
            unit = 'months' OR coalesce(unit <> 'real' AND play > 0, false) AS by_month,
            CASE WHEN _coin_has_cycle(season, 'hour') THEN 3600000000 ELSE 86400000000 END AS cut
        FROM query_table(axis)
    ),
    counted_cuts AS (
        SELECT *, CASE
            WHEN NOT _coin_season_suits(season, unit, size * greatest(step_length, 1)) THEN NULL
            WHEN unit = 'real' AND step_length = 0
                THEN error('season counts steps, and these times have none. Give `step`, or round the times.')
            WHEN by_month THEN last + 1
            WHEN size IS NULL THEN last // step_length::BIGINT + 1
            ELSE ceil(last * size / cut)::BIGINT + 1
        END AS n_cuts
        FROM spans
    ),
    cuts AS (
        SELECT *, unnest(range(CASE
            WHEN n_cuts <= 2e6 THEN n_cuts
            ELSE error('season cuts the span into over 2 million stretches. Use a shorter span, or longer parts.')
        END)) AS i
        FROM counted_cuts
    ),
    placed_cuts AS (
        SELECT *, CASE
            WHEN by_month THEN i
            WHEN size IS NULL THEN i * step_length::BIGINT
            ELSE greatest(ceil((i * cut - (base % cut + cut) % cut) / size), 0)::BIGINT
        END AS position
        FROM cuts
    )
    SELECT DISTINCT grp, position, last // greatest(step_length, 1)::BIGINT + 1 AS n_steps,
        _coin_season_part(season, CASE
            WHEN unit = 'months' THEN TIMESTAMP '1999-12-01' + to_months(((origin + i) % 12)::INTEGER)
            WHEN by_month THEN make_timestamp(anchor * _coin_tick_length(unit))
                + to_months(((first_point + i) * round(size / _coin_tick_length('months')))::INTEGER)
            ELSE make_timestamp(base + position * size::BIGINT)
        END, i) AS part
    FROM placed_cuts
    WHERE position <= last;

-- A row a group: the positions at which its stretches of one part start, and their parts.
CREATE MACRO _coin_stretches(parted, season) AS TABLE
    WITH changes AS (
        FROM query_table(parted)
        QUALIFY part IS DISTINCT FROM lag(part) OVER (PARTITION BY grp ORDER BY position ASC)
    )
    SELECT grp, _coin_list_by(position, position) AS starts, CASE
        WHEN min(n_steps) >= 3 * count(DISTINCT part) THEN _coin_list_by(part::INTEGER, position)
        ELSE error(
            'season ' || _coin_shown(season) || ' is too fine: ' || min(n_steps) || ' time steps fall into '
            || count(DISTINCT part) || ' parts, and a part needs 3 on average. Use fewer parts, or a longer record.'
        )
    END AS parts
    FROM changes
    GROUP BY grp;

-- The stretches of each group's season. There are none without one.
CREATE MACRO _coin_seasons(axis, season, stepped) AS TABLE
    WITH step_parts AS (FROM _coin_parts_of_steps(axis, season := season)),
    span_parts AS (FROM _coin_parts_of_span(axis, season := season)),
    step_stretches AS (FROM _coin_stretches('step_parts', season := season)),
    span_stretches AS (FROM _coin_stretches('span_parts', season := season)),
    no_stretches AS (SELECT grp, []::BIGINT[] AS starts, []::INTEGER[] AS parts FROM query_table(axis) WHERE false)
    FROM query_table(
        CASE WHEN season IS NULL THEN 'no_stretches' WHEN stepped THEN 'step_stretches' ELSE 'span_stretches' END
    );
