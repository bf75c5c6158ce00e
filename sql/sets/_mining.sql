-- The least count that reaches a support among n baskets. 7 of 25 reaches 0.28, though 0.28 * 25 rounds above 7.
CREATE MACRO _coin_count_for(support, n) AS
    ceil(support::DOUBLE * n) - ((ceil(support::DOUBLE * n) - 1) / n >= support::DOUBLE)::INTEGER;

-- A row for each item: code, name, n_item, its group's n and `items`, in_focus, and the `least` count of its sets.
-- That is beyond reach for an item that the options hide.
CREATE MACRO _coin_set_items(
    counted, min_count, min_support, min_item_count, max_items, focus, only_items := NULL
) AS TABLE
    WITH kept AS (
        SELECT code, count(*) OVER (PARTITION BY grp) AS items
        FROM _coin_frequent_items(counted, min_item_count, max_items, only_items := only_items)
    )
    SELECT c.grp, c.code, c.item, c.n_item, c.n, coalesce(k.items, 0) AS items,
        _coin_in_focus(focus, c.item) AS in_focus,
        CASE WHEN k.code IS NULL THEN c.n + 1 ELSE least(
            c.n + 1, greatest(1, ceil(min_count::DOUBLE), _coin_count_for(min_support, c.n))
        ) END::BIGINT AS least
    FROM query_table(counted) AS c LEFT JOIN kept AS k ON c.code = k.code;

-- One row: `items` as lists, in which an item's place is its code + 1.
CREATE MACRO _coin_item_lists(items) AS TABLE
    WITH in_order AS (SELECT _coin_list_by(i, i.code) AS every FROM query_table(items) AS i)
    SELECT list_transform(every, lambda i: i.item) AS names, list_transform(every, lambda i: i.grp) AS groups,
        list_transform(every, lambda i: i.n_item) AS counts, list_transform(every, lambda i: i.n) AS totals,
        list_transform(every, lambda i: i.items) AS items, list_transform(every, lambda i: i.least) AS least,
        list_transform(every, lambda i: i.in_focus) AS in_focus
    FROM in_order;

-- One row: the lists of _coin_item_lists, the baskets as a `blob`, and their labels if there is a `model` of chance.
CREATE MACRO _coin_set_baskets(
    lines, per, min_count, min_support, min_item_count, max_items, focus, model, only_items := NULL
) AS TABLE
    WITH held AS NOT MATERIALIZED (FROM _coin_present_lines(lines, what := 'A set of items')),
    named_items AS (SELECT grp, item AS name FROM held),
    item_codes AS MATERIALIZED (FROM _coin_codes('named_items')),
    basket_codes AS MATERIALIZED (FROM _coin_basket_codes(lines, per := per)),
    packed AS MATERIALIZED (FROM _coin_packed('held', 'basket_codes', 'item_codes', per := per)),
    item_counts AS (SELECT unnest(_coin_udf_item_counts(blob), recursive := true) FROM packed),
    totals AS (SELECT grp, count(*) AS n FROM basket_codes GROUP BY grp),
    counted AS (
        SELECT i.grp, i.code, i.name AS item, c.n_item, t.n
        FROM item_codes AS i
        JOIN item_counts AS c ON i.code = c.code
        JOIN totals AS t ON _coin_same_group(per, i.grp, t.grp)
    ),
    items AS (
        FROM _coin_set_items(
            'counted', min_count := min_count, min_support := min_support, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, focus := focus
        )
    ),
    unlabelled AS (SELECT NULL AS strata),
    labels AS (FROM _coin_basket_labels(lines, 'basket_codes', per, model))
    FROM _coin_item_lists('items'), packed, query_table(CASE WHEN model IS NULL THEN 'unlabelled' ELSE 'labels' END);

-- _coin_set_baskets, from a user's rows, where nothing is tested.
CREATE MACRO _coin_read_set_baskets(
    source, basket, item, per, present, missing, max_basket_size, min_item_count, max_items, focus, min_count := NULL,
    min_support := NULL, only_items := NULL
) AS TABLE
    WITH lines AS MATERIALIZED (
        FROM _coin_lines(
            source, basket := basket, item := item, per := per, present := present, missing := missing,
            max_basket_size := max_basket_size
        )
    )
    FROM _coin_set_baskets(
        'lines', per := per, min_count := min_count, min_support := min_support, min_item_count := min_item_count,
        max_items := max_items, only_items := only_items, focus := focus, model := NULL
    );

