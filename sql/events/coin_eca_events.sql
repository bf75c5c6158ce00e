-- Lists each event of one pair of series, with whether it coincided.
--
-- Columns: series, role ('a' or 'b'), time, coincided. These are the events that coin_eca counts in n_a and n_b.
CREATE MACRO coin_eca_events(
    source, series := 'series', "time" := 'time', series_a := NULL, series_b := NULL, event := NULL, span := NULL,
    step := NULL, tolerance := 0, lag := 0, centered := false, per := NULL, given := NULL, given_tolerance := 0,
    given_lag := 0
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    pair_events AS (
        FROM _coin_event_analysis(
            'marked_events', '_coin_input',
            series := series, "time" := "time", event := event, span := span, step := step,
            tolerance := tolerance, lag := lag, centered := centered, given := given,
            given_tolerance := given_tolerance, given_lag := given_lag, per := per,
            focus := series_a, series_b := series_b
        )
    )
    FROM _coin_result('pair_events', per,
        _coin_require(series_a::VARCHAR <> series_b::VARCHAR,
            'Name two different series: series_a := ..., series_b := ...')
        || 'name AS series, role, moment AS time, coincided'
    );
