-- Finds the sets of items, of any size, that many baskets hold.
--
-- Columns: items (a sorted list), size, n_set, n, support. A closed set has no larger one with its count, and a
-- maximal one no larger one that is frequent. A productive set is more frequent than chance however it is split in
-- two, by default allowing for basket sizes, and adds the least lift and the greatest log10_p of its tests.
--
-- Selection:
--   kind NAME: frequent, closed, maximal or productive.
-- Statistics:
--   baseline NAME: What chance means for productive sets: basket_size (the default) or independence.
CREATE MACRO coin_itemsets(
    source, basket := 'basket', item := 'item', min_count := NULL, min_support := NULL, min_size := 2,
    max_size := NULL, kind := 'frequent', max_sets := 10000000, baseline := NULL, min_item_count := 1,
    max_items := NULL, focus := NULL, per := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := NULL, present := present,
            missing := missing, max_basket_size := max_basket_size
        )
    ),
    baskets AS MATERIALIZED (
        FROM _coin_set_baskets(
            'lines', per := per, min_count := min_count, min_support := min_support, min_item_count := min_item_count,
            max_items := max_items, focus := focus
        )
    ),
    mined AS (
        FROM _coin_mined(
            'baskets', is_unbounded := min_count IS NULL AND min_support IS NULL, subsets := kind = 'productive',
            kind := kind, min_size := min_size, max_size := max_size, max_sets := max_sets
        )
    )
    FROM _coin_described_sets(
        'mined', 'baskets', per := per, min_count := min_count, min_support := min_support, min_size := min_size,
        max_size := max_size, kind := kind, max_sets := max_sets, baseline := baseline, focus := focus
    );

-- coin_itemsets, from sets of codes.
CREATE MACRO _coin_described_sets(
    mined, baskets, per, min_count, min_support, min_size, max_size, kind, max_sets, baseline, focus
) AS TABLE
    WITH lattice AS (SELECT list(codes) AS sets, list(n_set) AS counts FROM query_table(mined)),
    productive AS (
        SELECT unnest(_coin_udf_productive(
            l.sets, l.counts, b.totals, b.items, b.blob, _coin_is_fitted(_coin_model('sets', baseline := baseline)),
            max_sets::BIGINT
        ), recursive := false) AS found
        FROM lattice AS l, query_table(baskets) AS b
    ),
    tested AS (
        SELECT found.* FROM productive
        WHERE CASE WHEN found.n_set > 0 THEN len(found.codes) >= min_size ELSE _coin_too_many_splits(-found.n_set) END
    ),
    named AS (
        SELECT s.*, list_select(b.names, list_transform(s.codes, lambda code: code + 1)) AS items, len(s.codes) AS size,
            b.groups[s.codes[1] + 1] AS grp, b.totals[s.codes[1] + 1] AS n
        FROM query_table(CASE WHEN kind = 'productive' THEN 'tested' ELSE mined END) AS s, query_table(baskets) AS b
    ),
    wanted AS (SELECT *, n_set / n AS support FROM named WHERE _coin_holds_focus(focus, items))
    FROM _coin_result('wanted', per,
        _coin_require_choice('kind', kind, ['frequent', 'closed', 'maximal', 'productive'])
        || _coin_require_set_bounds(min_count, min_support, min_size, max_size, max_sets, smallest := 1)
        || _coin_require_model(_coin_model('sets', baseline := baseline))
        || _coin_require(
            baseline IS NULL OR kind = 'productive',
            'baseline goes only with kind ''productive'', since the other kinds test nothing. Leave it out.'
        )
        || 'items, size, n_set, n, support' || CASE WHEN kind = 'productive' THEN ', lift, log10_p' ELSE '' END
    );
