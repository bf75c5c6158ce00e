-- Finds the sets of items, of any size, that many baskets hold.
--
-- Columns: items (a sorted list), size, n_set, n, support. A closed set has no larger one with its count, and a
-- maximal one no larger one that is frequent. A productive set is more frequent than chance however it is split in
-- two, by default allowing for basket sizes, and adds the least lift and the greatest log10_p of its tests. Only
-- productive sets take `within`, which adds design_effect, and `customer`, which adds n_customers too.
--
-- Selection:
--   kind NAME: frequent, closed, maximal or productive.
-- Statistics:
--   baseline NAME: What chance means for productive sets: size_class (the default), basket_size or independence.
CREATE MACRO coin_itemsets(
    source, basket := 'basket', item := 'item', min_count := NULL, min_support := NULL, min_size := 2,
    max_size := NULL, kind := 'frequent', max_sets := 10000000, baseline := NULL, min_item_count := 1,
    max_items := NULL, focus := NULL, per := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    within := NULL, customer := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, present := present, missing := missing,
            max_basket_size := max_basket_size, within := within, customer := customer
        )
    ),
    baskets AS MATERIALIZED (
        FROM _coin_set_baskets(
            'lines', per := per, min_count := min_count, min_support := min_support, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, focus := focus, model := CASE
                WHEN kind = 'productive'
                    THEN _coin_model('sets', baseline := baseline, within := within, customer := customer)
            END
        )
    ),
    mined AS (
        FROM _coin_mined(
            'baskets', is_unbounded := min_count IS NULL AND min_support IS NULL, subsets := kind = 'productive',
            kind := kind, min_size := min_size, max_size := max_size, max_sets := max_sets
        )
    ),
    productive AS (
        FROM _coin_productive_sets(
            'mined', 'baskets', 'lines', per,
            _coin_model('sets', baseline := baseline, adjust := 'none', within := within, customer := customer),
            min_size := min_size, max_sets := max_sets
        )
    )
    FROM _coin_described_sets(
        CASE WHEN kind = 'productive' THEN 'productive' ELSE 'mined' END, 'baskets', per := per, min_count := min_count,
        min_support := min_support, min_size := min_size, max_size := max_size, kind := kind, max_sets := max_sets,
        baseline := baseline, focus := focus, within := within, customer := customer
    );

-- coin_itemsets, from sets of codes.
CREATE MACRO _coin_described_sets(
    sets, baskets, per, min_count, min_support, min_size, max_size, kind, max_sets, baseline, focus, within, customer
) AS TABLE
    WITH named AS (
        SELECT s.*, list_select(b.names, list_transform(s.codes, lambda code: code + 1)) AS items, len(s.codes) AS size,
            b.groups[s.codes[1] + 1] AS grp, b.totals[s.codes[1] + 1] AS n
        FROM query_table(sets) AS s, query_table(baskets) AS b
    ),
    wanted AS (SELECT *, n_set / n AS support FROM named WHERE _coin_holds_focus(focus, items))
    FROM _coin_result('wanted', per,
        _coin_require_choice('kind', kind, ['frequent', 'closed', 'maximal', 'productive'])
        || _coin_require_set_bounds(min_count, min_support, min_size, max_size, max_sets, smallest := 1)
        || _coin_require_model(_coin_model('sets', baseline := baseline))
        || _coin_require_productive('baseline', baseline, kind) || _coin_require_productive('within', within, kind)
        || _coin_require_productive('customer', customer, kind)
        || 'items, size, n_set, n, support' || CASE WHEN kind = 'productive' THEN ', lift, log10_p' ELSE '' END
        || _coin_model_columns(_coin_model('sets', within := within, customer := customer))
    );

-- Requires that an option of the tests is given only where sets are tested.
CREATE MACRO _coin_require_productive(name, given, kind) AS
    _coin_require(
        given IS NULL OR kind = 'productive',
        name || ' goes only with kind ''productive'', since the other kinds test nothing. Leave it out.'
    );
