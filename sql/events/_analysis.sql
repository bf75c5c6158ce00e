-- Requires sound options of the window and the time axis.
CREATE MACRO _coin_require_window(event, span, step, tolerance, lag, centered, given_tolerance, given_lag) AS
    _coin_require_length('tolerance', tolerance) || _coin_require_length('lag', lag)
    || _coin_require_length('given_tolerance', given_tolerance) || _coin_require_length('given_lag', given_lag)
    || _coin_require_choice('centered', centered, ['true', 'false'])
    || _coin_require_grid(span, step)
    || _coin_require(
        span IS NULL OR event IS NULL,
        'span is for rows that are events. With `event`, the rows themselves say what was observed.'
    );

-- Requires that `span`, if given, has two ends, and that `step` has a length.
CREATE MACRO _coin_require_grid(span, step) AS
    _coin_require(
        span IS NULL OR list_count(_coin_texts(span)) = 2,
        'span cannot be ' || _coin_shown(span) || '. Give [start, end].'
    )
    || _coin_require(
        step IS NULL OR coalesce(try_cast(step AS DOUBLE), epoch(_coin_as_interval(step))) > 0,
        'step cannot be ' || _coin_shown(step) || '. Use a number or an INTERVAL above 0.'
    );

-- For each ordered pair of series: n_a, n_b, the coincidences, and the window and `duration` (T - lag) of its test.
CREATE MACRO _coin_counted_pairs(numbered_series, effects, causes, windows, all_words, holes, per) AS TABLE
    WITH effect_counts AS (SELECT id, count(*) AS events FROM query_table(effects) GROUP BY id),
    cause_counts AS (SELECT id, count(*) AS events FROM query_table(causes) GROUP BY id),
    step_counts AS (SELECT id, sum(bit_count(observed))::BIGINT AS steps FROM query_table(all_words) GROUP BY id),
    sides AS (
        SELECT s.grp, s.id, s.name, s.in_focus, coalesce(e.events, 0) AS as_effect, coalesce(c.events, 0) AS as_cause,
            coalesce(o.steps, w.last + w.step_length) - w.delay AS duration,
            w.width, w.earliest, w.latest, w.widening, w.last, w.step_length, w.is_finer,
            count(CASE WHEN s.in_focus THEN 1 END) OVER (PARTITION BY s.grp)
                * (count(*) OVER (PARTITION BY s.grp) - 1) AS family
        FROM query_table(numbered_series) AS s
        LEFT JOIN effect_counts AS e ON s.id = e.id
        LEFT JOIN cause_counts AS c ON s.id = c.id
        LEFT JOIN step_counts AS o ON s.id = o.id
        LEFT JOIN query_table(windows) AS w ON s.grp IS NOT DISTINCT FROM w.grp
        WHERE NOT s.is_given
    )
    SELECT a.grp, a.id AS id_a, b.id AS id_b, a.name AS series_a, b.name AS series_b,
        a.as_effect - coalesce(lost_a.lost, 0) AS n_a, b.as_cause - coalesce(lost_b.lost, 0) AS n_b,
        coalesce(k.k_precursor, 0) AS k_precursor, coalesce(k.k_trigger, 0) AS k_trigger,
        a.duration - coalesce(lost_steps.lost, 0) AS duration,
        a.width, a.earliest, a.latest, a.widening, a.last, a.step_length, a.is_finer, a.family
    FROM sides AS a
    JOIN sides AS b ON _coin_same_group(per, a.grp, b.grp) AND a.id <> b.id
    LEFT JOIN _coin_coincidences(effects, causes, windows, holes, per := per) AS k ON k.id_a = a.id AND k.id_b = b.id
    LEFT JOIN _coin_lost_events(effects, holes, per := per) AS lost_a ON lost_a.id = a.id AND lost_a.other = b.id
    LEFT JOIN _coin_lost_events(causes, holes, per := per) AS lost_b ON lost_b.id = b.id AND lost_b.other = a.id
    LEFT JOIN _coin_lost_steps(all_words, holes, per := per) AS lost_steps
        ON lost_steps.id_a = a.id AND lost_steps.id_b = b.id
    WHERE a.in_focus;

