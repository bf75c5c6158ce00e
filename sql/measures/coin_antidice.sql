-- Anti-Dice: Jaccard, with baskets that hold just one item counted twice. NULL when neither occurs.
CREATE MACRO coin_antidice(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(n_ab + 2 * _coin_just_one(n_ab, n_a, n_b), 0));
