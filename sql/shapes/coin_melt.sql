-- Turns a 0/1 or abundance matrix, whose rows are baskets, into a row a cell.
--
-- Columns: basket (`id`, or the row's number), item (the column's name), present (above `threshold`; NULL for a NULL
-- cell), and the columns that are not `fields`. To pair the rows, swap basket and item in the next call.
CREATE MACRO coin_melt(source, id := NULL, fields := NULL, threshold := 0) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    _coin_cells AS (FROM _coin_unpivoted('_coin_input', id := id, fields := fields))
    SELECT _coin_basket AS basket, _coin_field AS item,
        _coin_is_present(
            CASE WHEN trim(_coin_cell) = '' THEN '-inf' ELSE _coin_cell END, threshold := threshold::DOUBLE,
            otherwise := error(format(
                'Column {} holds {}, which is no number, true or false. Name it as id, or list the items in fields.',
                _coin_shown(_coin_field), _coin_shown(_coin_cell)
            ))
        ) AS present,
        * EXCLUDE (_coin_basket, _coin_field, _coin_cell)
    FROM query_table(
        _coin_require(isfinite(try_cast(threshold AS DOUBLE)),
            format('threshold cannot be {}. Use a number.', _coin_shown(threshold)))
        || '_coin_cells'
    );
