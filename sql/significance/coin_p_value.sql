-- The p-value of a test that two items are independent.
-- test: fisher, haberman, blaker or midp. alternative: greater (the default), less or two-sided; blaker and midp
-- are always two-sided. With a margin of 0 or n, haberman gives NULL and the exact tests give 1.
CREATE MACRO coin_p_value(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, test := 'fisher', alternative := NULL) AS
    power(10, coin_log10_p(n_ab, n_a, n_b, n, test := test, alternative := alternative));
