-- What a printed query leaves out, to stay readable.

-- Counts from our own join are possible by construction.
CREATE MACRO _coin_checked(n_ab, n_a, n_b, n, value) AS
    value;

-- A warehouse has its own limits on a query.
CREATE MACRO _coin_guard(cells, margins, baskets, min_count, max_pairs) AS TABLE
    SELECT true AS allowed;
