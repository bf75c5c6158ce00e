-- A weight as a decimal. Sums of decimals are exact, so they depend neither on row order nor on threads, and
-- a pair's sum never exceeds an item's. The way through text keeps whole numbers whole.
CREATE MACRO _coin_decimal(value) AS
    value::VARCHAR::DECIMAL(38, 18);

-- A sum in the type of its terms: HUGEINT, which sum() gives for integers, would slow every later step.
CREATE MACRO _coin_sum(term) AS
    cast_to_type(sum(term), min(term));

-- A sum of fractions that depends neither on row order nor on threads: each is cut to 18 decimals.
CREATE MACRO _coin_steady_sum(term) AS
    sum(term::DECIMAL(38, 18))::DOUBLE;

-- How many baskets there are, or if they are `weighted` the sum of their weights.
CREATE MACRO _coin_total(weight, weighted) AS
    CASE WHEN weighted THEN sum(_coin_decimal(CASE WHEN weighted THEN weight END))::DOUBLE ELSE count(*)::DOUBLE END;
