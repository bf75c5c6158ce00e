-- A series can keep a beat that its group's grid does not show: each day at an hour of its own, or a few seconds late.
-- Two such series meet far more often than times that could fall anywhere, so their test takes the beat as its step.
-- As with a given `step`, no event moves.

-- The lengths of the clock that are several positions of a group. Numbers are tried as seconds, and fractions as years
-- too. Months are unequal, and have twice the `play`. None is sought for time steps, for dates, or if `step` is given.
CREATE MACRO _coin_possible_beats(windows, sought) AS TABLE
    WITH lengths AS (
        SELECT grp, last, latest - earliest AS reach, a_second, unnest([
            1, 60, 300, 600, 900, 1800, 3600, 10800, 21600, 43200, 86400, 604800, if(unit = 'real', 1 / 12, 2629746)
        ]) AS seconds
        FROM query_table(windows)
        WHERE sought AND coalesce(pace, 0) < 86400e6
    )
    SELECT grp, seconds, seconds * a_second AS beat, beat / if(seconds BETWEEN 1 AND 604800, 24, 12) AS play
    FROM lengths
    WHERE beat BETWEEN greatest(1.5, reach / 1000) AND last AND (beat > 24 OR abs(beat - round(beat)) < 1e-6);

-- A row for each series that `fits` some beats: nine in ten of its events are within a beat's play of its own
-- phase, at most one to a beat. `beat` is the longest that luck would bring about under once in 10,000.
CREATE MACRO _coin_beats(events, windows, per, sought) AS TABLE
    WITH angles AS NOT MATERIALIZED (
        SELECT e.id, b.seconds, b.beat, b.play, 2 * pi() * (e.position / b.beat - floor(e.position / b.beat)) AS angle
        FROM query_table(events) AS e
        JOIN _coin_possible_beats(windows, sought := sought) AS b ON _coin_same_group(per, e.grp, b.grp)
    ),
    phases AS (
        SELECT id, seconds, beat, play, count(*) AS n,
            round(atan2(sum(sin(angle)), sum(cos(angle))) * beat / 2 / pi()) AS phase
        FROM angles
        GROUP BY id, seconds, beat, play
        HAVING pow(avg(sin(angle)), 2) + pow(avg(cos(angle)), 2) > 0.5  -- only for speed
    ),
    tried AS (
        SELECT p.id, p.seconds, p.beat, p.play, p.n, count(DISTINCT CASE
            WHEN _coin_is_on_grid(e.position - p.phase, p.beat, p.play, 0)
                THEN round((e.position - p.phase) / p.beat)::BIGINT
        END) AS n_on
        FROM phases AS p JOIN query_table(events) AS e ON p.id = e.id
        GROUP BY p.id, p.seconds, p.beat, p.play, p.n
    ),
    judged AS (
        SELECT *, (n_on - 1 - 3 * (n - n_on)) * ln(beat / (2 * floor(play) + 1)) >= ln(10000) AS is_sure FROM tried
    )
    SELECT id, list(round(beat)::BIGINT) AS fits, max(CASE WHEN is_sure THEN round(beat)::BIGINT END) AS beat,
        max(CASE WHEN is_sure THEN seconds END) AS seconds
    FROM judged
    WHERE n_on >= 0.9 * n
    GROUP BY id;

-- `counted`, with the step of each pair that shares a beat: both fit it, and one surely keeps it or a longer one.
-- Its window is as many beats as it could hold, whatever the phases.
CREATE MACRO _coin_pairs_on_beats(counted, beats) AS TABLE
    WITH shared AS (
        SELECT c.*, CASE WHEN coalesce(a.beat, b.beat) IS NOT NULL THEN list_max(
            list_filter(list_intersect(a.fits, b.fits), lambda fit: fit <= greatest(a.beat, b.beat))
        ) END AS beat
        FROM query_table(counted) AS c
        LEFT JOIN query_table(beats) AS a ON c.id_a = a.id
        LEFT JOIN query_table(beats) AS b ON c.id_b = b.id
    ),
    held AS (SELECT *, floor((latest - earliest) / beat) + 1 AS n_beats FROM shared)
    SELECT * EXCLUDE (beat, n_beats) REPLACE (
        coalesce(n_beats * beat, width) AS width,
        coalesce(beat, step_length) AS step_length,
        is_finer OR beat IS NOT NULL AS is_finer,
        CASE WHEN floor(latest / beat) - ceil(earliest / beat) + 1 < n_beats THEN beat ELSE widening END AS widening
    )
    FROM held;

-- A row for each series with a `share` of its events at one time of day, as dates among timestamps are: thrice as many
-- as at its third commonest (daylight saving makes two of one), and by luck under once in a million. `a_day` is in
-- positions. A season of hours allows for that if the times are whole hours.
CREATE MACRO _coin_fixed_times(events, windows, per, season, sought) AS TABLE
    WITH times_of_day AS (
        SELECT e.id, 86400e6 / w.grain AS a_day, count(*) AS n
        FROM query_table(events) AS e JOIN query_table(windows) AS w ON _coin_same_group(per, e.grp, w.grp)
        WHERE sought AND w.grain IS NOT NULL
            AND NOT coalesce(_coin_has_cycle(season, 'hour') AND w.grain >= 3600e6, false)
        GROUP BY e.id, w.grain, e.position * w.grain::BIGINT % 86400000000
    ),
    placed AS (SELECT *, row_number() OVER (PARTITION BY id ORDER BY n DESC) AS place FROM times_of_day),
    peaks AS (
        SELECT id, a_day, max(n) AS most, max(CASE WHEN place = 3 THEN n ELSE 0 END) AS third, sum(n) AS n_events
        FROM placed
        GROUP BY id, a_day
    )
    SELECT id, a_day, most / n_events AS share
    FROM peaks
    WHERE most >= greatest(5, 3 * third) AND most * (ln(most * a_day / n_events) - 1) >= ln(1e6 * a_day);

-- `counted`, or an error if fixed times of day, which no step allows for, could add a tenth to a pair's chance.
CREATE MACRO _coin_without_fixed_times(counted, fixed_times) AS TABLE
    SELECT c.*
    FROM query_table(counted) AS c
    LEFT JOIN query_table(fixed_times) AS a ON c.id_a = a.id
    LEFT JOIN query_table(fixed_times) AS b ON c.id_b = b.id
    WHERE CASE
        WHEN least(a.share, b.share) * a.a_day >= 4 * c.step_length AND c.width > 0
            AND a.share * b.share * ((floor((c.latest - c.earliest) / a.a_day) + 1) * a.a_day - c.width) > 0.1 * c.width
        THEN error(
            'Many events of ' || _coin_shown(c.series_a) || ' and ' || _coin_shown(c.series_b)
            || ' have one time of day, as dates among timestamps do, so they would meet more often than the test '
            || 'expects. Cut all times to dates, or give `step` as ''1 day'', which is cautious.'
        )
        ELSE true
    END;
