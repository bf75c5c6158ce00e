-- What Spark uses in place of the macro of the same name. Functions that start with spark_ are Spark's own.

-- Spark would read the number 1951 as a year.
CREATE MACRO _coin_wall_time(moment) AS
    CASE WHEN typeof(moment) = 'DATE' OR typeof(moment) LIKE 'TIMESTAMP%' THEN try_cast(moment AS TIMESTAMP) END;

-- collect_list takes no ORDER BY.
CREATE MACRO _coin_list_by(value, key) AS
    (spark_array_sort(spark_collect_list(spark_named_struct('k', key, 'v', value)))).v;

-- Spark has no gcd. Euclid's rule ends within 92 rounds for any BIGINT.
CREATE MACRO _coin_common_divisor(value) AS
    spark_aggregate(spark_collect_list(value), 0::BIGINT, (so_far, gap_size) -> spark_aggregate(
        spark_sequence(1, 92),
        spark_array(gap_size, so_far),
        (two, turn) -> CASE
            WHEN spark_get(two, 1) = 0 THEN two
            ELSE spark_array(spark_get(two, 1), spark_get(two, 0) % spark_get(two, 1))
        END,
        two -> spark_get(two, 0)
    ));

-- sequence includes its end.
CREATE MACRO _coin_each_multiple(size, bound) AS
    spark_explode(spark_sequence(0::BIGINT, bound - 1, size));

-- One of up to 2,001 bands, in the order of x from -1 to 1. Windows run within bands, so on many executors.
CREATE MACRO _coin_band(x) AS
    coalesce(floor(sign(x) * 1000 * pow(abs(x), 0.25)), 1001);

-- The ranks within a band, after the tests of the bands before it.
CREATE MACRO _coin_ranked(tested) AS TABLE
    WITH banded AS (SELECT *, _coin_band(p_value) AS rank_band FROM query_table(tested)),
    band_sizes AS (SELECT grp, rank_band, sum(tests) AS tests FROM banded GROUP BY grp, rank_band),
    band_starts AS (
        SELECT grp, rank_band, sum(tests) OVER (PARTITION BY grp ORDER BY rank_band) - tests AS earlier FROM band_sizes
    )
    SELECT t.*,
        s.earlier + sum(t.tests) OVER (
            PARTITION BY t.grp, t.rank_band ORDER BY t.p_value ROWS UNBOUNDED PRECEDING
        ) AS last_rank
    FROM banded AS t JOIN band_starts AS s ON t.grp IS NOT DISTINCT FROM s.grp AND t.rank_band = s.rank_band;

-- The peak within a band, or that of the bands before it.
CREATE MACRO _coin_running_peak(stepped) AS TABLE
    WITH banded AS (SELECT *, _coin_band(place) AS peak_band FROM query_table(stepped)),
    band_peaks AS (SELECT grp, peak_band, max(height) AS height FROM banded GROUP BY grp, peak_band),
    band_starts AS (
        SELECT grp, peak_band,
            max(height) OVER (
                PARTITION BY grp ORDER BY peak_band ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
            ) AS earlier
        FROM band_peaks
    )
    SELECT t.*, greatest(s.earlier, max(t.height) OVER (PARTITION BY t.grp, t.peak_band ORDER BY t.place)) AS peak
    FROM banded AS t JOIN band_starts AS s ON t.grp IS NOT DISTINCT FROM s.grp AND t.peak_band = s.peak_band;

-- A shuffle needs all lines on one machine.
CREATE MACRO _coin_by_shuffles(problems, lines, per, model) AS TABLE
    FROM query(error('test ''shuffle'' does not run on Spark. Leave test out: the baseline is the same null.'));

-- As does the C-score.
CREATE MACRO _coin_c_scores(lines, per, reps, seed) AS TABLE
    FROM query(error('c_score does not run on Spark. Write the lines as Parquet, and read that file.'));

-- Only a note rests on this search, and Spark cannot take the part of a date that a column names.
CREATE MACRO _coin_clear_cycles(events, steps, windows, per, stepped) AS TABLE
    SELECT id, NULL::VARCHAR AS cycle FROM query_table(events) WHERE id < 0;

-- Nor does it have the calendar arithmetic that cuts a span into a season's parts.
CREATE MACRO _coin_stretches(parted, season) AS TABLE
    FROM query(error('season does not run on Spark. Write the events as Parquet, and read that file.'));
