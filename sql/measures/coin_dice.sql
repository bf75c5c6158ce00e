-- Dice (Sorensen): the harmonic mean of the two confidences. NULL when neither item occurs.
CREATE MACRO coin_dice(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, 2 * n_ab / nullif(n_a + n_b, 0));
