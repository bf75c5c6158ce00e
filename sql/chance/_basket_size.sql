-- A row for each item of each stratum, with its part of the basket-size model there. The kernel's `fit_group` says what
-- the columns are. Only two histograms reach it.
CREATE MACRO _coin_size_fit(lines, per, model) AS TABLE
    WITH held AS MATERIALIZED (FROM _coin_held(lines, what := 'baseline ''' || (model).baseline || '''')),
    strata AS MATERIALIZED (FROM _coin_size_strata('held', lines, per, model)),
    in_one AS (SELECT grp, 0 AS stratum, item FROM held),
    in_strata AS (
        SELECT h.grp, s.stratum, h.item
        FROM held AS h JOIN strata AS s ON _coin_same_group(per, h.grp, s.grp) AND h.basket = s.basket
    ),
    item_counts AS MATERIALIZED (
        SELECT grp, stratum, item, count(*) AS n_item
        FROM query_table(CASE WHEN _coin_sums_strata(model) THEN 'in_strata' ELSE 'in_one' END)
        GROUP BY grp, stratum, item
    ),
    by_count AS (SELECT grp, stratum, n_item, count(*) AS items FROM item_counts GROUP BY grp, stratum, n_item),
    by_size AS (SELECT grp, stratum, size, count(*) AS baskets FROM strata GROUP BY grp, stratum, size),
    count_lists AS (
        SELECT grp, stratum, _coin_list_by(n_item, -n_item) AS counts, _coin_list_by(items, -n_item) AS items
        FROM by_count
        GROUP BY grp, stratum
    ),
    size_lists AS (
        SELECT grp, stratum, _coin_list_by(size, size) AS sizes, _coin_list_by(baskets, size) AS baskets
        FROM by_size
        GROUP BY grp, stratum
    ),
    fits AS MATERIALIZED (
        SELECT c.grp, c.stratum, _coin_udf_size_model(c.counts, c.items, s.sizes, s.baskets) AS parts
        FROM count_lists AS c JOIN size_lists AS s ON _coin_same_group(per, c.grp, s.grp) AND c.stratum = s.stratum
    ),
    fitted AS (SELECT grp, stratum, unnest(parts) AS part FROM fits)
    SELECT i.*, (f.part).block AS block, (f.part).forced AS forced, (f.part).weight AS weight,
        (f.part).fitted AS fitted, (f.part).twins AS twins, (f.part).rigid = 1 AS rigid, (f.part).squares AS squares
    FROM item_counts AS i
    JOIN fitted AS f ON _coin_same_group(per, i.grp, f.grp) AND i.stratum = f.stratum AND i.n_item = (f.part).n_item;

-- A row for each of the `keyed` pairs in each stratum of its first item: the mean count there, and whether it
-- `is_free`.
-- An item of a later block is only in baskets that hold all the items of earlier ones.
CREATE MACRO _coin_joint_means(keyed, parts) AS TABLE
    WITH formulas AS (
        SELECT k.*, a.block = b.block AND NOT a.rigid AS is_free, CASE
            WHEN a.block <> b.block THEN least(a.n_item, b.n_item)
            WHEN a.n_item = b.n_item THEN a.forced + a.twins
            ELSE a.forced + (a.weight * b.fitted - b.weight * a.fitted) / (a.weight - b.weight)
        END AS formula
        FROM query_table(keyed) AS k
        LEFT JOIN query_table(parts) AS a ON k.grp IS NOT DISTINCT FROM a.grp AND k.id_a = a.id
        LEFT JOIN query_table(parts) AS b
            ON k.grp IS NOT DISTINCT FROM b.grp AND k.id_b = b.id AND a.stratum = b.stratum
    )
    SELECT *, CASE WHEN is_free THEN formula ELSE round(formula) END AS mean FROM formulas;

-- Chance where each basket keeps its size, in one stratum. Items with the same count are then alike.
CREATE MACRO _coin_by_size(problems, fit) AS TABLE
    WITH by_counts AS (SELECT *, n_rarer AS id_a, n_commoner AS id_b FROM query_table(problems)),
    kinds AS MATERIALIZED (SELECT DISTINCT * EXCLUDE (item), n_item AS id FROM query_table(fit))
    SELECT * EXCLUDE (id_a, id_b, is_free, formula, mean), coalesce(mean, 0) AS expected,
        coalesce(is_free, false) AS can_vary
    FROM _coin_joint_means('by_counts', 'kinds');

-- The same, summed over strata.
CREATE MACRO _coin_by_size_strata(problems, fit, per) AS TABLE
    WITH ids AS MATERIALIZED (FROM _coin_item_codes(fit)),
    parts AS MATERIALIZED (
        SELECT f.*, i.code AS id
        FROM query_table(fit) AS f JOIN ids AS i ON _coin_same_group(per, f.grp, i.grp) AND f.item = i.name
    ),
    keyed AS MATERIALIZED (FROM _coin_keyed(problems, 'ids'))
    SELECT * EXCLUDE (id_a, id_b) FROM _coin_size_sums('keyed', 'parts');
