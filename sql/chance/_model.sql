-- Decides what chance is and how it is tested, for a `question`: pairs, affinity, partners, compare or sets. The client
-- asks this too. `sizeless` is its word that the baskets' sizes say nothing, as in a survey, or are not known.
--
-- Statistics:
--   baseline NAME: What chance means: independence takes baskets as alike, basket_size allows for their sizes, and
--     size_class also for small and large baskets holding different items.
--   test NAME: fisher, blaker, midp, cmh or shuffle; with weights haberman, or kish if one is fractional.
--   alternative SIDE: greater, less or two-sided.
CREATE MACRO _coin_model(
    question, baseline := NULL, test := NULL, alternative := NULL, adjust := 'bh', max_q := NULL, reps := 1000,
    seed := 0, weight := NULL, within := NULL, customer := NULL, sizeless := false, against := NULL
) AS {
    'question': question,
    'baseline': coalesce(baseline::VARCHAR, CASE
        WHEN test::VARCHAR = 'shuffle' THEN 'basket_size'
        WHEN question IN ('pairs', 'affinity') OR sizeless OR weight IS NOT NULL OR test::VARCHAR <> 'fisher'
            THEN 'independence'
        ELSE 'size_class'
    END),
    'test': coalesce(test::VARCHAR, CASE WHEN weight IS NULL OR question = 'compare' THEN 'fisher' ELSE 'kish' END),
    'takes_frequencies': question = 'affinity' OR (question = 'pairs' AND coalesce(test::VARCHAR, 'cmh') = 'cmh'),
    'alternative': alternative,
    'adjust': adjust,
    'max_q': max_q,
    'reps': reps,
    'seed': seed,
    'weighted': weight IS NOT NULL,
    'stratified': within IS NOT NULL OR (question = 'compare' AND (against IS NOT NULL OR weight IS NOT NULL)),
    'against_rest': against IS NOT NULL,
    'clustered': customer IS NOT NULL
};

-- Every name that `baseline` takes.
CREATE MACRO _coin_baselines() AS
    ['basket_size', 'independence', 'size_class'];

-- Requires a model whose parts are known, and go together. The lambda has its many fields read from one struct.
CREATE MACRO _coin_require_model(model) AS
    list_transform([model], lambda m:
        _coin_require_choice('test', (m).test, CASE
            WHEN (m).question = 'partners' THEN ['fisher', 'haberman', 'kish', 'cmh']
            ELSE ['fisher', 'haberman', 'blaker', 'midp', 'kish', 'shuffle', 'cmh']
        END)
        || _coin_require_alternative((m).test, (m).alternative)
        || _coin_require_choice('baseline', (m).baseline, _coin_baselines())
        || CASE
            WHEN (m).test = 'shuffle' AND ((m).weighted OR (m).baseline = 'independence') THEN error(
                'test ''shuffle'' keeps each basket''s size, so it goes neither with weight nor with baseline '
                || '''independence''. Leave that out, or choose another test.'
            )
            WHEN (m).test = 'shuffle' AND (m).clustered THEN error(
                'test ''shuffle'' does not go with customer: it trades items between customers, and so loses their '
                || 'habits. Leave test out. To trade only among each customer''s own baskets, name them with within.'
            )
            WHEN (m).baseline = 'independence' THEN ''
            WHEN (m).weighted THEN error(
                'baseline ''' || (m).baseline || ''' does not go with weight, since a weighted basket has no one '
                || 'size. Leave out the weights, or use baseline := ''independence''.'
            )
            WHEN (m).test IN ('haberman', 'kish', 'cmh') THEN error(
                'test ''' || (m).test || ''' does not go with baseline ''' || (m).baseline || ''': it tests '
                || 'independence. Leave test out, or use fisher, blaker, midp or shuffle.'
            )
            ELSE ''
        END
    )[1];

-- Whether `expected` is fitted to the baskets, and not just the product of the margins.
CREATE MACRO _coin_is_fitted(model) AS
    (model).baseline <> 'independence' OR (model).stratified;

-- Whether chance is worked out in strata, and added up.
CREATE MACRO _coin_sums_strata(model) AS
    (model).stratified OR (model).baseline = 'size_class' OR (model).test = 'cmh';

-- Whether pairs with the same 2x2 table have the same chance.
CREATE MACRO _coin_by_table(model) AS
    list_transform([model], lambda m: NOT (_coin_sums_strata(m) OR (m).clustered OR (m).test = 'shuffle'))[1];

-- Whether the test takes the exact law of a table.
CREATE MACRO _coin_is_exact(model) AS
    (model).test IN ('fisher', 'blaker', 'midp');

-- Whether that table is made smaller by a design effect.
CREATE MACRO _coin_shrinks(model) AS
    list_transform([model], lambda m:
        _coin_is_exact(m) AND ((m).clustered OR ((m).stratified AND (m).baseline = 'independence'))
    )[1];

-- Whether weights may be sampling weights.
CREATE MACRO _coin_is_sampled(model) AS
    list_transform([model], lambda m:
        (m).test = 'kish' OR ((m).weighted AND ((m).test = 'cmh' OR (m).question = 'compare'))
    )[1];

-- Whether a model can do without the whole of each basket.
CREATE MACRO _coin_takes_gaps(model) AS
    (model).baseline = 'independence';

-- The columns that the model's options add to a result, each after a comma.
CREATE MACRO _coin_model_columns(model, customers := 'n_customers') AS
    CASE
        WHEN (model).clustered THEN ', ' || customers || ', design_effect::DOUBLE AS design_effect'
        WHEN (model).stratified THEN ', design_effect::DOUBLE AS design_effect'
        ELSE ''
    END;