-- Each event of A and of B that both series observed, with whether it coincided.
CREATE MACRO _coin_marked_events(effects, causes, windows, holes, per) AS TABLE
    WITH all_matches AS (FROM _coin_matches(effects, causes, windows, per := per)),
    matches AS (FROM _coin_observed_matches('all_matches', holes)),
    matched AS (SELECT id_a AS id, position_a AS position FROM matches UNION SELECT id_b, position_b FROM matches),
    unseen AS (SELECT grp, word, bit_or(h.holes) AS holes FROM query_table(holes) AS h GROUP BY grp, word),
    both_sides AS (
        SELECT *, 'a' AS role FROM query_table(effects) UNION ALL SELECT *, 'b' FROM query_table(causes)
    )
    SELECT e.grp, e.name, e.role, e.moment, m.id IS NOT NULL AS coincided
    FROM both_sides AS e
    LEFT JOIN matched AS m ON e.id = m.id AND e.position = m.position
    LEFT JOIN unseen AS h ON e.grp IS NOT DISTINCT FROM h.grp AND _coin_word(e.position) = h.word
    WHERE (coalesce(h.holes, 0) & _coin_bit(e.position)) = 0;

-- From a user's rows to the step named `wanted`: 'tested', 'marked_events', 'traits' or 'cycles'. Only the steps that
-- lead to it are bound. With `series_b`, that series is the only cause, and the focus the only other series.
--
-- Series:
--   span START END: The observed time, if rows are events; else their range.
--   step LENGTH: The length of a time step; else that of the grid that the times lie on.
-- Coincidence:
--   tolerance LENGTH: How long after B an event of A may come: a number, or such as '2 days'.
--   lag LENGTH: The delay before that window opens. Several, with commas between, are one family of tests.
--   centered: Let the window reach as far before as after.
--   given SERIES: Count only the events of B that one of this series precedes.
--   given_tolerance LENGTH: The tolerance for `given`.
--   given_lag LENGTH: The lag for `given`.
-- Selection:
--   focus NAME: Only the pairs whose series A is this one. May be repeated.
-- Statistics:
--   test NAME: poisson, shuffle or waiting_time.
--   season CYCLE: Give each month, weekday or hour its own rate; or, with numbers for times, each of so many steps.
--   reps N: How many surrogates the shuffle and waiting_time tests draw.
--   seed N: The same seed gives the same random results.
CREATE MACRO _coin_event_analysis(
    wanted, source, series, "time", event, span, step, tolerance, lag, centered, given, given_tolerance, given_lag, per,
    focus := NULL, series_b := NULL, test := 'poisson', reps := 1, seed := 0, season := NULL
) AS TABLE
    WITH timed_rows AS MATERIALIZED (
        FROM _coin_timed_rows(source, series := series, "time" := "time", event := event, per := per)
    ),
    numbered_series AS (
        SELECT grp, name, (row_number() OVER (ORDER BY grp ASC NULLS LAST, name ASC))::INTEGER AS id,
            _coin_in_focus(focus, name) AS in_focus,
            series_b IS NULL OR name::VARCHAR = series_b::VARCHAR AS may_cause,
            given IS NOT NULL AND name::VARCHAR = given::VARCHAR AS is_given
        FROM timed_rows
        GROUP BY grp, name
    ),
    ticks AS (
        FROM _coin_ticks(
            'timed_rows', per := per, daily := event IS NOT NULL AND step IS NULL,
            monthly := (event IS NOT NULL AND step IS NULL) OR _coin_months(step) + _coin_months(tolerance)
                + _coin_months(lag) + _coin_months(given_tolerance) + _coin_months(given_lag) > 0
        )
    ),
    grids AS (FROM _coin_grids('ticks', per := per, step := step)),
    grid_axis AS (FROM _coin_grid_axis('ticks', 'grids', per := per, step := step)),
    event_axis AS (
        FROM _coin_event_axis('ticks', 'grids', per := per, span := span, step := step, tolerance := tolerance)
    ),
    axis AS (FROM query_table(CASE WHEN event IS NULL THEN 'event_axis' ELSE 'grid_axis' END)),
    windows AS (
        FROM _coin_windows(
            'axis', stepped := event IS NOT NULL, prefix := '', tolerance := tolerance, lag := lag, centered := centered
        )
    ),
    given_windows AS (
        FROM _coin_windows(
            'axis', stepped := event IS NOT NULL, prefix := 'given_', tolerance := given_tolerance, lag := given_lag,
            centered := false
        )
    ),
    placed AS NOT MATERIALIZED (
        SELECT s.*, x.position, r.moment, r.state
        FROM timed_rows AS r
        JOIN numbered_series AS s ON _coin_same_group(per, r.grp, s.grp) AND r.name = s.name
        JOIN axis AS x ON _coin_same_group(per, r.grp, x.grp) AND r.moment = x.moment
    ),
    steps AS (FROM placed WHERE event IS NOT NULL),
    observed_words AS (FROM _coin_observed_words('steps')),
    all_words AS (FROM _coin_all_words('observed_words', 'numbered_series', per := per)),
    holes AS (
        SELECT w.* FROM all_words AS w JOIN numbered_series AS s ON w.id = s.id
        WHERE w.holes <> 0 AND NOT s.is_given AND (s.in_focus OR s.may_cause)
    ),
    all_events AS (
        SELECT grp, id, name, in_focus, may_cause, is_given, position, min(moment) AS moment
        FROM placed
        WHERE state
        GROUP BY grp, id, name, in_focus, may_cause, is_given, position
    ),
    effects AS (FROM all_events WHERE in_focus AND NOT is_given),
    all_causes AS (FROM all_events WHERE may_cause AND NOT is_given),
    given_causes AS (
        FROM _coin_conditioned(
            'all_causes', 'all_events', 'numbered_series', 'given_windows', given := given, per := per
        )
    ),
    causes AS (FROM query_table(CASE WHEN given IS NULL THEN 'all_causes' ELSE 'given_causes' END)),
    counted_pairs AS (
        FROM _coin_counted_pairs('numbered_series', 'effects', 'causes', 'windows', 'all_words', 'holes', per := per)
    ),
    beats AS (FROM _coin_beats('all_events', 'windows', per := per, sought := event IS NULL AND step IS NULL)),
    pairs_on_beats AS (FROM _coin_pairs_on_beats('counted_pairs', 'beats')),
    fixed_times AS (
        FROM _coin_fixed_times(
            'all_events', 'windows', per := per, season := season, sought := event IS NULL AND step IS NULL
        )
    ),
    counted AS (FROM _coin_without_fixed_times('pairs_on_beats', 'fixed_times')),
    by_formula AS (FROM _coin_poisson_tests('counted')),
    seasons AS (FROM _coin_seasons('axis', season := season, stepped := event IS NOT NULL)),
    by_season AS (FROM _coin_seasonal_tests('counted', 'effects', 'causes', 'all_words', 'seasons')),
    by_surrogates AS (
        FROM _coin_surrogate_tests(
            'counted', 'effects', 'causes', 'all_words', 'seasons', test := test, reps := reps, seed := seed
        )
    ),
    tested AS (
        FROM query_table(
            CASE WHEN test <> 'poisson' THEN 'by_surrogates' WHEN season IS NULL THEN 'by_formula' ELSE 'by_season' END
        )
    ),
    marked_events AS (FROM _coin_marked_events('effects', 'causes', 'windows', 'holes', per := per)),
    traits AS (FROM _coin_series_traits('all_events', 'numbered_series', 'all_words', 'windows')),
    cycles AS (
        SELECT t.*, c.cycle, b.seconds AS beat
        FROM traits AS t
        LEFT JOIN beats AS b ON t.id = b.id
        LEFT JOIN _coin_clear_cycles('all_events', 'steps', 'windows', per := per, stepped := event IS NOT NULL) AS c
            ON t.id = c.id
    )
    FROM query_table(
        _coin_require_window(
            event := event, span := span, step := step, tolerance := tolerance, lag := lag, centered := centered,
            given_tolerance := given_tolerance, given_lag := given_lag
        ) || _coin_require_season(season) || wanted
    );
