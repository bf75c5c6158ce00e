-- Decides what chance is and how it is tested, for a `question`: pairs, affinity, partners, compare or sets. The client
-- asks this too. `sizeless` is its word that the baskets' sizes say nothing, as in a survey, or are not known.
--
-- Statistics:
--   baseline NAME: What chance means: independence takes baskets as alike, and basket_size allows for their sizes.
--   test NAME: fisher, blaker, midp or shuffle; with weights haberman, or kish if one is fractional.
--   alternative SIDE: greater, less or two-sided.
CREATE MACRO _coin_model(
    question, baseline := NULL, test := NULL, alternative := NULL, adjust := 'bh', max_q := NULL, reps := 1000,
    seed := 0, weight := NULL, sizeless := false
) AS {
    'question': question,
    'baseline': coalesce(baseline::VARCHAR, CASE
        WHEN test::VARCHAR = 'shuffle' THEN 'basket_size'
        WHEN question IN ('pairs', 'affinity') OR sizeless OR weight IS NOT NULL OR test::VARCHAR <> 'fisher'
            THEN 'independence'
        ELSE 'basket_size'
    END),
    'test': coalesce(test::VARCHAR, CASE WHEN weight IS NULL THEN 'fisher' ELSE 'kish' END),
    'takes_frequencies': question = 'affinity' OR (question = 'pairs' AND test IS NULL),
    'alternative': alternative,
    'adjust': adjust,
    'max_q': max_q,
    'reps': reps,
    'seed': seed,
    'weighted': weight IS NOT NULL
};

-- Every name that `baseline` takes.
CREATE MACRO _coin_baselines() AS
    ['basket_size', 'independence'];

-- Requires a model whose parts are known, and go together. The lambda has its many fields read from one struct.
CREATE MACRO _coin_require_model(model) AS
    list_transform([model], lambda m:
        _coin_require_choice('test', (m).test, CASE
            WHEN (m).question = 'partners' THEN ['fisher', 'haberman', 'kish']
            ELSE ['fisher', 'haberman', 'blaker', 'midp', 'kish', 'shuffle']
        END)
        || _coin_require_alternative((m).test, (m).alternative)
        || _coin_require_choice('baseline', (m).baseline, _coin_baselines())
        || CASE
            WHEN (m).test = 'shuffle' AND ((m).weighted OR (m).baseline = 'independence') THEN error(
                'test ''shuffle'' keeps each basket''s size, so it goes neither with weight nor with baseline '
                || '''independence''. Leave that out, or choose another test.'
            )
            WHEN (m).baseline = 'independence' THEN ''
            WHEN (m).weighted THEN error(
                'baseline ''' || (m).baseline || ''' does not go with weight, since a weighted basket has no one '
                || 'size. Leave out the weights, or use baseline := ''independence''.'
            )
            WHEN (m).test IN ('haberman', 'kish') THEN error(
                'test ''' || (m).test || ''' does not go with baseline ''' || (m).baseline || ''': it tests '
                || 'independence. Leave test out, or use fisher, blaker, midp or shuffle.'
            )
            ELSE ''
        END
    )[1];

-- Whether `expected` is fitted to the baskets, and not just the product of the margins.
CREATE MACRO _coin_is_fitted(model) AS
    (model).baseline <> 'independence';

-- Whether pairs with the same 2x2 table have the same chance.
CREATE MACRO _coin_by_table(model) AS
    (model).test <> 'shuffle';

-- Whether a model can do without the whole of each basket.
CREATE MACRO _coin_takes_gaps(model) AS
    (model).baseline = 'independence';

-- What a model learns from the baskets before it sees any pair. Independence reads none of it.
CREATE MACRO _coin_fit(lines, model) AS TABLE
    WITH held AS (FROM _coin_held(lines, what := 'baseline ''' || (model).baseline || ''''))
    FROM _coin_size_model('held');

-- Adds to `problems`, which are pairs or their distinct tables, what chance gives: the `expected` count, whether the
-- count `can_vary` at all, and the `design_effect`: how many times its variance is that of independent baskets.
CREATE MACRO _coin_chance(problems, lines, fit, per, model) AS TABLE
    WITH by_independence AS (FROM _coin_by_independence(problems)),
    by_size AS (FROM _coin_by_size(problems, fit)),
    by_shuffles AS (FROM _coin_by_shuffles(problems, lines, per := per, reps := (model).reps, seed := (model).seed)),
    means AS (
        FROM query_table(CASE
            WHEN (model).test = 'shuffle' THEN 'by_shuffles'
            WHEN (model).baseline = 'basket_size' THEN 'by_size'
            ELSE 'by_independence'
        END)
    ),
    as_they_are AS (SELECT *, 1 AS design_effect FROM means),
    by_weights AS (FROM _coin_by_weights('means', lines, per := per, takes_frequencies := (model).takes_frequencies))
    FROM query_table(CASE WHEN (model).test = 'kish' THEN 'by_weights' ELSE 'as_they_are' END);
