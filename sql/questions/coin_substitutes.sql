-- Ranks, for each item, what the same customers buy on other trips.
--
-- Columns: item, rank, substitute, n_both (customers who bought both), n_same_trip (those of them who ever had both in
-- one basket), expected, lift, log10_p, q_value. Each customer counts as one basket of all that they bought. Of the
-- pairs that go together there, those are kept whose n_same_trip is at most half of n_both, ranked by log10_p.
--
-- Selection:
--   top N: Most substitutes for an item.
--   max_q Q: The largest q_value of a substitute.
--   focus NAME: Only the substitutes of this item. May be repeated.
--   min_item_count N: Keep the items that at least this many customers bought.
--   max_items N: Keep only this many of the items with the most customers.
-- Statistics:
--   customer COLUMN: The column that says whose basket it is.
--   baseline NAME: What chance means among customers: size_class, basket_size or independence.
CREATE MACRO coin_substitutes(
    source, basket := 'basket', item := 'item', customer := NULL, top := 10, max_q := 0.05, baseline := NULL,
    min_item_count := 1, max_items := NULL, focus := NULL, per := NULL, present := NULL, missing := 'pairwise',
    max_basket_size := NULL, max_pairs := 500000000, adjust := 'bh', only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    trip_lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, present := present, missing := missing,
            max_basket_size := max_basket_size, customer := customer
        )
    ),
    findings AS (
        FROM _coin_bought_by_the_same('trip_lines', per, _coin_selection(
            focus := focus, min_item_count := min_item_count, max_items := max_items, only_items := only_items,
                max_pairs := max_pairs
        ), _coin_model(
            'partners', baseline := baseline, alternative := 'greater', adjust := adjust, max_q := max_q
        ), may_have_gaps := missing = 'pairwise')
    ),
    ranked AS (
        SELECT *, _coin_lift(n_ab, n, expected, 1) AS lift,
            row_number() OVER (PARTITION BY grp, own ORDER BY log10_p ASC, partner ASC) AS rank
        FROM _coin_from_each_end('findings', focus)
        WHERE 2 * n_same_trip <= n_ab
    ),
    best AS (FROM ranked WHERE top IS NULL OR rank <= top)
    FROM _coin_result('best', per,
        _coin_require(customer IS NOT NULL, 'substitutes needs customer: the column that says whose basket it is.')
        || _coin_require_whole('top', coalesce(top, 1), 1, 1000000000) || _coin_require_share('max_q', max_q)
        || 'own AS item, rank, partner AS substitute, n_ab AS n_both, n_same_trip, expected, lift, log10_p, q_value'
    );

-- The pairs that go together among whole customers, with n_same_trip.
CREATE MACRO _coin_bought_by_the_same(trip_lines, per, selection, model, may_have_gaps) AS TABLE
    WITH trips AS MATERIALIZED (
        SELECT *, 1 AS mass, (row_number() OVER (ORDER BY customer ASC, basket ASC) - 1)::INTEGER AS block
        FROM _coin_basket_customers(trip_lines)
    ),
    lines AS MATERIALIZED (
        SELECT l.* REPLACE (t.customer AS basket), t.block
        FROM query_table(trip_lines) AS l JOIN trips AS t ON _coin_same_group(per, l.grp, t.grp) AND l.basket = t.basket
    ),
    found AS MATERIALIZED (
        FROM _coin_partner_findings('lines', per, selection, model, may_have_gaps) WHERE relation = 'together'
    ),
    found_items AS (SELECT grp, item_a AS item FROM found UNION SELECT grp, item_b FROM found),
    found_ids AS MATERIALIZED (FROM _coin_item_codes('found_items')),
    keyed AS MATERIALIZED (FROM _coin_keyed('found', 'found_ids')),
    asked AS (SELECT least(k.id_a, k.id_b) AS id_a, greatest(k.id_a, k.id_b) AS id_b, 1 AS n_ab FROM keyed AS k),
    trip_cells AS MATERIALIZED (
        SELECT DISTINCT l.block, i.code AS id
        FROM lines AS l JOIN found_ids AS i ON _coin_same_group(per, l.grp, i.grp) AND l.item = i.name
        WHERE l.present
    )
    SELECT k.*, coalesce(s.n_customers, 0) AS n_same_trip
    FROM keyed AS k
    LEFT JOIN _coin_customer_sums('trip_cells', 'trips', 'asked') AS s
        ON least(k.id_a, k.id_b) = s.id_a AND greatest(k.id_a, k.id_b) = s.id_b;
