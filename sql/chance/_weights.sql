-- A row a group: the `scale` that takes its weighted counts to Kish's effective sample size, (sum w)^2 / sum w^2.
-- Unless the test is asked for, it is 1 when every weight is whole, as frequencies are.
CREATE MACRO _coin_kish_scales(lines, asked) AS TABLE
    WITH baskets AS (FROM _coin_baskets(lines, weighted := true)),
    heaviest AS (SELECT grp, nullif(max(weight), 0) AS weight FROM baskets GROUP BY grp),
    kinds AS (SELECT asked OR bool_or(weight <> floor(weight)) AS are_sampling_weights FROM baskets),
    sums AS (
        SELECT b.grp, min(h.weight) AS unit, sum(_coin_decimal(b.weight / h.weight))::DOUBLE AS total,
            sum(_coin_decimal(pow(b.weight / h.weight, 2)))::DOUBLE AS squares
        FROM baskets AS b JOIN heaviest AS h ON b.grp IS NOT DISTINCT FROM h.grp
        GROUP BY b.grp
    )
    SELECT s.grp, CASE WHEN k.are_sampling_weights THEN s.total / s.squares / s.unit ELSE 1 END AS scale
    FROM sums AS s, kinds AS k;
