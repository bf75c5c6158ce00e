-- Gives the source's own rows for the baskets that hold all of some items, and none of some others.
--
-- Columns: those of the source.
--
-- Input:
--   per COLUMN: Baskets of one name are different ones if they differ in this column, such as a store.
-- Selection:
--   items NAME: An item that each basket holds. May be repeated.
--   without NAME: An item that none of them holds. May be repeated.
CREATE MACRO coin_baskets_with(
    source, basket := 'basket', item := 'item', items := NULL, without := NULL, present := NULL, per := NULL
) AS TABLE
    WITH _coin_input AS MATERIALIZED (FROM query_table(_coin_source_name(source))),
    _coin_holders AS (
        FROM _coin_holding('_coin_input', basket, item, list_distinct(_coin_texts(items)), _coin_texts(without),
            present, per)
    )
    FROM query(
        _coin_require(
            len(_coin_texts(items)) > 0 AND list_count(_coin_texts(items)) = len(_coin_texts(items)),
            'items cannot be ' || _coin_shown(items) || '. Give an item, or a list of them.'
        )
        || 'SELECT _coin_source.* FROM _coin_input AS _coin_source SEMI JOIN _coin_holders AS h ON h._coin_held = '
        || _coin_label(_coin_basket_column(basket))
        || coalesce(' AND h._coin_group IS NOT DISTINCT FROM ' || _coin_label(_coin_column(per)), '')
    );

-- The baskets of a source that hold all the `wanted` items and no `unwanted` one.
CREATE MACRO _coin_holding(source, basket, item, wanted, unwanted, present, per) AS TABLE
    SELECT l.grp AS _coin_group, l.basket AS _coin_held
    FROM _coin_lines(source, basket := basket, item := item, present := present, per := per) AS l
    WHERE l.present AND (list_contains(wanted, l.item::VARCHAR) OR list_contains(unwanted, l.item::VARCHAR))
    GROUP BY l.grp, l.basket
    HAVING count(DISTINCT l.item) = len(wanted)
        AND NOT bool_or(coalesce(list_contains(unwanted, l.item::VARCHAR), false));
