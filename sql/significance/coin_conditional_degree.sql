-- netCoin's word for how far a pair occurs together more often than expected.
-- null when the items never meet; else the first that holds of total (n_ab = n_a = n_b), subtotal (n_ab = n_a),
-- suptotal (n_ab = n_b), very significant, quite significant, significant, conditional (Haberman's p below 0.001,
-- 0.01, 0.05, 0.5) and simple.
CREATE MACRO coin_conditional_degree(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, CASE
        WHEN n_ab = 0 THEN 'null'
        WHEN n_ab = n_a AND n_ab = n_b THEN 'total'
        WHEN n_ab = n_a THEN 'subtotal'
        WHEN n_ab = n_b THEN 'suptotal'
        WHEN n_ab * n > n_a * n_b THEN _coin_grade(coin_haberman(n_ab, n_a, n_b, n), n, 'conditional')
        ELSE 'simple'
    END);
