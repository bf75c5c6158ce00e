-- Turns measurements into events: adds a column `event` that marks the values beyond a quantile or a threshold.
--
-- Columns: the source's, then event (in place of any of that name), which is NULL where the value is. The quantile
-- is interpolated, for each value of `series` (a column or a list of them). A value equal to the threshold is an
-- event unless `strict`, or unless every value would then be one. With `season`, as in coin_eca, each part of the
-- cycle of the column `time` has its own quantile.
CREATE MACRO coin_binarize(
    source, value, series := NULL, quantile := 0.9, threshold := NULL, side := 'higher', strict := false,
    season := NULL, "time" := 'time'
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source)))
    SELECT * EXCLUDE (_coin_cut)
    FROM _coin_beyond(
        '_coin_input', value := value, series := series, quantile := quantile, threshold := threshold, side := side,
        strict := strict, season := season, "time" := "time"
    );

-- coin_binarize, with each row's threshold as _coin_cut.
CREATE MACRO _coin_beyond(source, value, series, quantile, threshold, side, strict, season, "time") AS TABLE
    WITH measured AS (
        FROM _coin_select(source,
            _coin_require_choice('side', side, ['higher', 'lower'])
            || _coin_require_choice('strict', strict, ['true', 'false'])
            || _coin_require(
                try_cast(quantile AS DOUBLE) BETWEEN 0 AND 1,
                format('quantile cannot be {}. Use a number from 0 to 1, such as 0.9.', _coin_shown(quantile))
            )
            || _coin_require(
                threshold IS NULL OR isfinite(try_cast(threshold AS DOUBLE)),
                format('threshold cannot be {}. Use a number.', _coin_shown(threshold))
            )
            || _coin_require_season(season)
            || _coin_require(
                season IS NULL OR threshold IS NULL,
                'season gives each part its own quantile, and a threshold is the same in all. Give only one of them.'
            )
            || '*, nullif(' || _coin_needed_column('value', value) || '::VARCHAR::DOUBLE, ''NaN'') AS _coin_value, '
            || coalesce('row(' || list_aggregate(
                list_transform(_coin_texts(series), lambda name: _coin_label(_coin_column(name))), 'string_agg'
            ) || ')', 'true')
            || ' AS _coin_series, '
            || CASE WHEN season IS NULL THEN 'NULL' ELSE _coin_needed_column('time', "time") END || ' AS _coin_time'
        )
    ),
    whole AS (SELECT *, 0 AS _coin_part FROM measured),
    seasonal AS (FROM _coin_parted_values('measured', season := season, quantile := quantile::DOUBLE)),
    parted AS NOT MATERIALIZED (FROM query_table(CASE WHEN season IS NULL THEN 'whole' ELSE 'seasonal' END)),
    cuts AS (
        SELECT _coin_series, _coin_part, min(_coin_value) AS _coin_lowest, max(_coin_value) AS _coin_highest,
            coalesce(threshold::DOUBLE, quantile_cont(_coin_value, quantile::DOUBLE)) AS _coin_cut
        FROM parted
        GROUP BY _coin_series, _coin_part
    )
    SELECT COLUMNS(lambda name: lower(name) <> 'event' AND NOT starts_with(name, '_coin_')),
        CASE
            WHEN _coin_value = _coin_cut
                THEN NOT strict AND _coin_cut <> CASE WHEN side = 'higher' THEN _coin_lowest ELSE _coin_highest END
            ELSE (_coin_value > _coin_cut) = (side = 'higher')
        END AS event, _coin_cut
    FROM parted JOIN cuts USING (_coin_series, _coin_part);

-- Adds each value's _coin_part of a season. A series' step is the smallest gap between its times. A part needs so many
-- values that one is expected beyond the quantile, or else its greatest would be an event however common.
CREATE MACRO _coin_parted_values(measured, season, quantile) AS TABLE
    WITH times AS (
        SELECT _coin_series, _coin_time, count(_coin_value) AS n, _coin_unit_of(_coin_time) AS unit,
            coalesce(
                epoch_us(_coin_season_time(_coin_time)), try_cast(_coin_time AS DOUBLE),
                error('season needs a time in every row. Leave out the rows without one.')
            ) AS tick
        FROM query_table(measured)
        GROUP BY _coin_series, _coin_time
    ),
    gaps AS (SELECT *, tick - lag(tick) OVER (PARTITION BY _coin_series ORDER BY tick ASC) AS gap FROM times),
    paced AS (
        SELECT *, min(gap) OVER own AS pace, coalesce((tick - min(tick) OVER own) / pace, 0) AS place
        FROM gaps
        WINDOW own AS (PARTITION BY _coin_series)
    ),
    placed AS (
        SELECT _coin_series, _coin_time, n, CASE
            WHEN _coin_cycle_steps(season) IS NULL OR abs(place - round(place)) < 0.1
                THEN _coin_season_part(season, _coin_season_time(_coin_time), round(place)::BIGINT)
            ELSE error('season counts steps, and the time ' || _coin_shown(_coin_time) || ' is between two. Round it.')
        END AS part
        FROM paced
        WHERE _coin_season_suits(season, unit, pace)
    ),
    sizes AS (SELECT _coin_series, sum(n) / count(DISTINCT part) AS size FROM placed WHERE n > 0 GROUP BY _coin_series),
    checked AS (
        SELECT _coin_series, _coin_time, CASE
            WHEN size < greatest(3, round(1 / nullif(least(quantile, 1 - quantile), 0))) THEN error(
                'season ' || _coin_shown(season) || ' is too fine for the quantile ' || quantile || ': a part has '
                || round(size, 1) || ' values on average. Use fewer parts, or a quantile nearer to 0.5.'
            )
            ELSE part
        END AS _coin_part
        FROM placed LEFT JOIN sizes USING (_coin_series)
    )
    FROM query_table(measured) JOIN checked USING (_coin_series, _coin_time);
