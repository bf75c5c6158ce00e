-- Whether a time step has an event: its mark is 1, and not 0. NULL is not observed, and anything else an error.
CREATE MACRO _coin_is_event(value) AS
    CASE
        WHEN coalesce(_coin_mark(value, -1), 0) IN (0, 1) THEN _coin_is_present(value)
        ELSE error(
            'The event column holds ' || _coin_shown(value) || '. It takes true, false, 1, 0 or NULL. '
            || 'To turn measurements into events, use coin_binarize, or outside SQL give a quantile or a threshold.'
        )
    END;

-- The user's rows under fixed names: grp, name (of the series), moment, state. A row with no time only names a series.
--
-- Series:
--   series COLUMN: The column that names the series.
--   time COLUMN: The column of times: numbers, dates or timestamps.
--   event COLUMN: A 0/1 column. With it rows are time steps; without it they are events.
CREATE MACRO _coin_timed_rows(source, series, "time", event, per) AS TABLE
    SELECT grp, name, moment, _coin_is_event(flag) AS state
    FROM _coin_select(source,
        _coin_label(_coin_needed_column('series', series)) || ' AS name, '
        || _coin_needed_column('time', "time") || ' AS moment, '
        || coalesce(_coin_column(event), 'true') || ' AS flag, '
        || _coin_label_column(per) || ' AS grp'
    )
    WHERE name IS NOT NULL;
