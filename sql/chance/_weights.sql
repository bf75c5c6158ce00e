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

-- Makes sums of sampling weights into the whole tables that an exact test takes: as many baskets as they are worth.
-- `own_ab` and `own_n` keep the sums, and the design effect is what customers add.
CREATE MACRO _coin_effective_tables(problems, weighted) AS TABLE
    WITH counted AS (SELECT *, n_ab AS own_ab, n AS own_n FROM query_table(problems)),
    scaled AS (
        SELECT * REPLACE (
            floor(n_rarer / weight_effect + 0.5) AS n_rarer, floor(n_commoner / weight_effect + 0.5) AS n_commoner,
            floor(n / weight_effect + 0.5) AS n, expected / weight_effect AS expected,
            variance / pow(weight_effect, 2) AS variance, design_effect / weight_effect AS design_effect
        )
        FROM counted
    ),
    -- Rounding moves the product of the margins, and the mean moves with it.
    moved AS (
        SELECT s.* REPLACE (
            least(n_rarer, greatest(n_rarer + n_commoner - n, floor(n_ab / weight_effect + 0.5))) AS n_ab,
            coalesce(expected * weight_effect * n_rarer * n_commoner * own_n / nullif(n * n_a * n_b, 0), 0) AS expected
        )
        FROM scaled AS s
    ),
    effective AS (
        SELECT * REPLACE (
            can_vary AND expected > greatest(0, n_rarer + n_commoner - n) AND expected < n_rarer AS can_vary
        )
        FROM moved
    )
    FROM query_table(CASE WHEN weighted THEN 'effective' ELSE 'counted' END);
