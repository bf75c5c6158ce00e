-- An exact interval for the affinity alpha, as {low, high}.
-- method: blaker or cp (Clopper-Pearson), which cover at least `level`; midp or midq, which cover about `level`;
-- or median, the alphas of which n_ab is a median. Clipped to +/- cap, by default ln(2 n^2). NULL when a margin
-- is 0 or n.
CREATE MACRO coin_alpha_interval(
    n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, method := 'blaker', level := 0.95, cap := NULL
) AS
    _coin_alpha_interval(n_ab, n_a, n_b, n, 0, method := method, level := level, cap := cap);

-- The interval less `null_alpha`, and then clipped.
CREATE MACRO _coin_alpha_interval(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, null_alpha, method, level, cap) AS
    CASE
        WHEN method IS NULL OR level IS NULL THEN NULL
        WHEN _coin_require_interval(method, level, cap) = '' THEN _coin_checked(n_ab, n_a, n_b, n, _coin_exact(
            n_ab, n_a, n_b, n,
            _coin_udf_alpha_interval(n_ab, n_a, n_b, n, method::VARCHAR, level::DOUBLE, null_alpha, _coin_cap(n, cap))
        ))
    END;
