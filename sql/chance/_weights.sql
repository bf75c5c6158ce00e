-- A row a group: Kish's design effect of its weights, sum w^2 / sum w, and whether they are all whole numbers.
CREATE MACRO _coin_weight_effects(lines) AS TABLE
    WITH baskets AS (FROM _coin_baskets(lines, weighted := true)),
    heaviest AS (SELECT grp, nullif(max(weight), 0) AS weight FROM baskets GROUP BY grp)
    SELECT b.grp, bool_and(b.weight = floor(b.weight)) AS are_whole,
        min(h.weight) * sum(_coin_decimal(pow(b.weight / h.weight, 2)))::DOUBLE
            / sum(_coin_decimal(b.weight / h.weight))::DOUBLE AS effect
    FROM baskets AS b JOIN heaviest AS h ON b.grp IS NOT DISTINCT FROM h.grp
    GROUP BY b.grp;

-- Adds the weight_effect of sampling weights. A model that `takes_frequencies` has none where a group's are whole.
CREATE MACRO _coin_by_weights(problems, lines, per, takes_frequencies) AS TABLE
    SELECT p.*, CASE WHEN takes_frequencies AND w.are_whole THEN 1 ELSE w.effect END AS weight_effect
    FROM query_table(problems) AS p JOIN _coin_weight_effects(lines) AS w ON _coin_same_group(per, p.grp, w.grp);
