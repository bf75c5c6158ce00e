-- Unobserved time steps. Steps are packed 62 to a word, so comparing two series costs a row for each word with a gap.

-- The word that holds a position.
CREATE MACRO _coin_word(place) AS
    place // 62;

-- A position's bit within its word.
CREATE MACRO _coin_bit(place) AS
    1::BIGINT << (place % 62)::INTEGER;

-- A row for each word of a series, with a bit for each observed step. A step given twice must agree with itself.
CREATE MACRO _coin_observed_words(placed) AS TABLE
    WITH words AS (
        SELECT grp, id, _coin_word(position) AS word, min(name) AS name, min(moment) AS first_moment,
            max(moment) AS last_moment,
            bit_or(CASE WHEN state THEN _coin_bit(position) ELSE 0 END) AS yes,
            bit_or(CASE WHEN NOT state THEN _coin_bit(position) ELSE 0 END) AS no,
            bit_or(CASE WHEN state IS NULL THEN _coin_bit(position) ELSE 0 END) AS unknown
        FROM query_table(placed)
        GROUP BY grp, id, _coin_word(position)
    )
    SELECT grp, id, word,
        CASE
            WHEN (yes & no) = 0 AND ((yes | no) & unknown) = 0 THEN yes | no
            ELSE error(
                'Series ' || _coin_shown(name) || ' has a time step twice with different values, between '
                || _coin_shown(first_moment) || ' and ' || _coin_shown(last_moment)
                || '. Keep one row a step, or name the column that tells them apart with `per`.'
            )
        END AS observed
    FROM words;

-- For each series and each word of its group: the steps that it observed, and the `holes` that only others did.
CREATE MACRO _coin_all_words(observed_words, numbered_series, per) AS TABLE
    WITH anywhere AS (
        SELECT grp, word, bit_or(observed) AS observed FROM query_table(observed_words) GROUP BY grp, word
    )
    SELECT s.grp, s.id, a.word, coalesce(w.observed, 0) AS observed, a.observed - coalesce(w.observed, 0) AS holes
    FROM query_table(numbered_series) AS s
    JOIN anywhere AS a ON _coin_same_group(per, s.grp, a.grp)
    LEFT JOIN query_table(observed_words) AS w ON w.id = s.id AND w.word = a.word;

-- How many `events` of series `id` fall on steps that series `other` did not observe.
CREATE MACRO _coin_lost_events(events, holes, per) AS TABLE
    SELECT e.id, h.id AS other, count(*) AS lost
    FROM query_table(events) AS e
    JOIN query_table(holes) AS h ON _coin_same_group(per, e.grp, h.grp) AND _coin_word(e.position) = h.word
    WHERE (h.holes & _coin_bit(e.position)) <> 0
    GROUP BY e.id, h.id;

-- How many steps that series id_a observed, series id_b did not.
CREATE MACRO _coin_lost_steps(all_words, holes, per) AS TABLE
    SELECT a.id AS id_a, b.id AS id_b, sum(bit_count(a.observed & b.holes))::BIGINT AS lost
    FROM query_table(all_words) AS a
    JOIN query_table(holes) AS b ON _coin_same_group(per, a.grp, b.grp) AND a.word = b.word
    GROUP BY a.id, b.id;

-- The `matches` whose two events both fall on steps that the other series observed.
CREATE MACRO _coin_observed_matches(matches, holes) AS TABLE
    SELECT m.*
    FROM query_table(matches) AS m
    LEFT JOIN query_table(holes) AS a ON a.id = m.id_a AND a.word = _coin_word(m.position_b)
    LEFT JOIN query_table(holes) AS b ON b.id = m.id_b AND b.word = _coin_word(m.position_a)
    WHERE (coalesce(a.holes, 0) & _coin_bit(m.position_b)) = 0 AND (coalesce(b.holes, 0) & _coin_bit(m.position_a)) = 0;
