-- Adds p_precursor and p_trigger to `counted` by the Poisson approximation. Tables repeat, so each is solved once.
CREATE MACRO _coin_poisson_tests(counted) AS TABLE
    WITH cases AS (
        SELECT k_precursor AS k, n_a AS n_own, n_b AS n_other, width, duration FROM query_table(counted)
        UNION
        SELECT k_trigger, n_b, n_a, width, duration FROM query_table(counted)
    ),
    solved AS (SELECT *, coin_eca_p(k, n_own, n_other, width, greatest(duration, 0)) AS p FROM cases)
    SELECT c.*, x.p AS p_precursor, y.p AS p_trigger
    FROM query_table(counted) AS c
    LEFT JOIN solved AS x
        ON x.k = c.k_precursor AND x.n_own = c.n_a AND x.n_other = c.n_b AND x.width = c.width
            AND x.duration = c.duration
    LEFT JOIN solved AS y
        ON y.k = c.k_trigger AND y.n_own = c.n_b AND y.n_other = c.n_a AND y.width = c.width
            AND y.duration = c.duration;

-- Adds to `pairs` the lists that a kernel needs: the two series' events and observed steps, and the season; and the
-- window on slots. Slots of unlike rates are not interchangeable, so for finer times it holds all that could meet.
CREATE MACRO _coin_listed_pairs(pairs, effects, causes, all_words, seasons) AS TABLE
    WITH effect_lists AS (SELECT id, array_agg(position) AS positions FROM query_table(effects) GROUP BY id),
    cause_lists AS (SELECT id, array_agg(position) AS positions FROM query_table(causes) GROUP BY id),
    word_lists AS (
        SELECT id, _coin_list_by(word, word) AS words, _coin_list_by(observed, word) AS observed
        FROM query_table(all_words)
        GROUP BY id
    )
    SELECT c.*, a.positions AS events_a, b.positions AS events_b, coalesce(wa.words, []) AS words,
        coalesce(wa.observed, []) AS observed_a, coalesce(wb.observed, []) AS observed_b,
        coalesce(s.starts, []) AS starts, coalesce(s.parts, []) AS parts, greatest(c.step_length, 1)::BIGINT AS slot,
        CASE WHEN c.is_finer AND s.starts IS NOT NULL THEN floor(c.earliest / slot)::BIGINT * slot
            ELSE c.earliest - c.widening END AS opens,
        CASE WHEN c.is_finer AND s.starts IS NOT NULL THEN ceil(c.latest / slot)::BIGINT * slot
            ELSE c.latest END AS closes
    FROM query_table(pairs) AS c
    JOIN effect_lists AS a ON a.id = c.id_a
    JOIN cause_lists AS b ON b.id = c.id_b
    LEFT JOIN word_lists AS wa ON wa.id = c.id_a
    LEFT JOIN word_lists AS wb ON wb.id = c.id_b
    LEFT JOIN query_table(seasons) AS s ON c.grp IS NOT DISTINCT FROM s.grp;

-- Adds p_precursor and p_trigger by the Poisson test within a season, where each event has a chance of its own.
CREATE MACRO _coin_seasonal_tests(counted, effects, causes, all_words, seasons) AS TABLE
    WITH met AS (FROM query_table(counted) WHERE k_precursor > 0),
    solved AS MATERIALIZED (
        SELECT id_a, id_b, _coin_udf_seasonal_p(
            events_a, events_b, words, observed_a, observed_b, starts, parts, last, slot, opens, closes,
            k_precursor, k_trigger
        ) AS p
        FROM _coin_listed_pairs('met', effects, causes, all_words, seasons)
    )
    SELECT c.*,
        CASE WHEN least(c.n_a, c.width, c.duration) > 0 THEN coalesce(s.p.precursors, 1) END AS p_precursor,
        CASE WHEN least(c.n_b, c.width, c.duration) > 0 THEN coalesce(s.p.triggers, 1) END AS p_trigger
    FROM query_table(counted) AS c LEFT JOIN solved AS s ON c.id_a = s.id_a AND c.id_b = s.id_b;

-- A row for each multiple of `size` from 0 to below `bound`.
CREATE MACRO _coin_each_multiple(size, bound) AS
    unnest(range(0, bound, size));

