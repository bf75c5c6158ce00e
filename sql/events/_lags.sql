-- A value as a constant of SQL, which stays text unless it is a whole number or a boolean.
CREATE MACRO _coin_constant(value) AS
    CASE
        WHEN typeof(value) IN ('BOOLEAN', 'INTEGER', 'BIGINT') THEN coalesce(value::VARCHAR, 'NULL')
        ELSE coalesce('''' || replace(value::VARCHAR, '''', '''''') || '''', 'NULL')
    END;

-- An option as it is written in a call, after a comma.
CREATE MACRO _coin_passed(name, value) AS
    ', ' || name || ' := ' || CASE
        WHEN typeof(value) NOT LIKE '%]' OR value IS NULL THEN _coin_constant(value)
        ELSE concat(
            '[', array_to_string(list_transform(_coin_texts(value), lambda part: _coin_constant(part)), ', '), ']'
        )
    END;

-- The SQL that analyses _coin_input at each of the lags, as one family. Lags that are all numbers stay numbers.
CREATE MACRO _coin_for_each_lag(lags, options) AS
    _coin_require(
        len(_coin_texts(lags)) BETWEEN 1 AND 100 AND list_unique(_coin_texts(lags)) = len(_coin_texts(lags)),
        'lag cannot be ' || _coin_shown(lags) || '. Give from 1 to 100 different lags.'
    )
    || array_to_string(list_transform(_coin_texts(lags), lambda one: format(
        'SELECT * REPLACE (family * {0} AS family), {1}{2} AS each_lag '
        || 'FROM _coin_event_analysis(''tested'', ''_coin_input'', lag := {1}{3})',
        len(_coin_texts(lags)), _coin_constant(one),
        CASE
            WHEN regexp_full_match(array_to_string(_coin_texts(lags), ''), '[0-9]+') THEN '::BIGINT'
            WHEN regexp_full_match(array_to_string(_coin_texts(lags), ''), '[0-9.]+') THEN '::DOUBLE'
            ELSE ''
        END,
        options
    )), ' UNION ALL ');
