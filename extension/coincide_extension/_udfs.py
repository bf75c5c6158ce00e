"""The table of UDFs that the macros call, and their registration with DuckDB.

Nothing heavy is imported here: a UDF loads Arrow, NumPy and its kernel when it is first called.
"""

from dataclasses import dataclass
from importlib import import_module
from inspect import Parameter, Signature
from threading import Lock
from typing import Any

import duckdb

from coincide_extension._stopping import stop

# An SQL type, or the allowed values of a text option. A kernel gets a NumPy array for a plain type, a pair
# (offsets, values) for a list type such as "DOUBLE[]", and for an option the position of each row's value.
Argument = str | tuple[str, ...]
# An SQL type, or the fields of a struct, for which a kernel returns one array each; or [fields] for a list of such
# structs, for which it returns (offsets, arrays).
Result = str | dict[str, str] | list[Any]

EXACT_TESTS = ("fisher", "blaker", "midp")
ALTERNATIVES = ("greater", "less", "two-sided")
METHODS = ("blaker", "cp", "midp", "midq", "median")
KINDS = ("frequent", "closed", "maximal")
SURROGATE_TESTS = ("shuffle", "waiting_time")


@dataclass(frozen=True, eq=False)
class Udf:
    """A function from Arrow arrays to an Arrow array, for any engine. NULL in, or NaN from the kernel, gives NULL."""

    name: str
    arguments: tuple[Argument, ...]
    result: Result
    kernel: str  # "module.function" in this package

    def __call__(self, *columns: Any) -> Any:
        from coincide_extension._arrays import apply

        module, function = self.kernel.split(".")
        kernel = getattr(import_module(f"{__package__}.{module}"), function)
        try:
            return apply(kernel, self.arguments, self.result, columns)
        except KeyboardInterrupt:
            stop()
            raise

    @property
    def __signature__(self) -> Signature:
        """Engines count a callable's parameters."""
        return Signature([Parameter(f"x{i}", Parameter.POSITIONAL_OR_KEYWORD) for i in range(len(self.arguments))])

    @property
    def argument_types(self) -> list[str]:
        return [argument if isinstance(argument, str) else "VARCHAR" for argument in self.arguments]

    @property
    def result_type(self) -> str:
        return _sql_type(self.result)


def _sql_type(result: Result) -> str:
    if isinstance(result, list):
        return _sql_type(result[0]) + "[]"
    return result if isinstance(result, str) else f"STRUCT({', '.join(map(' '.join, result.items()))})"


_REAL = "DOUBLE"
_COUNTS = (_REAL,) * 4
_ENDS = {"low": _REAL, "high": _REAL}
_SET = {"codes": "INTEGER[]", "n_set": "BIGINT"}
_SEARCHED = ("BLOB", "BIGINT[]", "BOOLEAN[]")  # the baskets; each item's least count, and whether it is a root
_LATTICE = ("INTEGER[][]", "BIGINT[]", "BIGINT[]")  # every frequent set, its count, and the n of each item's group

