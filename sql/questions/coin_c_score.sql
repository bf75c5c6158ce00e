-- Tests a whole table for items that keep apart: the C-score, beside shuffles that keep both margins.
--
-- Columns: c_score, null_mean, null_sd, ses, p_value. The C-score is the mean over pairs of items of
-- (n_a - n_ab)(n_b - n_ab), and p_value is for a score at least as high. Items that are in no basket take no part.
CREATE MACRO coin_c_score(
    source, basket := 'basket', item := 'item', per := NULL, reps := 1000, seed := 0, present := NULL,
    missing := 'pairwise', max_basket_size := NULL
) AS TABLE
    WITH _coin_input AS (FROM query_table(_coin_source_name(source))),
    lines AS (
        FROM _coin_lines(
            '_coin_input', basket := basket, item := item, per := per, present := present, missing := missing,
            max_basket_size := max_basket_size
        )
    ),
    scored AS (FROM _coin_c_scores('lines', per := per, reps := reps, seed := seed))
    FROM _coin_result('scored', per, 'c_score, null_mean, null_sd, ses, p_value');

-- coin_c_score, from lines. The draws are summed in order, so that threads change no digit.
CREATE MACRO _coin_c_scores(lines, per, reps, seed) AS TABLE
    WITH held AS (FROM _coin_held(lines, what := 'The C-score')),
    item_codes AS (FROM _coin_item_codes('held')),
    named_baskets AS (SELECT grp, basket AS name FROM held),
    basket_codes AS (FROM _coin_codes('named_baskets')),
    packed AS MATERIALIZED (FROM _coin_packed('held', 'basket_codes', 'item_codes', per := per)),
    groups AS (
        SELECT grp, row_number() OVER (ORDER BY min(code) ASC) - 1 AS place,
            nullif(_coin_pairs_among(count(*), count(*)), 0) AS pairs
        FROM item_codes
        GROUP BY grp
    ),
    draws AS (
        SELECT unnest(_coin_udf_c_scores((SELECT blob FROM packed), seed::BIGINT, part, draws)) AS draw
        FROM _coin_chains(reps := reps, seed := seed)
    ),
    sums AS (
        SELECT draw.place, min(draw.observed) AS observed, _coin_list_by(draw.shuffled, draw.shuffled) AS shuffled,
            count_if(draw.shuffled >= draw.observed) AS as_high
        FROM draws
        GROUP BY ALL
    )
    SELECT g.grp, s.observed / g.pairs AS c_score, list_avg(s.shuffled) / g.pairs AS null_mean,
        list_stddev_samp(s.shuffled) / g.pairs AS null_sd, (c_score - null_mean) / nullif(null_sd, 0) AS ses,
        CASE WHEN g.pairs > 0 THEN _coin_monte_carlo_p(s.as_high, reps) END AS p_value,
        list_transform(s.shuffled, lambda score: score / g.pairs) AS shuffles
    FROM groups AS g JOIN sums AS s ON g.place = s.place;
