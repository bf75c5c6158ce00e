-- One row, or an error when the join could give more than max_pairs pairs. A group has no more pairs than its
-- items can form, nor (unless pairs that never meet are wanted) than its baskets hold.
--
-- Selection:
--   max_pairs N: Refuse when more pairs could result.
CREATE MACRO _coin_guard(cells, margins, baskets, min_count, max_pairs) AS TABLE
    WITH by_block AS (
        -- Skipped when even the baskets' raw sizes allow no more, as they mostly do.
        SELECT grp, _coin_pairs_among(count(*), count(CASE WHEN in_focus THEN 1 END)) AS pairs
        FROM query_table(cells)
        WHERE (SELECT sum(pow(size, 2)) / 2 > max_pairs::DOUBLE FROM query_table(baskets))
        GROUP BY grp, block
    ),
    bounds AS (
        SELECT grp, sum(pairs) AS pairs FROM by_block WHERE min_count > 0 GROUP BY grp
        UNION ALL
        SELECT grp, _coin_pairs_among(count(*), count(CASE WHEN in_focus THEN 1 END))
        FROM query_table(margins)
        WHERE n_item >= min_count
        GROUP BY grp
    ),
    bound AS (SELECT sum(pairs) AS pairs FROM (SELECT min(pairs) AS pairs FROM bounds GROUP BY grp) AS tightest),
    largest AS (SELECT basket, size FROM query_table(baskets) ORDER BY size DESC, basket ASC LIMIT 1)
    SELECT CASE
        WHEN pairs > max_pairs::DOUBLE AND (min_count = 0 OR (SELECT count(*) FROM by_block) > 0) THEN error(
            'Up to ' || pairs::BIGINT::VARCHAR || ' pairs could result, more than max_pairs = '
            || max_pairs::BIGINT::VARCHAR || '. The largest basket is ' || _coin_shown(basket) || ', with '
            || size::VARCHAR || ' lines. Narrow the analysis with max_basket_size, min_count, min_item_count, '
            || 'max_items or focus, or raise max_pairs.'
        )
        ELSE true
    END AS allowed
    FROM bound, largest;
