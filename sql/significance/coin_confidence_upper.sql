-- netCoin's one-sided upper limit for confidence_ab: n_ab / n_a + t / (2 sqrt(n_a)).
-- t has n_a - 1 degrees of freedom, so the limit is NULL unless n_a > 1. It can exceed 1. It is a name for `measures`
-- too.
CREATE MACRO coin_confidence_upper(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, level := 0.95) AS
    _coin_at_level(level, _coin_checked(
        n_ab, n_a, n_b, n,
        (n_ab + _coin_udf_t_critical(1 - level::DOUBLE, n_a - 1) * sqrt(n_a) / 2) / nullif(n_a, 0)
    ));
