-- A row for each series and each cycle of the calendar that it clearly follows: its events differ between the parts
-- far more than a part's do from one round to the next, which clusters alone would not bring about. It takes three
-- rounds, and steps no longer than a part.
CREATE MACRO _coin_clear_cycles(events, steps, windows, per, stepped) AS TABLE
    WITH kinds AS (
        SELECT unnest(['month', 'weekday', 'hour']) AS cycle, unnest([744, 24, 1]) * 3600e6 AS part_length,
            unnest([8766, 168, 24]) * 3600e6 AS round_length
    ),
    timed AS (SELECT grp, id, _coin_season_time(moment) AS clock FROM query_table(events) WHERE clock IS NOT NULL),
    extents AS (
        SELECT grp, min(clock) AS first_clock, epoch_us(max(clock)) - epoch_us(min(clock)) AS extent
        FROM timed
        GROUP BY grp
    ),
    tried AS (
        SELECT e.*, k.cycle, k.round_length, e.extent / k.round_length AS rounds
        FROM extents AS e JOIN query_table(windows) AS w ON e.grp IS NOT DISTINCT FROM w.grp CROSS JOIN kinds AS k
        WHERE w.pace <= k.part_length AND e.extent >= 2.5 * k.round_length
    ),
    span_times AS (
        SELECT grp, cycle, first_clock + to_hours(if(cycle = 'hour', 1, 24) * unnest(range(
            CASE cycle WHEN 'hour' THEN 24 WHEN 'weekday' THEN 7 ELSE least(extent // 86400000000, 36525) END
        ))) AS clock
        FROM tried
    ),
    step_times AS (
        SELECT t.grp, t.cycle, _coin_season_time(s.moment) AS clock
        FROM (SELECT DISTINCT grp, moment FROM query_table(steps) WHERE state IS NOT NULL) AS s
        JOIN tried AS t ON _coin_same_group(per, s.grp, t.grp)
    ),
    shares AS (
        SELECT grp, cycle, date_part(cycle, clock) AS part, count(*) OVER (PARTITION BY grp, cycle) - 1 AS freedom,
            count(*) / sum(count(*)) OVER (PARTITION BY grp, cycle) AS share
        FROM query_table(CASE WHEN stepped THEN 'step_times' ELSE 'span_times' END)
        GROUP BY grp, cycle, part
    ),
    cells AS (
        SELECT e.grp, e.id, t.cycle, t.rounds, date_part(t.cycle, e.clock) AS part, count(*) AS n
        FROM timed AS e JOIN tried AS t ON _coin_same_group(per, e.grp, t.grp)
        GROUP BY e.grp, e.id, t.cycle, t.rounds, part, date_trunc(if(t.cycle = 'weekday', 'day', t.cycle), e.clock)
    ),
    part_sums AS (
        SELECT grp, id, cycle, rounds, part, sum(n) AS n_part, sum(n * n) AS squares
        FROM cells
        GROUP BY grp, id, cycle, rounds, part
    ),
    spreads AS (
        SELECT p.id, p.cycle, s.freedom, sum(n_part) AS n, sum(n_part * n_part / share) / n - n AS chi_squared,
            sum((rounds * squares - n_part * n_part) / share / (rounds - 1)) / n / (s.freedom + 1) AS dispersion
        FROM part_sums AS p
        JOIN shares AS s ON _coin_same_group(per, p.grp, s.grp) AND p.cycle = s.cycle AND p.part = s.part
        GROUP BY p.id, p.cycle, s.freedom
    )
    SELECT id, cycle
    FROM spreads
    WHERE chi_squared > 0.05 * n AND chi_squared > greatest(dispersion, 1) * (freedom + 6 * sqrt(2 * freedom));
