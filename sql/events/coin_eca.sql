-- Event coincidence analysis: for each ordered pair of series, how often events of A follow events of B.
--
-- Columns: series_a, series_b, n_a, n_b, k_precursor, k_trigger, precursor_rate, trigger_rate, p_precursor,
-- p_trigger, q_precursor, q_trigger. With `event`, rows are time steps; without it, rows are events. A list as
-- `lag` adds a last column, lag, and the q-values correct over all of them. `season` allows for a cycle that the
-- series share: 'month', 'weekday', 'hour', a list of them, or a number of steps.
CREATE MACRO coin_eca(
    source, series := 'series', "time" := 'time', event := NULL, span := NULL, step := NULL, tolerance := 0, lag := 0,
    centered := false, test := 'poisson', reps := 1000, seed := 0, focus := NULL, per := NULL, adjust := 'bh',
    given := NULL, given_tolerance := 0, given_lag := 0, season := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    one_lag AS (
        FROM _coin_event_analysis(
            'tested', '_coin_input', series := series, "time" := "time", event := event, span := span, step := step,
            tolerance := tolerance, lag := lag, centered := centered, given := given,
            given_tolerance := given_tolerance, given_lag := given_lag, per := per,
            focus := focus, test := test, reps := reps, seed := seed, season := season
        )
    ),
    several_lags AS (
        FROM query(_coin_for_each_lag(lag, concat(
            _coin_passed('series', series), _coin_passed('"time"', "time"), _coin_passed('event', event),
            _coin_passed('span', span), _coin_passed('step', step), _coin_passed('tolerance', tolerance),
            _coin_passed('centered', centered), _coin_passed('given', given), _coin_passed('per', per),
            _coin_passed('given_tolerance', given_tolerance), _coin_passed('given_lag', given_lag),
            _coin_passed('focus', focus), _coin_passed('test', test), _coin_passed('reps', reps),
            _coin_passed('seed', seed), _coin_passed('season', season)
        )))
    ),
    tested AS (FROM query_table(CASE WHEN typeof(lag) LIKE '%]' THEN 'several_lags' ELSE 'one_lag' END)),
    pair_rates AS (
        SELECT *, k_precursor / nullif(n_a, 0) AS precursor_rate, k_trigger / nullif(n_b, 0) AS trigger_rate
        FROM _coin_adjust_both('tested', adjust := adjust)
    )
    FROM _coin_result('pair_rates', per,
        _coin_require_choice('test', test, ['poisson', 'shuffle', 'waiting_time'])
        || _coin_require_whole('reps', reps, 1, 1000000) || _coin_require_whole('seed', seed, 0, 4294967295)
        || 'series_a, series_b, n_a, n_b, k_precursor, k_trigger, precursor_rate, trigger_rate, '
        || 'p_precursor, p_trigger, q_precursor, q_trigger'
        || CASE WHEN typeof(lag) LIKE '%]' THEN ', each_lag AS lag' ELSE '' END
    );
