-- How many times more often the items meet than independent ones would. NULL when an item never occurs.
CREATE MACRO coin_lift(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, _coin_lift(n_ab, n, n_a * n_b, n));

-- Lift over any expected count, given as top / bottom so that whole numbers lose no digit.
CREATE MACRO _coin_lift(n_ab, n, top, bottom) AS
    n_ab * bottom / nullif(top, 0);
