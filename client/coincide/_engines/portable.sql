-- What every engine but DuckDB uses in place of the macro of the same name. None of these is a statistic.

-- Bit packing is tuned to DuckDB, so always count by the plain join.
CREATE MACRO _coin_is_plain(weight, quantity) AS
    true;

-- The engine's own type for a sum will do.
CREATE MACRO _coin_sum(term) AS
    sum(term);

-- Just the column.
CREATE MACRO _coin_column(name) AS
    '_coin_source.' || _coin_identifier(name);

-- The client has already looked for a column called present.
CREATE MACRO _coin_presence_column(present, other_roles) AS
    coalesce(_coin_column(present), 'true');

-- Through text, since not every engine casts a boolean to a number.
CREATE MACRO _coin_is_present(value) AS
    CASE
        WHEN lower(value::VARCHAR) IN ('true', 'yes') THEN true
        WHEN lower(value::VARCHAR) IN ('false', 'no') THEN false
        ELSE nullif(lower(value::VARCHAR), 'nan')::DOUBLE > 0
    END;

-- Narrow enough that Spark and Trino keep every decimal of a sum.
CREATE MACRO _coin_decimal(value) AS
    value::DECIMAL(27, 15);
