-- Tetrachoric correlation, approximated as Yule's Q of the odds ratio to the power pi / 4.
-- An empty cell gives 1 or -1. NULL when a margin is 0 or n.
CREATE MACRO coin_tetrachoric(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        _coin_contrast(
            pow(n_ab * _coin_neither(n_ab, n_a, n_b, n), pi() / 4),
            pow((n_a - n_ab) * (n_b - n_ab), pi() / 4)
        )
    );
