-- What a model learns from the baskets before it sees any pair: a row for each item of each stratum. `squares` sums
-- over the baskets the item's chance squared. Plain independence reads none of it.
CREATE MACRO _coin_fit(lines, per, model) AS TABLE
    WITH of_sizes AS (FROM _coin_size_fit(lines, per, model)),
    of_strata AS (FROM _coin_stratum_fit(lines, per, model))
    FROM query_table(CASE WHEN (model).baseline = 'independence' THEN 'of_strata' ELSE 'of_sizes' END);

-- Adds to `problems`, which are pairs or their distinct tables, what chance gives: the `expected` count, whether the
-- count `can_vary` at all, and the `design_effect`: how many times its variance is that of independent baskets.
-- One model gives the mean. Then weights, customers and thin strata each widen the variance in turn.
CREATE MACRO _coin_chance(problems, lines, fit, per, model) AS TABLE
    WITH by_independence AS (FROM _coin_by_independence(problems)),
    by_strata AS (FROM _coin_by_strata(problems, lines, fit, per, model)),
    by_size AS (FROM _coin_by_size(problems, fit)),
    by_size_strata AS (FROM _coin_by_size_strata(problems, fit, per)),
    by_shuffles AS (FROM _coin_by_shuffles(problems, lines, per, model)),
    means AS (
        FROM query_table(list_transform([model], lambda m: CASE
            WHEN (m).test = 'shuffle' THEN 'by_shuffles'
            WHEN (m).baseline = 'independence'
                THEN CASE WHEN _coin_sums_strata(m) THEN 'by_strata' ELSE 'by_independence' END
            ELSE CASE WHEN _coin_sums_strata(m) THEN 'by_size_strata' ELSE 'by_size' END
        END)[1])
    ),
    as_they_are AS (SELECT *, 1 AS weight_effect FROM means),
    by_weights AS (FROM _coin_by_weights('means', lines, per := per, takes_frequencies := (model).takes_frequencies)),
    weighed AS (FROM query_table(CASE WHEN _coin_is_sampled(model) THEN 'by_weights' ELSE 'as_they_are' END)),
    as_strangers AS (SELECT *, NULL::BIGINT AS n_customers, weight_effect AS design_effect FROM weighed),
    by_customers AS (FROM _coin_by_customers('weighed', lines, per)),
    widened AS (FROM query_table(CASE WHEN (model).clustered THEN 'by_customers' ELSE 'as_strangers' END)),
    with_rests AS (FROM _coin_with_rests('widened', model)),
    sides AS (FROM query_table(CASE WHEN (model).against_rest THEN 'with_rests' ELSE 'widened' END)),
    comparable AS (FROM _coin_effective_tables('sides', (model).weighted)),
    whole AS (FROM query_table(CASE WHEN (model).question = 'compare' THEN 'comparable' ELSE 'widened' END)),
    by_thin_strata AS MATERIALIZED (FROM _coin_by_thin_strata('whole'))
    FROM query_table(CASE
        WHEN (model).stratified AND (model).baseline = 'independence' AND _coin_is_exact(model) THEN 'by_thin_strata'
        ELSE 'whole'
    END);
