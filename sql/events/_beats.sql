-- A series can keep a beat that its group's grid does not show: each day at an hour of its own, or a few seconds late.
-- Two such series meet far more often than times that could fall anywhere, so their test takes the beat as its step.
-- As with a given `step`, no event moves.

-- The lengths of the clock that are several positions of a group. Numbers are tried as seconds. None is sought for time
-- steps, or if `step` is given.
CREATE MACRO _coin_possible_beats(windows, sought) AS TABLE
    WITH lengths AS (
        SELECT grp, last, latest - earliest AS reach, unnest([1, 60, 900, 3600, 86400, 604800]) * a_second AS beat
        FROM query_table(windows)
        WHERE sought
    )
    SELECT grp, round(beat)::BIGINT AS beat
    FROM lengths
    WHERE beat BETWEEN greatest(1.5, reach / 1000) AND last AND abs(beat - round(beat)) < 1e-6;

-- A row for each series that `fits` some beats: nine in ten of its events are within a 24th of a beat from its own
-- phase, at most one to a beat. `beat` is the longest that luck would bring about under once in 10,000.
CREATE MACRO _coin_beats(events, windows, per, sought) AS TABLE
    WITH angles AS NOT MATERIALIZED (
        SELECT e.id, e.position, b.beat, e.position % b.beat * (2 * pi() / b.beat) AS angle
        FROM query_table(events) AS e
        JOIN _coin_possible_beats(windows, sought := sought) AS b ON _coin_same_group(per, e.grp, b.grp)
    ),
    phases AS (
        SELECT id, beat, count(*) AS n, round(atan2(sum(sin(angle)), sum(cos(angle))) * beat / 2 / pi()) AS phase
        FROM angles
        GROUP BY id, beat
        HAVING pow(avg(sin(angle)), 2) + pow(avg(cos(angle)), 2) > 0.5  -- only for speed
    ),
    tried AS (
        SELECT p.id, p.beat, p.n, count(DISTINCT CASE
            WHEN _coin_is_on_grid(e.position - p.phase, p.beat, p.beat / 24, 0)
                THEN round((e.position - p.phase) / p.beat)::BIGINT
        END) AS n_on
        FROM phases AS p JOIN query_table(events) AS e ON p.id = e.id
        GROUP BY p.id, p.beat, p.n
    )
    SELECT id, list(beat) AS fits,
        max(CASE WHEN (n_on - 1 - 3 * (n - n_on)) * ln(least(beat, 12)) >= ln(10000) THEN beat END) AS beat
    FROM tried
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
