-- Turns survey answers into items called field:value.
--
-- Columns: basket (`id`, or the row's number), item, present, and the columns that are not `fields`. `sep` splits
-- multiple answers, and `answers` keeps only some values. A blank answer is not observed for any item of its field,
-- unless `blank` gives it a value of its own.
CREATE MACRO coin_dichotomize(source, fields, id := NULL, sep := NULL, answers := NULL, blank := NULL) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source)))
    SELECT * EXCLUDE (_coin_field)
    FROM _coin_answers('_coin_input', fields := fields, id := id, sep := sep, answers := answers, blank := blank);

-- coin_dichotomize, with each item's question in _coin_field.
CREATE MACRO _coin_answers(source, fields, id, sep, answers, blank) AS TABLE
    WITH _coin_cells AS MATERIALIZED (
        SELECT * EXCLUDE (_coin_cell),
            CASE
                WHEN len(_coin_parts(_coin_cell, sep)) > 0 THEN _coin_parts(_coin_cell, sep)
                ELSE coalesce(_coin_texts(blank), [])
            END AS _coin_given,
            list_filter(
                _coin_given, lambda part: answers IS NULL OR list_contains(_coin_texts(answers), part)
            ) AS _coin_kept
        FROM _coin_unpivoted(source, id := id, fields := fields)
    ),
    _coin_offered AS (
        SELECT _coin_field, list(DISTINCT _coin_answer) AS _coin_all
        FROM (SELECT _coin_field, unnest(_coin_kept) AS _coin_answer FROM _coin_cells)
        GROUP BY _coin_field
    )
    SELECT _coin_basket AS basket,
        _coin_field || ':'
            || unnest(_coin_or_null(CASE WHEN len(_coin_given) > 0 THEN _coin_kept ELSE _coin_all END)) AS item,
        CASE WHEN len(_coin_given) > 0 THEN true END AS present,
        * EXCLUDE (_coin_basket, _coin_given, _coin_kept, _coin_all)
    FROM query_table(_coin_require_sep(sep) || '_coin_cells') LEFT JOIN _coin_offered USING (_coin_field);
