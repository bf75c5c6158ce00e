"""The table of UDFs that the macros call."""

from coincide_extension._base.options import ALTERNATIVES, EXACT_TESTS, KINDS, METHODS, SURROGATE_TESTS
from coincide_extension._udfs.udf import Udf

_REAL = "DOUBLE"
_COUNTS = (_REAL,) * 4
_ENDS = {"low": _REAL, "high": _REAL}
_FLAGS = "INTEGER[]"  # DuckDB 1.5 garbles a list of booleans under arrow_lossless_conversion
_SET = {"codes": "INTEGER[]", "n_set": "BIGINT"}
_SEARCHED = ("BLOB", "BIGINT[]", _FLAGS)  # the baskets; each item's least count, and whether it is a root
_PROFILED = ("BIGINT", "INTEGER", "INTEGER")  # a ticket, and two items
_LATTICE = ("INTEGER[][]", "BIGINT[]", "BIGINT[]")  # every frequent set, its count, and the n of each item's group
_EVENT_PAIR = (*["BIGINT[]"] * 6, "INTEGER[]", *["BIGINT"] * 6)  # events, steps and season; window and counts

UDFS = (
    Udf("_coin_udf_exact_log10_p", (*_COUNTS, _REAL, EXACT_TESTS, ALTERNATIVES), _REAL, "_tables.exact_tests.log10_p"),
    Udf("_coin_udf_alpha", (*_COUNTS, _REAL, _REAL), _REAL, "_tables.affinity.estimate"),
    Udf("_coin_udf_alpha_interval", (*_COUNTS, METHODS, _REAL, _REAL, _REAL), _ENDS, "_tables.affinity.interval"),
    Udf("_coin_udf_alpha_loglik", (*_COUNTS, _REAL), _REAL, "_tables.affinity.log_likelihood"),
    Udf("_coin_udf_offset", _COUNTS, _REAL, "_tables.affinity.offset"),
    Udf("_coin_udf_variance", _COUNTS, _REAL, "_tables.affinity.variance"),
    Udf(
        "_coin_udf_size_classes",
        ("BIGINT[]",) * 2,
        [{"size": "BIGINT", "size_class": "BIGINT"}],
        "_chance.size_classes.classify",
    ),
    Udf(
        "_coin_udf_size_model",
        ("BIGINT[]",) * 4,
        [
            {
                "n_item": "BIGINT",
                **dict.fromkeys(["block", "forced", "weight", "fitted", "twins", "rigid", "squares"], _REAL),
            }
        ],
        "_chance.size_model.fit",
    ),
    Udf("_coin_udf_pack", ("INTEGER[]",) * 4, "BLOB", "_baskets.packed.pack"),
    Udf("_coin_udf_plan_pairs", (*["INTEGER[]"] * 3, "BIGINT"), "BIGINT", "_baskets.counting.plan"),
    Udf(
        "_coin_udf_count_pairs",
        ("BIGINT",) * 3,
        [dict.fromkeys(["id_a", "id_b", "n_ab"], "INTEGER")],
        "_baskets.counting.count",
    ),
    Udf("_coin_udf_plan_wide", (*["INTEGER[]"] * 2, "BIGINT[]", "BIGINT", "BIGINT"), "BIGINT", "_baskets.wide.plan"),
    Udf(
        "_coin_udf_wide_tables",
        ("BIGINT",) * 2,
        [dict.fromkeys(["n_ab", "n_rarer", "n_commoner", "tests"], "BIGINT")],
        "_baskets.wide.tables",
    ),
    Udf(
        "_coin_udf_wide_best",
        ("BIGINT",) * 2,
        [dict.fromkeys(["id", "other", "n_ab"], "INTEGER")],
        "_baskets.wide.best",
    ),
    Udf(
        "_coin_udf_plan_amounts",
        ("INTEGER[]", "INTEGER[]", "DOUBLE[]", _FLAGS, "BIGINT"),
        "BIGINT",
        "_baskets.amounts.plan",
    ),
    Udf("_coin_udf_amounts", _PROFILED, {"own": _REAL, "whole": _REAL}, "_baskets.amounts.sums"),
    Udf(
        "_coin_udf_plan_screen",
        (*["INTEGER[]"] * 2, "BIGINT[]", "INTEGER[]", "BIGINT[]", "DOUBLE[][]", "DOUBLE[][]", "DOUBLE[]", "BIGINT"),
        "BIGINT",
        "_chance.screen.plan",
    ),
    Udf("_coin_udf_survey", ("BIGINT",) * 2, "BIGINT", "_chance.screen.survey"),
    Udf(
        "_coin_udf_screened",
        ("BIGINT",) * 2,
        [dict.fromkeys(["id_a", "id_b", "n_ab"], "INTEGER")],
        "_chance.screen.screened",
    ),
    Udf(
        "_coin_udf_plan_profiles", ("INTEGER[]", "BIGINT[]", "DOUBLE[][]", "BIGINT"), "BIGINT", "_chance.profiles.plan"
    ),
    Udf("_coin_udf_size_sums", _PROFILED, {"expected": _REAL, "free": _REAL}, "_chance.profiles.size_sums"),
    Udf("_coin_udf_plain_sums", _PROFILED, {"expected": _REAL, "variance": _REAL}, "_chance.profiles.plain_sums"),
    Udf(
        "_coin_udf_plan_customers",
        (*["INTEGER[]"] * 4, *["DOUBLE[]"] * 2, "BIGINT"),
        "BIGINT",
        "_chance.customers.plan",
    ),
    Udf(
        "_coin_udf_customer_sums",
        ("BIGINT", _REAL, "BIGINT"),
        [{**dict.fromkeys(["id_a", "id_b", "n_customers"], "INTEGER"), "squares": _REAL, "products": _REAL}],
        "_chance.customers.tally",
    ),
    Udf("_coin_udf_item_counts", ("BLOB",), [{"code": "INTEGER", "n_item": "BIGINT"}], "_baskets.packed.item_counts"),
    Udf("_coin_udf_plan", (*_SEARCHED, "BIGINT"), "BIGINT", "_sets.itemsets.plan"),
    Udf("_coin_udf_least_count", (*_SEARCHED, *["BIGINT"] * 3), "BIGINT", "_sets.itemsets.least_count"),
    Udf("_coin_udf_mine", ("BIGINT", "BIGINT", KINDS, *["BIGINT"] * 4), [_SET], "_sets.itemsets.mine"),
    Udf(
        "_coin_udf_rules",
        (*_LATTICE, _REAL, "BOOLEAN"),
        [{"codes": "INTEGER[]", "code": "INTEGER", "n_ab": "BIGINT", "n_a": "BIGINT", "improvement": _REAL}],
        "_sets.lattice.rules",
    ),
    Udf(
        "_coin_udf_productive",
        (*_LATTICE, "BIGINT[]", "BLOB", *["INTEGER[]"] * 3, "BIGINT", "BIGINT"),
        [
            {
                **_SET,
                **dict.fromkeys(["lift", "log10_p", "level", "n_customers", "squares", "products", "shares"], _REAL),
                **dict.fromkeys(["counts_a", "counts_b", "means", "variances"], "DOUBLE[]"),
            }
        ],
        "_sets.productive.productive",
    ),
    Udf("_coin_udf_change", (_REAL,) * 11, {"change": _REAL, **_ENDS, "log10_p": _REAL}, "_tables.change.change"),
    Udf(
        "_coin_udf_shuffled_pairs",
        ("BLOB", *["INTEGER[]"] * 4, *["BIGINT"] * 3),
        [dict.fromkeys(["id_a", "id_b", "total", "as_high", "as_low"], "BIGINT")],
        "_chance.shuffles.pair_tallies",
    ),
    Udf(
        "_coin_udf_c_scores",
        ("BLOB", *["BIGINT"] * 3),
        [{"place": "BIGINT", "observed": _REAL, "shuffled": _REAL}],
        "_chance.shuffles.c_scores",
    ),
    Udf("_coin_udf_t_log10_p", (_REAL, _REAL, ALTERNATIVES), _REAL, "_tables.student.log10_p"),
    Udf("_coin_udf_t_critical", (_REAL, _REAL), _REAL, "_tables.student.critical_value"),
    Udf("_coin_udf_t_grade", (_REAL, _REAL), "BIGINT", "_tables.student.grade"),
    Udf("_coin_udf_count_interval", (_REAL,) * 5, {**_ENDS, "critical": _REAL}, "_tables.student.count_interval"),
    Udf("_coin_udf_coincidence_p", (_REAL,) * 4, _REAL, "_events.poisson.coincidence_p"),
    Udf(
        "_coin_udf_seasonal_p",
        _EVENT_PAIR,
        {"precursors": _REAL, "triggers": _REAL},
        "_events.seasonal_poisson.seasonal_p",
    ),
    Udf(
        "_coin_udf_surrogates",
        (*_EVENT_PAIR, SURROGATE_TESTS, *["BIGINT"] * 3),
        {"precursors": "BIGINT", "triggers": "BIGINT"},
        "_events.surrogates.as_high",
    ),
)
