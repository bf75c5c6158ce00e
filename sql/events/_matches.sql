-- Each event of `effects` with each event of another series in `causes` that it follows within the window.
-- Time is cut into buckets a window wide. A cause reaches at most two, so the join is on equality and its cost
-- follows the coincidences. `latest_cause` and `first_effect` mark one match of each effect and of each cause.
CREATE MACRO _coin_matches(effects, causes, windows, per) AS TABLE
    WITH effect_buckets AS (
        SELECT e.grp, e.id, e.position, e.position - w.earliest AS reach_back,
            lag(e.position) OVER (PARTITION BY e.id ORDER BY e.position ASC) - w.earliest AS previous_reach_back,
            (e.position - w.earliest) // greatest(w.latest - w.earliest + 1, 1) AS bucket
        FROM query_table(effects) AS e JOIN query_table(windows) AS w ON _coin_same_group(per, e.grp, w.grp)
    ),
    cause_windows AS (
        SELECT c.grp, c.id, c.position, greatest(w.latest - w.earliest, 0) AS spread,
            lead(c.position) OVER (PARTITION BY c.id ORDER BY c.position ASC) AS next_position
        FROM query_table(causes) AS c JOIN query_table(windows) AS w ON _coin_same_group(per, c.grp, w.grp)
        WHERE w.latest >= w.earliest
    ),
    cause_buckets AS (
        SELECT *, position // (spread + 1) AS bucket FROM cause_windows
        UNION ALL
        SELECT *, position // (spread + 1) + 1 FROM cause_windows WHERE position % (spread + 1) > 0
    )
    SELECT a.id AS id_a, b.id AS id_b, a.position AS position_a, b.position AS position_b,
        coalesce(b.next_position > a.reach_back, true) AS latest_cause,
        coalesce(a.previous_reach_back < b.position, true) AS first_effect
    FROM effect_buckets AS a
    JOIN cause_buckets AS b ON _coin_same_group(per, a.grp, b.grp) AND a.bucket = b.bucket
    WHERE a.reach_back - b.position BETWEEN 0 AND b.spread AND a.id <> b.id;

-- The events of A that follow one of B, and those of B that one of A follows, for each pair that has any.
-- Without holes the marked matches are enough, which is several times faster than counting distinct events.
CREATE MACRO _coin_coincidences(effects, causes, windows, holes, per) AS TABLE
    WITH any_holes AS (SELECT count(*) > 0 AS found FROM query_table(holes)),
    whole_windows AS (FROM query_table(windows) WHERE (SELECT NOT found FROM any_holes)),
    holed_windows AS (FROM query_table(windows) WHERE (SELECT found FROM any_holes)),
    holed_matches AS (FROM _coin_matches(effects, causes, 'holed_windows', per := per))
    SELECT id_a, id_b, count(CASE WHEN latest_cause THEN 1 END) AS k_precursor,
        count(CASE WHEN first_effect THEN 1 END) AS k_trigger
    FROM _coin_matches(effects, causes, 'whole_windows', per := per)
    GROUP BY id_a, id_b
    UNION ALL
    SELECT id_a, id_b, count(DISTINCT position_a), count(DISTINCT position_b)
    FROM _coin_observed_matches('holed_matches', holes)
    GROUP BY id_a, id_b;

-- The `events` that an event of the series `given` precedes within its window.
CREATE MACRO _coin_conditioned(events, all_events, numbered_series, given_windows, given, per) AS TABLE
    WITH conditions AS (FROM query_table(all_events) WHERE is_given),
    known AS (
        SELECT CASE
            WHEN NOT bool_or(is_given) THEN error('given cannot be ' || _coin_shown(given)
                || ': there is no such series. Check its spelling, and that it is among the fields.')
            ELSE true
        END AS found
        FROM query_table(numbered_series)
    ),
    preceded AS (SELECT DISTINCT id_a, position_a FROM _coin_matches(events, 'conditions', given_windows, per := per))
    SELECT e.*
    FROM query_table(events) AS e LEFT JOIN preceded AS p ON e.id = p.id_a AND e.position = p.position_a
    CROSS JOIN known
    WHERE CASE WHEN known.found THEN p.id_a IS NOT NULL END;