# These must live as long as the process: DuckDB lets go of a callable when the cursor that registered it closes.
UDFS = (
    Udf("_coin_udf_exact_log10_p", (*_COUNTS, _REAL, EXACT_TESTS, ALTERNATIVES), _REAL, "_exact_tests.log10_p"),
    Udf("_coin_udf_alpha", (*_COUNTS, _REAL, _REAL), _REAL, "_affinity.estimate"),
    Udf("_coin_udf_alpha_interval", (*_COUNTS, METHODS, _REAL, _REAL, _REAL), _ENDS, "_affinity.interval"),
    Udf("_coin_udf_alpha_loglik", (*_COUNTS, _REAL), _REAL, "_affinity.log_likelihood"),
    Udf("_coin_udf_offset", _COUNTS, _REAL, "_affinity.offset"),
    Udf(
        "_coin_udf_size_model",
        ("BIGINT[]",) * 4,
        [{"n_item": "BIGINT", **dict.fromkeys(["block", "forced", "weight", "fitted", "twins", "rigid"], _REAL)}],
        "_size_model.fit",
    ),
    Udf("_coin_udf_pack", ("INTEGER[]",) * 4, "BLOB", "_packed.pack"),
    Udf("_coin_udf_plan_pairs", (*["INTEGER[]"] * 3, "BIGINT"), "BIGINT", "_counting.plan"),
    Udf(
        "_coin_udf_count_pairs",
        ("BIGINT",) * 3,
        [dict.fromkeys(["id_a", "id_b", "n_ab"], "INTEGER")],
        "_counting.count",
    ),
    Udf("_coin_udf_item_counts", ("BLOB",), [{"code": "INTEGER", "n_item": "BIGINT"}], "_packed.item_counts"),
    Udf("_coin_udf_plan", (*_SEARCHED, "BIGINT"), "BIGINT", "_itemsets.plan"),
    Udf("_coin_udf_least_count", (*_SEARCHED, *["BIGINT"] * 3), "BIGINT", "_itemsets.least_count"),
    Udf("_coin_udf_mine", ("BIGINT", "BIGINT", KINDS, *["BIGINT"] * 4), [_SET], "_itemsets.mine"),
    Udf(
        "_coin_udf_rules",
        (*_LATTICE, _REAL, "BOOLEAN"),
        [{"codes": "INTEGER[]", "code": "INTEGER", "n_ab": "BIGINT", "n_a": "BIGINT", "improvement": _REAL}],
        "_lattice.rules",
    ),
    Udf(
        "_coin_udf_productive",
        (*_LATTICE, "BIGINT[]", "BLOB", "BOOLEAN"),
        [{**_SET, "lift": _REAL, "log10_p": _REAL}],
        "_productive.productive",
    ),
    Udf("_coin_udf_change", (_REAL,) * 11, {"change": _REAL, **_ENDS, "log10_p": _REAL}, "_change.change"),
    Udf(
        "_coin_udf_shuffled_pairs",
        ("BLOB", *["INTEGER[]"] * 3, *["BIGINT"] * 3),
        [dict.fromkeys(["id_a", "id_b", "total", "as_high", "as_low"], "BIGINT")],
        "_shuffles.pair_tallies",
    ),
    Udf(
        "_coin_udf_c_scores",
        ("BLOB", *["BIGINT"] * 3),
        [{"place": "BIGINT", "observed": _REAL, "shuffled": _REAL}],
        "_shuffles.c_scores",
    ),
    Udf("_coin_udf_t_log10_p", (_REAL, _REAL, ALTERNATIVES), _REAL, "_student.log10_p"),
    Udf("_coin_udf_t_critical", (_REAL, _REAL), _REAL, "_student.critical_value"),
    Udf("_coin_udf_t_grade", (_REAL, _REAL), "BIGINT", "_student.grade"),
    Udf("_coin_udf_count_interval", (_REAL,) * 5, {**_ENDS, "critical": _REAL}, "_student.count_interval"),
    Udf("_coin_udf_coincidence_p", (_REAL,) * 4, _REAL, "_poisson.coincidence_p"),
    Udf(
        "_coin_udf_surrogates",
        (*["BIGINT[]"] * 5, *["BIGINT"] * 6, SURROGATE_TESTS, *["BIGINT"] * 3),
        {"precursors": "BIGINT", "triggers": "BIGINT"},
        "_surrogates.as_high",
    ),
)

_REGISTERING = Lock()


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Add the UDFs that the database lacks. All its connections share them, and they are never written to its file."""
    with _REGISTERING:
        # Asking first matters: a failed attempt to create one would abort the caller's transaction.
        missing = _missing(con)
        if not missing:
            return
        with con.cursor() as outside:
            if missing == _missing(outside):
                try:
                    for udf in missing:
                        create(con, udf)
                    return
                except duckdb.NotImplementedException:
                    # A rollback removes UDFs, yet the connection that made them refuses their names ever after.
                    for udf in _missing(outside):
                        create(outside, udf)
        if _missing(con):
            raise duckdb.TransactionException(
                "This transaction began before Coincide's functions were added to the database, so it cannot see "
                "them. Commit or roll back, then load again."
            )


def _missing(con: duckdb.DuckDBPyConnection) -> list[Udf]:
    listing = "SELECT function_name FROM duckdb_functions() WHERE starts_with(function_name, '_coin_udf_')"
    present = {name for (name,) in con.execute(listing).fetchall()}
    return [udf for udf in UDFS if udf.name not in present]


def create(con: duckdb.DuckDBPyConnection, udf: Udf) -> None:
    options: dict[str, Any] = {"type": "arrow", "null_handling": "special"}
    types: list[Any] = [con.sqltype(kind) for kind in udf.argument_types]
    con.create_function(udf.name, udf, types, con.sqltype(udf.result_type), **options)
