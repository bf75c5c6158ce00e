-- The table that a design effect leaves: each count divided by it and rounded half up, with the margins at 1 or more
-- and the count within what they allow. Its columns start with t_, and t_offset is NULL where no offset fits.
CREATE MACRO _coin_smaller_tables(problems) AS TABLE
    WITH margins AS (
        SELECT *, greatest(1, floor(n_rarer / design_effect + 0.5)) AS t_rarer,
            greatest(1, floor(n_commoner / design_effect + 0.5)) AS t_commoner,
            _coin_exact(n_ab::DOUBLE, n_rarer::DOUBLE, n_commoner::DOUBLE, n::DOUBLE,
                greatest(1, floor(n / design_effect + 0.5))) AS t_n
        FROM query_table(problems)
    )
    SELECT *, least(t_rarer, greatest(t_rarer + t_commoner - t_n, floor(n_ab / design_effect + 0.5))) AS t_ab,
        _coin_udf_offset(CASE
            WHEN can_vary AND expected / design_effect > greatest(0, t_rarer + t_commoner - t_n)
                AND expected / design_effect < t_rarer THEN expected / design_effect
        END, t_rarer, t_commoner, t_n) AS t_offset
    FROM margins;

-- Adds _offset to `chance`: the log odds ratio at which a table has its expected count, or NULL if the count cannot
-- vary. Also adds the table that exact tests and intervals take: t_ab, t_rarer, t_commoner, t_n and t_offset.
CREATE MACRO _coin_offsets(chance, model) AS TABLE
    WITH solved_offsets AS MATERIALIZED (
        SELECT *, _coin_udf_offset(CASE WHEN can_vary THEN expected END, n_rarer, n_commoner, n) AS _offset
        FROM query_table(chance)
    ),
    no_offsets AS (SELECT *, 0 AS _offset FROM query_table(chance)),
    own_offsets AS (FROM query_table(CASE WHEN _coin_is_fitted(model) THEN 'solved_offsets' ELSE 'no_offsets' END)),
    whole_tables AS (
        SELECT *, n_ab AS t_ab, n_rarer AS t_rarer, n_commoner AS t_commoner, n AS t_n, _offset AS t_offset
        FROM own_offsets
    ),
    smaller_tables AS MATERIALIZED (FROM _coin_smaller_tables('own_offsets'))
    FROM query_table(CASE WHEN _coin_shrinks(model) THEN 'smaller_tables' ELSE 'whole_tables' END);
