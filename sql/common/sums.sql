-- A weight as a decimal. Sums of decimals are exact, so they depend neither on row order nor on threads, and
-- a pair's sum never exceeds an item's. The way through text keeps whole numbers whole.
CREATE MACRO _coin_decimal(value) AS
    value::VARCHAR::DECIMAL(38, 18);

-- A sum in the type of its terms: HUGEINT, which sum() gives for integers, would slow every later step.
CREATE MACRO _coin_sum(term) AS
    cast_to_type(sum(term), min(term));
