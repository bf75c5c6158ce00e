-- Whether two rows are of one group; NULL is a group too. Without `per` this folds away, which leaves joins
-- their one key.
CREATE MACRO _coin_same_group(per, grp_a, grp_b) AS
    per IS NULL OR grp_a IS NOT DISTINCT FROM grp_b;
