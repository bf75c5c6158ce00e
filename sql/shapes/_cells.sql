-- The start of a select list: the basket of each row, which is its `id` or else its number.
CREATE MACRO _coin_basket_of_row(id) AS
    coalesce(_coin_label(_coin_column(id)), 'row_number() OVER ()') || ' AS _coin_basket, ';

-- A list of columns as SQL. `pattern` stands for each, with {0} for its quoted name.
CREATE MACRO _coin_each_column(names, pattern) AS
    list_aggregate(
        list_transform(_coin_texts(names), lambda name: format(pattern, _coin_identifier(name))), 'string_agg', ', '
    );

-- A row for each cell of the `fields` (all but `id` if NULL): _coin_basket, _coin_field, _coin_cell as text, and the
-- other columns.
CREATE MACRO _coin_unpivoted(source, id, fields) AS TABLE
    WITH _coin_wide AS (
        FROM _coin_select(source,
            _coin_require(fields IS NULL OR len(_coin_texts(fields)) > 0, 'fields is empty. Name at least one column.')
            || _coin_basket_of_row(id)
            || format(
                CASE WHEN fields IS NULL THEN 'COLUMNS(*{0})::VARCHAR' ELSE '*{0} REPLACE ({1})' END,
                coalesce(' EXCLUDE (' || _coin_identifier(id) || ')', ''),
                coalesce(_coin_each_column(fields, '{0}::VARCHAR AS {0}'), '')
            )
        )
    )
    FROM query(
        'SELECT * REPLACE (' || _coin_label('_coin_cell') || ' AS _coin_cell) '
        || 'FROM _coin_wide UNPIVOT INCLUDE NULLS (_coin_cell FOR _coin_field IN ('
        || coalesce(_coin_each_column(fields, '{0}'), 'COLUMNS(* EXCLUDE (_coin_basket))') || '))'
    );

-- The parts of a text or LIST cell, trimmed and without blanks. A NULL `sep` leaves text whole.
CREATE MACRO _coin_all_parts(cell, sep) AS
    list_filter(
        list_transform(
            CASE WHEN typeof(cell) LIKE '%]' OR sep IS NULL THEN _coin_texts(cell)
                ELSE string_split(cell::VARCHAR, sep) END,
            lambda part: trim(part, ' ' || chr(9) || chr(10) || chr(13) || chr(160))
        ),
        lambda part: part <> ''
    );

-- The same, each once.
CREATE MACRO _coin_parts(cell, sep) AS
    list_distinct(_coin_all_parts(cell, sep));

-- A list, or one NULL in place of an empty one, so that unnest keeps the row: an empty basket still counts.
CREATE MACRO _coin_or_null(parts) AS
    CASE WHEN len(parts) > 0 THEN parts ELSE [NULL] END;

-- Requires a separator that has a length.
CREATE MACRO _coin_require_sep(sep) AS
    _coin_require(sep IS NULL OR sep <> '', 'sep cannot be empty. Give the text that stands between two items.');