-- Requires sound bounds on sets.
--
-- Selection:
--   min_count N: Least number of baskets with the whole set. With no minimum given, the least that leaves at most
--     100,000 frequent sets.
--   min_support SHARE: The same as a share of the baskets, such as 0.01.
--   min_size N: Fewest items.
--   max_size N: Most items.
--   max_sets N: Refuse when there are more sets.
--   focus NAME: Only what holds this item. May be repeated.
CREATE MACRO _coin_require_set_bounds(min_count, min_support, min_size, max_size, max_sets, smallest) AS
    _coin_require_at_least('min_count', coalesce(min_count, 1), 1)
    || _coin_require(
        min_support IS NULL OR (try_cast(min_support AS DOUBLE) > 0 AND try_cast(min_support AS DOUBLE) <= 1),
        'min_support cannot be ' || _coin_shown(min_support) || '. Use a share above 0 and at most 1, or min_count.'
    )
    || _coin_require_whole('min_size', min_size, smallest, 1000000)
    || _coin_require_whole('max_size', coalesce(max_size, 1000000), try_cast(min_size AS BIGINT), 1000000)
    || _coin_require_whole('max_sets', max_sets, 1, 1000000000);

-- The items whose sets are searched for: those in focus, or with `subsets` all, as rules and productive sets need.
CREATE MACRO _coin_roots(in_focus, subsets) AS
    list_transform(in_focus, lambda is_root: (is_root OR subsets)::INTEGER);

-- Of a row of _coin_set_baskets, the count that is taken when no minimum is given.
CREATE MACRO _coin_least_count(b, subsets, min_size, max_size) AS
    _coin_udf_least_count(
        b.blob, b.least, _coin_roots(b.in_focus, subsets), min_size::BIGINT, coalesce(max_size::BIGINT, 1000000), 100000
    );

-- The error for too many sets.
CREATE MACRO _coin_too_many_sets(max_sets, fitting) AS
    error(
        'There are too many sets for max_sets = ' || max_sets::BIGINT::VARCHAR || '. min_count := ' || fitting::VARCHAR
        || ' would fit. Or narrow the search with max_size, max_basket_size or kind := ''closed'', or raise max_sets.'
    );

-- The error for productive sets that would take too long to test.
CREATE MACRO _coin_too_many_splits(fitting) AS
    error(
        'Many items come together, and each set of them is tested against every way to split it: too many ways. '
        || 'max_size := ' || fitting::VARCHAR || ' would fit. Or use kind := ''closed'', which gives such items as one '
        || 'set, or raise max_sets.'
    );

-- A row for each set of a kind: its rising `codes`, and n_set.
CREATE MACRO _coin_mined(baskets, is_unbounded, subsets, kind, min_size, max_size, max_sets) AS TABLE
    WITH planned AS MATERIALIZED (
        SELECT _coin_udf_plan(b.blob, b.least, _coin_roots(b.in_focus, subsets), _coin_part_count()) AS ticket,
            CASE WHEN is_unbounded THEN _coin_least_count(b, subsets, min_size, max_size) ELSE 1 END AS lowest
        FROM query_table(baskets) AS b
    ),
    parts AS MATERIALIZED (
        SELECT unnest(_coin_udf_mine(
            (SELECT ticket FROM planned), (SELECT lowest FROM planned), CASE WHEN subsets THEN 'frequent' ELSE kind END,
            CASE WHEN subsets THEN 1 ELSE min_size::BIGINT END, coalesce(max_size::BIGINT, 1000000), max_sets::BIGINT,
            part
        )) AS found
        FROM _coin_parts_of_work(_coin_part_count())
    )
    SELECT found.codes, found.n_set
    FROM parts
    WHERE CASE WHEN found.n_set > 0 THEN true ELSE _coin_too_many_sets(max_sets, -found.n_set) END;

-- Whether a set holds an item in focus.
CREATE MACRO _coin_holds_focus(focus, names) AS
    focus IS NULL OR list_has_any(names::VARCHAR[], _coin_texts(focus));

-- The count that coin_itemsets and coin_rules take when they are given no minimum.
CREATE MACRO _coin_chosen_count(
    source, basket := 'basket', item := 'item', per := NULL, present := NULL, missing := 'pairwise',
    max_basket_size := NULL, min_item_count := 1, max_items := NULL, focus := NULL, subsets := false, min_size := 2,
    max_size := NULL, only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(source)),
    baskets AS MATERIALIZED (
        FROM _coin_read_set_baskets(
            '_coin_input', basket := basket, item := item, per := per, present := present, missing := missing,
            max_basket_size := max_basket_size, min_item_count := min_item_count, max_items := max_items,
            only_items := only_items,
            focus := focus
        )
    )
    SELECT coalesce(_coin_least_count(b, subsets, min_size, max_size), 2) AS lowest FROM baskets AS b;
