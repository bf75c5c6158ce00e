-- Adds last_rank to `tested`: the tests of its group up to and with this row, by p_value. Ties come in any order.
CREATE MACRO _coin_ranked(tested) AS TABLE
    SELECT *, sum(tests) OVER (PARTITION BY grp ORDER BY p_value ASC NULLS LAST ROWS UNBOUNDED PRECEDING) AS last_rank
    FROM query_table(tested);

-- Adds `peak` to `stepped`: the greatest `height` of its group at this `place` or before.
CREATE MACRO _coin_running_peak(stepped) AS TABLE
    SELECT *, max(height) OVER (PARTITION BY grp ORDER BY place ASC NULLS LAST) AS peak
    FROM query_table(stepped);

-- Adds q_value to `tested`, whose rows have grp, p_value, `tests` (how many tests the row stands for) and `family`
-- (how many the group has in all). Tests that no row stands for, or whose p_value is NULL, count as p = 1.
--
-- Statistics:
--   adjust NAME: The correction behind q_value: bh, holm, bonferroni or none.
CREATE MACRO _coin_adjusted(tested, adjust) AS TABLE
    WITH ranked AS (FROM _coin_ranked(tested)),
    -- Benjamini and Hochberg take the least value from the largest p down, which is a peak with both signs turned.
    bh_steps AS (SELECT *, -p_value AS place, -p_value * family / last_rank AS height FROM ranked),
    holm_steps AS (SELECT *, p_value AS place, p_value * (family - last_rank + tests) AS height FROM ranked),
    bh AS (SELECT *, -peak AS unclipped FROM _coin_running_peak('bh_steps')),
    holm AS (SELECT *, peak AS unclipped FROM _coin_running_peak('holm_steps')),
    bonferroni AS (SELECT *, p_value * family AS unclipped FROM query_table(tested)),
    none AS (SELECT *, p_value AS unclipped FROM query_table(tested))
    SELECT *, CASE WHEN p_value IS NOT NULL THEN least(unclipped, 1) END AS q_value
    FROM query_table(_coin_require_choice('adjust', adjust, ['bh', 'holm', 'bonferroni', 'none']) || adjust);
