-- A confidence interval for n_ab, and the count at which it becomes significant, as {low, high, critical}.
-- Both use the standard error of Haberman's residual and Student's t on n - 1 degrees of freedom; critical is
-- one-sided, on n_ab's side of the expected count. NULL when a margin is 0 or n. Among `measures`, it gives the columns
-- count_low, count_high and count_critical at the level 0.95.
CREATE MACRO coin_count_interval(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, level := 0.95) AS
    _coin_at_level(level, _coin_checked(n_ab, n_a, n_b, n, _coin_udf_count_interval(
        n_ab, n_a * n_b / nullif(n, 0), _coin_standard_error(n_a, n_b, n), n, level::DOUBLE
    )));
