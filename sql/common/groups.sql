-- Whether two rows are of one group; NULL is a group too. Without `per` this folds away, which leaves joins
-- their one key. Not for outer joins: DuckDB 1.5 plans those before it folds, and loops over both sides.
CREATE MACRO _coin_same_group(per, grp_a, grp_b) AS
    per IS NULL OR grp_a IS NOT DISTINCT FROM grp_b;