-- Adds p_precursor and p_trigger by surrogates. A pair's repetitions are dealt out in batches of about equal work, so
-- that no call of the kernel runs long. Their random numbers depend only on the seed and the pair's events.
CREATE MACRO _coin_surrogate_tests(counted, effects, causes, all_words, seasons, test, reps, seed) AS TABLE
    WITH sized AS (SELECT *, 1 + 50000 // (n_a + n_b) AS batch FROM query_table(counted) WHERE k_precursor > 0),
    batches AS (SELECT *, _coin_each_multiple(batch, reps::BIGINT) AS first_rep FROM sized),
    outcomes AS MATERIALIZED (
        SELECT id_a, id_b, _coin_udf_surrogates(
            events_a, events_b, words, observed_a, observed_b, starts, parts, last, slot, opens, closes,
            k_precursor, k_trigger, test::VARCHAR, seed::BIGINT, first_rep, least(batch, reps::BIGINT - first_rep)
        ) AS as_high
        FROM _coin_listed_pairs('batches', effects, causes, all_words, seasons)
    ),
    tallies AS (
        SELECT id_a, id_b, sum(as_high.precursors) AS precursors, sum(as_high.triggers) AS triggers FROM outcomes
        GROUP BY id_a, id_b
    )
    -- With no coincidence, every surrogate is at least as high.
    SELECT c.*,
        CASE WHEN c.n_a > 0 THEN _coin_monte_carlo_p(coalesce(t.precursors, reps), reps) END AS p_precursor,
        CASE WHEN c.n_b > 0 THEN _coin_monte_carlo_p(coalesce(t.triggers, reps), reps) END AS p_trigger
    FROM query_table(counted) AS c LEFT JOIN tallies AS t ON c.id_a = t.id_a AND c.id_b = t.id_b;

-- Adds q_precursor and q_trigger. Each corrects over the ordered pairs of its group.
CREATE MACRO _coin_adjust_both(tested, adjust) AS TABLE
    WITH precursor_ps AS (
        SELECT grp, family, p_precursor AS p_value, count(*) AS tests FROM query_table(tested)
        GROUP BY grp, family, p_precursor
    ),
    trigger_ps AS (
        SELECT grp, family, p_trigger AS p_value, count(*) AS tests FROM query_table(tested)
        GROUP BY grp, family, p_trigger
    )
    SELECT t.*, x.q_value AS q_precursor, y.q_value AS q_trigger
    FROM query_table(tested) AS t
    LEFT JOIN _coin_adjusted('precursor_ps', adjust := adjust) AS x
        ON t.grp IS NOT DISTINCT FROM x.grp AND t.p_precursor = x.p_value
    LEFT JOIN _coin_adjusted('trigger_ps', adjust := adjust) AS y
        ON t.grp IS NOT DISTINCT FROM y.grp AND t.p_trigger = y.p_value;

-- A row a series, for judging the Poisson test: the share of its time that its events' windows could cover, and
-- the spread of its waiting times over their mean, which is about 1 without clusters. Gaps are not waited through.
CREATE MACRO _coin_series_traits(events, numbered_series, all_words, windows) AS TABLE
    WITH before AS (
        SELECT *,
            sum(bit_count(observed)) OVER (PARTITION BY id ORDER BY word ASC) - bit_count(observed) AS steps_before
        FROM query_table(all_words)
    ),
    ranked AS (
        SELECT e.id, coalesce(b.steps_before + bit_count(b.observed & (_coin_bit(e.position) - 1)), e.position) AS place
        FROM query_table(events) AS e LEFT JOIN before AS b ON e.id = b.id AND _coin_word(e.position) = b.word
    ),
    waits AS (SELECT id, place - lag(place) OVER (PARTITION BY id ORDER BY place ASC) AS wait FROM ranked),
    spreads AS (SELECT id, count(*) AS n_events, stddev_samp(wait) / avg(wait) AS variation FROM waits GROUP BY id),
    observed_steps AS (SELECT id, sum(bit_count(observed)) AS steps FROM query_table(all_words) GROUP BY id)
    SELECT s.grp, s.id, s.name, coalesce(x.n_events, 0) AS n_events, x.variation,
        x.n_events * w.width / nullif(coalesce(o.steps, w.last + w.step_length), 0) AS coverage, w.width,
        w.unit, w.found_step, w.strays
    FROM query_table(numbered_series) AS s
    LEFT JOIN spreads AS x ON s.id = x.id
    LEFT JOIN observed_steps AS o ON s.id = o.id
    LEFT JOIN query_table(windows) AS w ON s.grp IS NOT DISTINCT FROM w.grp;
