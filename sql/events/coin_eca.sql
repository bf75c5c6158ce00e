-- Event coincidence analysis: for each ordered pair of series, how often events of A follow events of B.
--
-- Columns: series_a, series_b, n_a, n_b, k_precursor, k_trigger, precursor_rate, trigger_rate, p_precursor,
-- p_trigger, q_precursor, q_trigger. With `event`, rows are time steps; without it, rows are events.
CREATE MACRO coin_eca(
    source, series := 'series', "time" := 'time', event := NULL, span := NULL, step := NULL, tolerance := 0, lag := 0,
    centered := false, test := 'poisson', reps := 1000, seed := 0, focus := NULL, per := NULL, adjust := 'bh',
    given := NULL, given_tolerance := 0, given_lag := 0
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    pair_rates AS (
        FROM _coin_event_analysis(
            'rates', '_coin_input', series := series, "time" := "time", event := event, span := span, step := step,
            tolerance := tolerance, lag := lag, centered := centered, given := given,
            given_tolerance := given_tolerance, given_lag := given_lag, per := per,
            focus := focus, test := test, reps := reps, seed := seed, adjust := adjust
        )
    )
    FROM _coin_result('pair_rates', per,
        _coin_require_choice('test', test, ['poisson', 'shuffle', 'waiting_time'])
        || _coin_require_whole('reps', reps, 1, 1000000) || _coin_require_whole('seed', seed, 0, 4294967295)
        || 'series_a, series_b, n_a, n_b, k_precursor, k_trigger, precursor_rate, trigger_rate, '
        || 'p_precursor, p_trigger, q_precursor, q_trigger'
    );
