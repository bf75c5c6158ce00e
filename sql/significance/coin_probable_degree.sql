-- netCoin's word for how surely b is in more than half of the baskets with a.
-- null when the items never meet; else the first that holds of total (n_ab = n_a = n_b), subtotal (n_ab = n_a),
-- very significant, quite significant, significant, probable (p below 0.001, 0.01, 0.05, 0.5 in the t test of
-- confidence_ab > 0.5 on n_a - 1 degrees of freedom) and simple.
CREATE MACRO coin_probable_degree(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, CASE
        WHEN n_ab = 0 THEN 'null'
        WHEN n_ab = n_a AND n_ab = n_b THEN 'total'
        WHEN n_ab = n_a THEN 'subtotal'
        WHEN 2 * n_ab > n_a THEN _coin_grade((2 * n_ab - n_a) / sqrt(n_a), n_a - 1, 'probable')
        ELSE 'simple'
    END);
