-- A row a basket, with its weight and a number for its `customer`, from 0 in the order of the groups. A basket without
-- one is its own.
CREATE MACRO _coin_basket_customers(lines) AS TABLE
    WITH owners AS (
        SELECT grp, basket, _coin_of_basket('customer', basket, customer) AS name, min(weight) AS weight
        FROM query_table(lines)
        GROUP BY grp, basket
    )
    SELECT grp, basket, weight, (dense_rank() OVER (
        ORDER BY grp ASC NULLS LAST, name ASC NULLS LAST, CASE WHEN name IS NULL THEN basket END ASC NULLS LAST
    ) - 1)::INTEGER AS customer
    FROM owners;

-- The sum over customers of (x_h - x share_h)^2 / x, multiplied out: from the count x, the sum of the `squares` of its
-- parts x_h, the sum of their `products` with the shares, and the sum of all `shares` squared. 0 when x is.
CREATE MACRO _coin_spread(x, squares, products, shares) AS
    CASE WHEN x > 0 THEN squares / x - 2 * products + x * shares ELSE 0 END;

-- A row for each of the `asked` pairs that meet: its customers, and the sums of _coin_spread. `cells` has a row for
-- each item of each basket, and `trips` one for each basket, with the `mass` of its customer.
CREATE MACRO _coin_joined_customer_sums(cells, trips, asked) AS TABLE
    WITH by_customer AS (
        SELECT a.id AS id_a, b.id AS id_b, sum(t.weight) AS x, min(t.mass) AS mass
        FROM query_table(cells) AS a
        JOIN query_table(trips) AS t ON a.block = t.block
        JOIN query_table(cells) AS b ON a.block = b.block AND a.id < b.id
        SEMI JOIN query_table(asked) AS p ON a.id = p.id_a AND b.id = p.id_b
        GROUP BY a.id, b.id, t.customer
    )
    SELECT id_a, id_b, count(*) AS n_customers, sum(x * x) AS squares, sum(x * mass) AS products
    FROM by_customer
    GROUP BY id_a, id_b;

-- The same by a kernel, which may give other pairs too. It cannot spill, so it runs only if the cells fit in memory.
CREATE MACRO _coin_customer_sums(cells, trips, asked) AS TABLE
    WITH room AS MATERIALIZED (
        SELECT count(*) < 4e8 AND 40 * count(*) < _coin_memory_limit() / 2 AS is_enough FROM query_table(cells)
    ),
    every_trip AS (
        SELECT list(block) AS blocks, list(customer) AS customers, list(weight) AS weights, list(mass) AS masses
        FROM query_table(trips)
    ),
    every_cell AS (
        SELECT list(block) AS blocks, list(id) AS ids FROM query_table(cells) WHERE (SELECT is_enough FROM room)
    ),
    planned AS MATERIALIZED (
        SELECT _coin_udf_plan_customers(
            c.blocks, c.ids, t.blocks, t.customers, t.weights, t.masses, _coin_part_count()
        ) AS ticket, (SELECT min(n_ab) * (1 - 1e-9) FROM query_table(asked)) AS fewest
        FROM every_cell AS c, every_trip AS t
    ),
    parts AS (
        SELECT unnest(_coin_udf_customer_sums(j.ticket, j.fewest, j.part)) AS pair
        FROM _coin_parts_of_job('planned') AS j
    ),
    many_cells AS MATERIALIZED (FROM query_table(cells) WHERE NOT (SELECT is_enough FROM room))
    SELECT pair.id_a, pair.id_b, pair.n_customers::BIGINT AS n_customers, pair.squares, pair.products FROM parts
    UNION ALL
    FROM _coin_joined_customer_sums('many_cells', trips, asked);

