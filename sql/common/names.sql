-- A name as a quoted identifier, so that it is never read as SQL.
CREATE MACRO _coin_identifier(name) AS
    '"' || replace(name::VARCHAR, '"', '""') || '"';

-- An option that takes a list or a single value, as a list of text.
CREATE MACRO _coin_texts(value) AS
    CASE WHEN value IS NULL OR typeof(value) LIKE '%]' THEN value::VARCHAR[] ELSE [value::VARCHAR] END;

-- A source as query_table takes it. Unquoted, x.json would be the table json, and find Python's module.
CREATE MACRO _coin_source_name(source) AS
    list_transform(_coin_texts(source), lambda name: CASE
        WHEN regexp_full_match(name, '[^"]*[.](csv|json|parquet)') THEN _coin_identifier(name)
        ELSE name
    END);

-- The SQL for a column of _coin_select's source. The bare name brings DuckDB's "did you mean" when the column
-- is missing; the qualified one stops a missing "user" or "current_date" from resolving to a function.
CREATE MACRO _coin_column(name) AS
    format('if(false, {0}, _coin_source.{0})', _coin_identifier(name));

-- As _coin_column, for an argument that cannot be left out.
CREATE MACRO _coin_needed_column(argument, name) AS
    coalesce(_coin_column(name), error(argument || ' cannot be NULL. Give the name of a column.'));

-- Text that compares byte by byte. Any other value stays as it is.
CREATE MACRO _coin_bytewise(value VARCHAR) AS value COLLATE "binary", (value) AS value;

-- The SQL for a column of labels, such that the session's default_collation merges none of them.
CREATE MACRO _coin_label(column_sql) AS
    format(
        CASE WHEN system.main.current_setting('default_collation') = '' THEN '{}' ELSE '_coin_bytewise({})' END,
        column_sql
    );

-- The SQL for a basket, which a list of columns may name together. It is NULL when any of them is.
CREATE MACRO _coin_basket_column(basket) AS
    CASE
        WHEN len(_coin_texts(basket)) > 1 THEN list_aggregate(
            list_transform(
                _coin_texts(basket), lambda name: 'replace(' || _coin_column(name) || '::VARCHAR, ''|'', ''||'')'
            ),
            'string_agg', ' || '' | '' || '
        )
        ELSE _coin_needed_column('basket', _coin_texts(basket)[1])
    END;

-- The SQL for a column of labels that may be left out: the group of a row, or the class of an item.
--
-- Input:
--   per COLUMN: Analyse each value of this column apart.
CREATE MACRO _coin_label_column(name) AS
    coalesce(_coin_label(_coin_column(name)), 'true');

-- Columns of a user's table. Public macros pass a CTE of their own, _coin_input, as the source: DuckDB refuses to
-- expand a table macro within itself, as a view over another of ours would make it do, but binds a CTE where it stands.
CREATE MACRO _coin_select(source, select_list) AS TABLE
    FROM query('SELECT ' || select_list || ' FROM ' || _coin_identifier(source) || ' AS _coin_source');

-- The last step of an analysis: the columns of `step`, after its group `grp` under the name of the `per` column.
-- `column_list` is SQL of our own, never a user's.
CREATE MACRO _coin_result(step, per, column_list) AS TABLE
    FROM query(list_transform([column_list], lambda listed:
        _coin_require(
            per IS NULL OR NOT list_contains(regexp_split_to_array(listed, '\W+'), lower(per::VARCHAR)),
            format('per cannot be {}: the result has a column of that name. Rename it in the source.', _coin_shown(per))
        )
        || 'SELECT ' || coalesce('grp AS ' || _coin_identifier(per) || ', ', '') || listed || ' FROM ' || step
    )[1]);
