-- The words for yes, in lower case.
CREATE MACRO _coin_yes_words() AS
    ['true', 't', 'yes', 'y', 'x'];

-- The words for no, in lower case.
CREATE MACRO _coin_no_words() AS
    ['false', 'f', 'no', 'n'];

-- A number, or a text that is one, as a DOUBLE. NULL for NaN and for any other text.
CREATE MACRO _coin_number(value) AS
    nullif(try_cast(value AS DOUBLE), 'NaN'::DOUBLE);

-- What a cell says of an item: its number, 1 for a word for yes, 0 for no, and NULL (not observed) for NULL or NaN.
-- Any other text gives `otherwise`, which is an error that names the remedy.
CREATE MACRO _coin_mark(value, otherwise) AS
    coalesce(_coin_number(value), CASE
        WHEN list_contains(_coin_yes_words(), lower(trim(value::VARCHAR))) THEN 1
        WHEN list_contains(_coin_no_words(), lower(trim(value::VARCHAR))) THEN 0
        WHEN lower(trim(value::VARCHAR)) NOT IN ('nan', '-nan') THEN otherwise
    END);

-- The one definition of presence: a mark above `threshold`. NULL is not observed.
CREATE MACRO _coin_is_present(value, threshold := 0, otherwise := NULL) AS
    _coin_mark(value, otherwise) > threshold;
