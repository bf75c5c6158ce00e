-- An amount as a number. Text must be a plain one.
CREATE MACRO _coin_numeric(value VARCHAR) AS
    coalesce(try_cast(value AS DOUBLE), CASE WHEN trim(value) <> '' THEN error(
        'The amount column holds ' || _coin_shown(value) || ', which is no plain number. Cast the column, or let '
        || 'Python or a command read it: they take currency signs, brackets and decimal commas.'
    ) END),
    (value) AS value;

-- A number as an amount: NULL and NaN are 0.
CREATE MACRO _coin_finite(value) AS
    CASE
        WHEN isfinite(value::DOUBLE) THEN value
        WHEN isinf(value::DOUBLE) THEN error('The amount column holds ' || _coin_shown(value) || '. Correct that line.')
        ELSE 0
    END;

-- A float in millionths. One that was written as a decimal becomes a whole number, and sums of those are exact.
CREATE MACRO _coin_millionths(value) AS
    CASE WHEN round(value * 1e6) / 1e6 = value THEN round(value * 1e6) ELSE value * 1e6 END;

-- An amount as it is summed, in its own type: a float in millionths, and an exact number as it is.
CREATE MACRO _coin_units(value) AS
    CASE WHEN typeof(value) IN ('DOUBLE', 'FLOAT') THEN cast_to_type(_coin_millionths(value), value) ELSE value END;

-- A sum of _coin_units as an amount.
CREATE MACRO _coin_from_units(total) AS
    CASE WHEN typeof(total) = 'DOUBLE' THEN cast_to_type(total / 1e6, total) ELSE total END;

-- `lines` with their `money` in units. A basket's weight multiplies it, as it does the counts.
CREATE MACRO _coin_priced_lines(lines, weighted) AS TABLE
    WITH plain AS (SELECT grp, basket, item, present, weight, _coin_numeric(money) AS money FROM query_table(lines)),
    weighed AS (SELECT * REPLACE (money * weight AS money) FROM plain),
    checked AS (
        SELECT grp, basket, item, present, _coin_finite(money) AS money
        FROM query_table(CASE WHEN weighted THEN 'weighed' ELSE 'plain' END)
    )
    SELECT * REPLACE (_coin_units(money) AS money) FROM checked;
