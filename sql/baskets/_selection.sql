-- Which pairs are counted and shown, as the one struct that the steps below take.
--
-- Selection:
--   directed: Both orders of each pair.
CREATE MACRO _coin_selection(
    weight := NULL, across := NULL, focus := NULL, directed := false, min_item_count := 0, max_items := NULL,
    max_pairs := 500000000, quantities := false, only_items := NULL
) AS {
    'weighted': weight IS NOT NULL, 'summed': weight IS NOT NULL OR quantities, 'quantities': quantities,
    'across': across, 'focus': focus, 'directed': directed, 'min_item_count': min_item_count, 'max_items': max_items,
    'max_pairs': max_pairs, 'only_items': only_items
};

-- Requires a sound selection. _coin_frequent_items checks the rest.
CREATE MACRO _coin_require_selection(selection, min_count) AS
    _coin_require_at_least('min_count', min_count, 0) || list_transform([selection], lambda s:
        _coin_require_at_least('max_pairs', (s).max_pairs, 0)
        || _coin_require_choice('directed', (s).directed, ['true', 'false'])
    )[1];
