-- Adds q_value to `tested`, whose rows have grp, p_value, `tests` (how many tests the row stands for) and `family`
-- (how many the group has in all). Tests that no row stands for, or whose p_value is NULL, count as p = 1.
CREATE MACRO _coin_adjusted(tested, adjust) AS TABLE
    WITH ranked AS (
        SELECT *, sum(tests) OVER (PARTITION BY grp ORDER BY p_value NULLS LAST ROWS UNBOUNDED PRECEDING) AS last_rank
        FROM query_table(tested)
    ),
    -- Equal p-values are ranked in any order; the frames below take in all of them, so they get one q_value.
    bh AS (
        SELECT *, min(p_value * family / last_rank) OVER (PARTITION BY grp ORDER BY p_value DESC) AS unclipped FROM ranked
    ),
    holm AS (
        SELECT *, max(p_value * (family - last_rank + tests)) OVER (PARTITION BY grp ORDER BY p_value) AS unclipped FROM ranked
    ),
    bonferroni AS (SELECT *, p_value * family AS unclipped FROM query_table(tested)),
    none AS (SELECT *, p_value AS unclipped FROM query_table(tested))
    SELECT *, CASE WHEN p_value IS NOT NULL THEN least(unclipped, 1) END AS q_value
    FROM query_table(_coin_require_choice('adjust', adjust, ['bh', 'holm', 'bonferroni', 'none']) || adjust);
