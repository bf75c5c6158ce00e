-- The base-10 logarithm of coin_p_value, which stays exact where the p-value itself is too small for a DOUBLE.
-- test: fisher, haberman, blaker or midp. alternative: greater (the default), less or two-sided; blaker and midp
-- are always two-sided.
CREATE MACRO coin_log10_p(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, test := 'fisher', alternative := NULL) AS
    CASE
        WHEN test IS NULL THEN NULL
        WHEN _coin_require_test(test, alternative) <> '' THEN NULL
        WHEN test::VARCHAR = 'haberman'
            THEN _coin_udf_t_log10_p(coin_haberman(n_ab, n_a, n_b, n), n, _coin_alternative(test, alternative))
        ELSE _coin_exact_log10_p(n_ab, n_a, n_b, n, 0, test, _coin_alternative(test, alternative))
    END;

-- An exact test of alpha = `null_alpha`. NULL there says that n_ab cannot vary.
CREATE MACRO _coin_exact_log10_p(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, null_alpha, test, alternative) AS
    CASE WHEN null_alpha IS NULL THEN 0 ELSE _coin_checked(n_ab, n_a, n_b, n, _coin_exact(
        n_ab, n_a, n_b, n, _coin_udf_exact_log10_p(n_ab, n_a, n_b, n, null_alpha, test::VARCHAR, alternative)
    )) END;
