-- An empty string when `holds` is true, else an error. Inside the argument of query() or query_table() it
-- fires when the query is bound, so also on empty input.
CREATE MACRO _coin_require(holds, message) AS
    CASE WHEN holds THEN '' ELSE error(message) END;

-- A value as an error message shows it.
CREATE MACRO _coin_shown(value) AS
    coalesce('''' || value::VARCHAR || '''', 'NULL');

-- Requires that an option has one of the allowed values.
CREATE MACRO _coin_require_choice(name, value, allowed) AS
    _coin_require(
        list_contains(allowed, value::VARCHAR),
        format(
            '{} cannot be {}. Use one of: {}.', name, _coin_shown(value), list_aggregate(allowed, 'string_agg', ', ')
        )
    );

-- Requires that an option is a finite number, `lowest` or more.
CREATE MACRO _coin_require_at_least(name, value, lowest) AS
    _coin_require(
        try_cast(value AS DOUBLE) >= lowest AND isfinite(try_cast(value AS DOUBLE)),
        format('{} cannot be {}. Use a number, {} or more.', name, _coin_shown(value), lowest)
    );

-- Requires a confidence level.
CREATE MACRO _coin_require_level(level) AS
    _coin_require(
        try_cast(level AS DOUBLE) > 0 AND try_cast(level AS DOUBLE) < 1,
        format('level cannot be {}. Use a number between 0 and 1, such as 0.95.', _coin_shown(level))
    );

-- Requires that an option is a whole number within bounds.
CREATE MACRO _coin_require_whole(name, value, lowest, highest) AS
    _coin_require(
        try_cast(value AS DOUBLE) BETWEEN lowest AND highest AND try_cast(value AS DOUBLE) % 1 = 0,
        format('{} cannot be {}. Use a whole number from {} to {:,}.', name, _coin_shown(value), lowest, highest)
    );

-- Requires that an option is a number from 0 to 1.
CREATE MACRO _coin_require_share(name, value) AS
    _coin_require(
        try_cast(value AS DOUBLE) BETWEEN 0 AND 1,
        format('{} cannot be {}. Use a number from 0 to 1.', name, _coin_shown(value))
    );
