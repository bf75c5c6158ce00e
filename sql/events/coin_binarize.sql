-- Turns measurements into events: adds a column `event` that marks the values beyond a quantile or a threshold.
--
-- Columns: the source's, then event (in place of any of that name), which is NULL where the value is. The quantile
-- is interpolated, for each value of `series` (a column or a list of them). A value equal to the threshold is an
-- event unless `strict`, or unless every value would then be one.
CREATE MACRO coin_binarize(
    source, value, series := NULL, quantile := 0.9, threshold := NULL, side := 'higher', strict := false
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source)))
    SELECT * EXCLUDE (_coin_cut)
    FROM _coin_beyond(
        '_coin_input', value := value, series := series, quantile := quantile, threshold := threshold, side := side,
        strict := strict
    );

-- coin_binarize, with each row's threshold as _coin_cut.
CREATE MACRO _coin_beyond(source, value, series, quantile, threshold, side, strict) AS TABLE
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
            || '*, nullif(' || _coin_needed_column('value', value) || '::VARCHAR::DOUBLE, ''NaN'') AS _coin_value, '
            || coalesce('row(' || list_aggregate(
                list_transform(_coin_texts(series), lambda name: _coin_label(_coin_column(name))), 'string_agg'
            ) || ')', 'true')
            || ' AS _coin_series'
        )
    ),
    cuts AS (
        SELECT _coin_series, min(_coin_value) AS _coin_lowest, max(_coin_value) AS _coin_highest,
            coalesce(threshold::DOUBLE, quantile_cont(_coin_value, quantile::DOUBLE)) AS _coin_cut
        FROM measured
        GROUP BY _coin_series
    )
    SELECT COLUMNS(lambda name: lower(name) <> 'event' AND NOT starts_with(name, '_coin_')),
        CASE
            WHEN _coin_value = _coin_cut
                THEN NOT strict AND _coin_cut <> CASE WHEN side = 'higher' THEN _coin_lowest ELSE _coin_highest END
            ELSE (_coin_value > _coin_cut) = (side = 'higher')
        END AS event, _coin_cut
    FROM measured JOIN cuts USING (_coin_series);
