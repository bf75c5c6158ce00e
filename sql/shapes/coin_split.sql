-- Turns a column with several items in each cell, as text or a LIST, into a row an item.
--
-- Columns: basket (`id`, or the row's number), item (as text), and the source's other columns. Parts are trimmed, and
-- a cell without any is an empty basket. `repeats` keeps an item as often as it is named, for coin_occurrences.
CREATE MACRO coin_split(source, field, sep := ',', id := NULL, repeats := false) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source)))
    SELECT _coin_basket AS basket,
        unnest(_coin_or_null(
            CASE WHEN repeats THEN _coin_all_parts(_coin_cell, sep) ELSE _coin_parts(_coin_cell, sep) END
        )) AS item,
        * EXCLUDE (_coin_basket, _coin_cell)
    FROM _coin_select('_coin_input',
        _coin_require_sep(sep) || _coin_basket_of_row(id)
        || _coin_label(_coin_needed_column('field', field)) || ' AS _coin_cell, '
        || '* EXCLUDE (' || _coin_identifier(field) || coalesce(', ' || _coin_identifier(id), '') || ')'
    );
