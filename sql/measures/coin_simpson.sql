-- Simpson (overlap): share of the rarer item's baskets that hold both. NULL when an item never occurs.
CREATE MACRO coin_simpson(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(least(n_a, n_b), 0));
