-- What every engine but DuckDB uses in place of the macro of the same name. None of these is a statistic.

-- Bit packing is tuned to DuckDB, so always count by sums.
CREATE MACRO _coin_by_sums(has_amounts) AS
    true;

-- The engine's own type for a sum will do.
CREATE MACRO _coin_sum(term) AS
    sum(term);

-- Likewise.
CREATE MACRO _coin_count_of_others(term, pair) AS
    _coin_of_others(term, pair);

-- Just the table.
CREATE MACRO _coin_source_name(source) AS
    source;

-- Just the column.
CREATE MACRO _coin_column(name) AS
    '_coin_source.' || _coin_identifier(name);

-- The client has already looked for a column called present.
CREATE MACRO _coin_presence_column(present, other_roles) AS
    coalesce(_coin_column(present), 'true');

-- And for one called quantity.
CREATE MACRO _coin_quantity_column(quantity) AS
    coalesce(_coin_column(nullif(quantity, '')), '1');

-- The engine's collation holds.
CREATE MACRO _coin_label(column_sql) AS
    column_sql;

-- Through text, since not every engine has try_cast, or casts a boolean to a number.
CREATE MACRO _coin_number(value) AS
    CASE
        WHEN regexp_matches(
            lower(trim(value::VARCHAR)), '^[-+]?(([0-9]+[.]?[0-9]*|[.][0-9]+)(e[-+]?[0-9]+)?|inf|infinity)$'
        ) THEN trim(value::VARCHAR)::DOUBLE
    END;

-- What _coin_decimal holds.
CREATE MACRO _coin_weight_bound() AS
    '1e12';

-- Narrow enough that Spark and Trino keep every decimal of a sum.
CREATE MACRO _coin_decimal(value) AS
    value::DECIMAL(27, 15);

-- Only DuckDB's kernels can leave values for one another, so the joins that define these sums stand in.
CREATE MACRO _coin_size_sums(keyed, parts) AS TABLE
    FROM _coin_joined_size_sums(keyed, parts);

-- Likewise.
CREATE MACRO _coin_plain_sums(keyed, parts) AS TABLE
    FROM _coin_joined_plain_sums(keyed, parts);

-- Likewise.
CREATE MACRO _coin_customer_sums(cells, trips, asked) AS TABLE
    FROM _coin_joined_customer_sums(cells, trips, asked);

-- Likewise.
CREATE MACRO _coin_kernel_amounts(pairs, lines, per, weighted, focus, min_count) AS TABLE
    FROM _coin_joined_amounts(pairs, lines, per, weighted, focus, min_count);

-- Likewise.
CREATE MACRO _coin_likely_pairs(lines, fit, per, selection, model, may_have_gaps) AS TABLE
    FROM _coin_joined_likely_pairs(lines, fit, per, selection, model, may_have_gaps);

-- Every amount is summed as a decimal.
CREATE MACRO _coin_priced_lines(lines, weighted) AS TABLE
    WITH weighed AS (SELECT * REPLACE (money * weight AS money) FROM query_table(lines))
    SELECT grp, basket, item, present, coalesce(money::DECIMAL(27, 9), 0) AS money
    FROM query_table(CASE WHEN weighted THEN 'weighed' ELSE lines END);

-- Which needs no way back.
CREATE MACRO _coin_from_units(total) AS
    total;
