-- Ranks, for each item, what it goes with and what it avoids.
--
-- Columns: item, relation (together or apart), rank, partner, n_ab, n_item, n_partner, n, share (of the item's baskets
-- that hold the partner), expected, lift, log10_p, q_value. Each relation has its own one-sided test and family, and
-- is ranked by log10_p. Every item has its own rows, so a filter on item misses nothing. `customer` adds n_customers,
-- and both it and `within` add design_effect. `amount` adds amount_pair, amount_excess and amount_baskets.
--
-- Selection:
--   top N: Most partners of each relation for an item.
--   max_q Q: The largest q_value of a partner.
--   min_count N: Least number of baskets with both items, for those that go together.
--   focus NAME: Only the partners of this item. May be repeated.
--   rank_by NAME: evidence; or amount, for the most money beyond chance, or among those apart the most short of it.
-- Statistics:
--   baseline NAME: What chance means: size_class, basket_size, or independence, the default with weights and surveys.
--   test NAME: fisher or cmh; with weights kish, which takes them as sampling weights, or haberman, as frequencies.
CREATE MACRO coin_partners(
    source, basket := 'basket', item := 'item', top := 10, max_q := 0.05, baseline := NULL, min_count := 0,
    min_item_count := 1, max_items := NULL, focus := NULL, per := NULL, weight := NULL, present := NULL,
    missing := 'pairwise', max_basket_size := NULL, max_pairs := 500000000, adjust := 'bh', across := NULL,
    test := NULL, within := NULL, customer := NULL, amount := NULL, rank_by := 'evidence', only_items := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS MATERIALIZED (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, weight := weight, present := present,
            missing := missing, max_basket_size := max_basket_size, across := across, within := within,
            customer := customer, amount := amount
        )
    ),
    findings AS (
        FROM _coin_partner_findings('lines', per, _coin_selection(
            weight := weight, across := across, focus := focus, min_item_count := min_item_count,
            max_items := max_items, only_items := only_items, max_pairs := max_pairs
        ), _coin_model(
            'partners', baseline := baseline, test := test, adjust := adjust, max_q := max_q, weight := weight,
            within := within, customer := customer
        ), may_have_gaps := missing = 'pairwise')
    ),
    sorted_findings AS MATERIALIZED (FROM findings ORDER BY grp ASC NULLS LAST, item_a ASC),
    with_amounts AS (FROM _coin_kernel_amounts('sorted_findings', 'lines', per, weight IS NOT NULL, focus, 1))
    FROM _coin_ranked_partners(
        CASE WHEN amount IS NULL THEN 'findings' ELSE 'with_amounts' END, per, top, max_q, min_count, focus := focus,
        amount := amount, rank_by := rank_by,
        more_columns := _coin_model_columns(_coin_model('partners', within := within, customer := customer))
    );

-- coin_partners, from the pairs that were `found`.
CREATE MACRO _coin_ranked_partners(
    found, per, top, max_q, min_count, focus := NULL, amount := NULL, rank_by := 'evidence', more_columns := ''
) AS TABLE
    WITH both_ways AS (
        FROM _coin_from_each_end(found, focus) AS t
        WHERE t.relation = 'apart' OR t.n_ab >= min_count
    ),
    by_evidence AS (SELECT *, log10_p AS standing FROM both_ways),
    by_amount AS (
        SELECT *, CASE relation WHEN 'apart' THEN 1 ELSE -1 END * _coin_amount_excess(amount_pair, n_ab, expected)
            AS standing
        FROM both_ways
    ),
    ranked AS (
        SELECT *, coin_confidence_ab(n_ab, n_item, n_partner, n) AS share, _coin_lift(n_ab, n, expected, 1) AS lift,
            row_number() OVER (
                PARTITION BY grp, own, relation ORDER BY standing ASC NULLS LAST, log10_p ASC, partner ASC
            ) AS rank
        FROM query_table(
            _coin_require_choice('rank_by', rank_by, ['evidence', 'amount']) || _coin_require(
                rank_by = 'evidence' OR amount IS NOT NULL,
                'rank_by ''amount'' needs amount: the column with each line''s amount of money.'
            ) || 'by_' || rank_by
        )
    ),
    best AS (FROM ranked WHERE top IS NULL OR rank <= top)
    FROM _coin_result('best', per,
        _coin_require_whole('top', coalesce(top, 1), 1, 1000000000) || _coin_require_share('max_q', max_q)
        || _coin_require_at_least('min_count', min_count, 0)
        || 'own AS item, relation, rank, partner, n_ab, n_item, n_partner, n, share, expected, lift, '
        || 'log10_p, q_value' || more_columns || _coin_amount_columns(amount)
    );

-- Each of the `pairs` as a row of its `own` item, for each of its items that is in focus.
CREATE MACRO _coin_from_each_end(pairs, focus) AS TABLE
    SELECT t.*, CASE WHEN is_first THEN t.item_a ELSE t.item_b END AS own,
        CASE WHEN is_first THEN t.item_b ELSE t.item_a END AS partner,
        CASE WHEN is_first THEN t.n_a ELSE t.n_b END AS n_item,
        CASE WHEN is_first THEN t.n_b ELSE t.n_a END AS n_partner
    FROM query_table(pairs) AS t, (SELECT true AS is_first UNION ALL SELECT false) AS ends
    WHERE is_first OR _coin_in_focus(focus, t.item_b);
