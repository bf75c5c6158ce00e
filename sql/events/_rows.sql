-- True for true or 1, false for false or 0, NULL (not observed) for NULL or NaN. Anything else is an error.
CREATE MACRO _coin_is_event(value) AS
    CASE
        WHEN try_cast(value AS DOUBLE) IN (0, 1) THEN try_cast(value AS DOUBLE) = 1
        WHEN value IS NULL OR isnan(try_cast(value AS DOUBLE)) THEN NULL
        WHEN try_cast(value AS DOUBLE) IS NULL AND try_cast(value AS BOOLEAN) IS NOT NULL
            THEN try_cast(value AS BOOLEAN)
        ELSE error(
            'The event column holds ' || _coin_shown(value) || '. It takes true, false, 1, 0 or NULL. '
            || 'To turn measurements into events, use coin_binarize, or outside SQL give a quantile or a threshold.'
        )
    END;

-- The user's rows under fixed names: grp, name (of the series), moment, state. A row with no time only names a series.
CREATE MACRO _coin_timed_rows(source, series, "time", event, per) AS TABLE
    SELECT grp, name, moment, _coin_is_event(flag) AS state
    FROM _coin_select(source,
        _coin_needed_column('series', series) || ' AS name, '
        || _coin_needed_column('time', "time") || ' AS moment, '
        || coalesce(_coin_column(event), 'true') || ' AS flag, '
        || coalesce(_coin_column(per), 'true') || ' AS grp'
    )
    WHERE name IS NOT NULL;
