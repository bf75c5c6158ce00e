-- Yule's Q: (odds ratio - 1) / (odds ratio + 1), from the cells as they are. NULL when a margin is 0 or n.
CREATE MACRO coin_yule(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        _coin_contrast(n_ab * _coin_neither(n_ab, n_a, n_b, n), (n_a - n_ab) * (n_b - n_ab))
    );
