-- Share of all baskets that hold both items.
CREATE MACRO coin_support(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(n, 0));