-- Adds n_customers, and widens the design effect for baskets that share a customer. The spread of n_ab catches a pair
-- that a few customers repeat. The other term catches items with separate followings, which would else look apart.
--
-- With sampling weights, a count has a spread of about their own effect even among strangers, so that stands for 1.
CREATE MACRO _coin_by_customers(problems, lines, per) AS TABLE
    WITH bought AS MATERIALIZED (
        SELECT grp, basket, item FROM query_table(lines) WHERE present AND item IS NOT NULL GROUP BY grp, basket, item
    ),
    ids AS MATERIALIZED (FROM _coin_item_codes('bought')),
    trip_sizes AS (SELECT grp, basket, count(*) AS size FROM bought GROUP BY grp, basket),
    trips AS MATERIALIZED (
        SELECT b.*, s.size, (row_number() OVER (ORDER BY b.customer ASC) - 1)::INTEGER AS block
        FROM _coin_basket_customers(lines) AS b
        JOIN trip_sizes AS s ON _coin_same_group(per, b.grp, s.grp) AND b.basket = s.basket
        WHERE b.weight > 0
    ),
    shoppers AS MATERIALIZED (
        SELECT grp, customer, sum(weight * size) AS line_mass, sum(weight * size * (size - 1)) AS pair_mass
        FROM trips
        GROUP BY grp, customer
    ),
    masses AS MATERIALIZED (
        SELECT grp, sum(line_mass) AS lines, sum(line_mass * line_mass) / pow(sum(line_mass), 2) AS line_shares,
            sum(pair_mass) AS pairs, sum(pair_mass * pair_mass) / nullif(pow(sum(pair_mass), 2), 0) AS pair_shares
        FROM shoppers
        GROUP BY grp
    ),
    weighed_trips AS MATERIALIZED (
        SELECT t.*, s.pair_mass AS mass FROM trips AS t JOIN shoppers AS s ON t.customer = s.customer
    ),
    trip_cells AS MATERIALIZED (
        SELECT t.block, i.code AS id, t.customer, t.weight
        FROM bought AS c
        JOIN ids AS i ON _coin_same_group(per, c.grp, i.grp) AND c.item = i.name
        JOIN trips AS t ON _coin_same_group(per, c.grp, t.grp) AND c.basket = t.basket
    ),
    purchases AS (
        SELECT p.id, p.x, s.line_mass AS mass
        FROM (SELECT id, customer, sum(weight) AS x FROM trip_cells GROUP BY id, customer) AS p
        JOIN shoppers AS s ON p.customer = s.customer
    ),
    followings AS MATERIALIZED (
        SELECT p.id, sum(p.x) AS x,
            _coin_spread(sum(p.x), sum(p.x * p.x), sum(p.x * p.mass) / min(m.lines), min(m.line_shares)) AS spread
        FROM purchases AS p
        JOIN ids AS i ON p.id = i.code
        JOIN masses AS m ON _coin_same_group(per, i.grp, m.grp)
        GROUP BY p.id
    ),
    keyed AS MATERIALIZED (FROM _coin_keyed(problems, 'ids')),
    asked AS MATERIALIZED (
        SELECT least(k.id_a, k.id_b) AS id_a, greatest(k.id_a, k.id_b) AS id_b, k.n_ab
        FROM keyed AS k
        WHERE k.n_ab > 0 AND NOT k.is_mirror
    ),
    asked_ids AS (SELECT id_a AS id FROM asked UNION SELECT id_b FROM asked),
    asked_cells AS MATERIALIZED (SELECT c.block, c.id FROM trip_cells AS c SEMI JOIN asked_ids AS i ON c.id = i.id),
    sums AS (FROM _coin_customer_sums('asked_cells', 'weighed_trips', 'asked'))
    -- Rounded, so that the order in which fractions were summed does not show.
    SELECT k.* EXCLUDE (id_a, id_b), coalesce(s.n_customers, 0) AS n_customers,
        k.weight_effect * round(greatest(
            1,
            _coin_spread(k.n_ab::DOUBLE, s.squares, s.products / nullif(m.pairs, 0), m.pair_shares) / k.weight_effect,
            1 + k.expected / k.weight_effect / m.line_shares
                * (greatest(0, a.spread - k.weight_effect) / a.x) * (greatest(0, b.spread - k.weight_effect) / b.x)
        ), 11) AS design_effect
    FROM keyed AS k
    LEFT JOIN masses AS m ON k.grp IS NOT DISTINCT FROM m.grp
    LEFT JOIN followings AS a ON k.id_a = a.id
    LEFT JOIN followings AS b ON k.id_b = b.id
    LEFT JOIN sums AS s
        ON least(k.id_a, k.id_b) = s.id_a AND greatest(k.id_a, k.id_b) = s.id_b AND k.n_ab > 0;

-- One row: whether each basket has one value as its customer, and some customer has several baskets.
CREATE MACRO _coin_has_customers(lines) AS TABLE
    WITH owners AS (
        SELECT min(customer) AS name,
            min(customer) IS NOT DISTINCT FROM max(customer) AND count(customer) IN (0, count(*)) AS is_one
        FROM query_table(lines)
        GROUP BY grp, basket
    )
    SELECT bool_and(is_one) AND count(DISTINCT name) < count(name) AS is_sound FROM owners;

-- One row: the `share` of the baskets that the customer with the most has. NULL if no customer has two.
CREATE MACRO _coin_largest_customer(lines) AS TABLE
    WITH owned_baskets AS (SELECT min(customer) AS name FROM query_table(lines) GROUP BY grp, basket),
    holdings AS (SELECT count(name) AS named, count(*) AS baskets FROM owned_baskets GROUP BY name)
    SELECT max(CASE WHEN named > 1 THEN named END)::DOUBLE / nullif(sum(baskets), 0) AS share FROM holdings;
