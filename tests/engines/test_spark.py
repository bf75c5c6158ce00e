import shutil

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import coincide
from support import thorough
from support.parity import CASES, COLUMNS, assert_same, lines
from support.spark import local_cluster

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.fixture(scope="module")
def spark(require, tmp_path_factory):
    require(shutil.which("java"), "Java 17")
    # Tiny data: compiling each stage, and planning it again as it runs, would be nearly all of the time.
    quick = {"spark.sql.codegen.wholeStage": "false", "spark.sql.codegen.factoryMode": "NO_CODEGEN"}
    quick |= {f"spark.{role}.extraJavaOptions": "-XX:TieredStopAtLevel=1" for role in ("driver", "executor")}
    session = local_cluster(tmp_path_factory.mktemp("spark"), **quick)
    yield session
    session.stop()


def on_spark(spark, frame):
    return spark.createDataFrame(pa.Table.from_pandas(frame, preserve_index=False))


@pytest.fixture(scope="module")
def both(spark):
    return coincide.baskets(on_spark(spark, lines()), **COLUMNS), coincide.baskets(lines(), **COLUMNS)


def compare(both, method, *arguments, **options):
    remote, local = (getattr(data, method)(*arguments, **options) for data in both)
    assert type(remote).__module__.startswith("pyspark")
    assert_same(remote.columns, remote.collect(), local)
    return remote


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options"),
    [
        pytest.param("items", {"per": "store", "present": "qty"}, marks=thorough),
        pytest.param("occurrences", {"quantity": "qty"}, marks=thorough),
        pytest.param(
            "pairs",
            {**CASES[1], "alternative": "two-sided", "measures": ["llr", "conditional_degree", "probable_degree"]},
            marks=thorough,
        ),
        pytest.param("pairs", {**CASES[2], "adjust": "holm"}, marks=thorough),
        pytest.param("partners", {"max_q": 0.9, "per": "Store", "top": 2}, marks=thorough),
        pytest.param("partners", {"max_q": 0.9, "present": "qty", "baseline": "independence"}, marks=thorough),
        pytest.param("compare", {"per": "Store", "groups": ["y", "x"], "min_count": 3}, marks=thorough),
        pytest.param("pairs", {"amount": "w", "present": "qty", "measures": ["expected"]}, marks=thorough),
        pytest.param("compare", {"per": "Store", "against": "rest", "weight": "w", "max_items": 3}, marks=thorough),
        pytest.param("itemsets", {"per": "Store", "min_support": 0.1, "focus": ["tea"], "max_size": 3}, marks=thorough),
        pytest.param("rules", {"min_confidence": 0.3, "measures": ["zhang"]}, marks=thorough),
        ("affinity", {**CASES[3], "all_intervals": True, "level": 0.9}),
    ],
)
def test_baskets_equal_duckdb(both, method, options):
    compare(both, method, **options)


@thorough
def test_a_network_equals_duckdb(both):
    remote, local = (data.network("lift > 1 AND alpha_low < 0", max_links=5) for data in both)
    pd.testing.assert_frame_equal(remote.links, local.links)
    assert remote.omitted == local.omitted


@pytest.mark.slow
def test_bad_input(both):
    with pytest.raises(coincide.CoincideError, match="more than max_pairs"):
        both[0].counts(max_pairs=3)
    with pytest.raises(coincide.CoincideError, match="level cannot be"):
        both[0].affinity(level=3)
    with pytest.raises(coincide.CoincideError, match="one machine"):
        both[0].shuffled()
    with pytest.raises(coincide.CoincideError, match="kind 'closed' does not run on Spark"):
        both[0].itemsets(kind="closed")


@pytest.mark.slow
def test_the_printed_query_equals_duckdb(spark, both):
    on_spark(spark, lines()).createOrReplaceTempView("orders")
    result = spark.sql(coincide.to_sql("orders", **COLUMNS, dialect="spark", analysis="metrics", **CASES[2]))
    assert_same(result.columns, result.collect(), both[1].metrics(**CASES[2]))


@pytest.mark.slow
def test_scalar_functions_in_spark_sql(spark, con):
    coincide.load(spark)
    select = """
        SELECT coin_lift(a, b, c, n) AS lift, coin_log10_p(a, b, c, n) AS p,
            coin_p_value(a, b, c, n, test => 'haberman') AS h,
            coin_alpha_interval(a, b, c, n, level => 0.9).low AS low, coin_eca_p(2, 18, 6, 1, n) AS eca
        FROM (VALUES (35, 50, 70, 150), (5, 5, 9, 9), (61, 17554, 156, 101794), (NULL, 1, 1, 2)) AS t(a, b, c, n)
        ORDER BY n
    """
    remote = spark.sql(select).collect()
    for found, expected in zip(remote, con.execute(select).fetchall(), strict=True):
        assert tuple(found) == tuple(value and pytest.approx(value) for value in expected)
    with pytest.raises(Exception, match="Impossible counts"):
        spark.sql("SELECT coin_alpha(id + 9, 2, 2, 4) FROM range(1)").collect()


@pytest.fixture(scope="module")
def steps():
    rows = [
        (s, t, None if (t * t + s) % 17 == 0 else (t * (s + 2) + t // 7) % 5 == 0) for s in range(3) for t in range(70)
    ]
    frame = pd.DataFrame(rows, columns=["series", "t", "hot"]).astype({"hot": "boolean"})
    return frame.assign(day=[day.date() for day in pd.Timestamp("2020-01-01") + pd.to_timedelta(frame["t"], "D")])


@thorough
def test_time_steps_equal_duckdb(spark, steps):
    both = [coincide.events(data, time="day", event="hot") for data in (on_spark(spark, steps), steps)]
    compare(both, "eca", tolerance="2 days", lag=1, test="shuffle", reps=50)


@thorough
def test_events_equal_duckdb(spark, steps):
    listed = steps[steps["hot"].fillna(False)].assign(time=lambda frame: frame["t"] / 10)
    both = [coincide.events(data, span=[0, 8]) for data in (on_spark(spark, listed), listed)]
    compare(both, "eca", tolerance=0.2, centered=True)
    timed = listed.assign(time=pd.Timestamp("2020-01-01") + pd.to_timedelta(listed["t"], "h"))
    both = [coincide.events(data) for data in (on_spark(spark, timed), timed)]
    compare(both, "eca_events", 0, 1, tolerance="2 hours", given=2, given_tolerance="3 hours")


@thorough
def test_the_grid_of_events_equals_duckdb(spark):
    """No gap, and no difference of two, is the step of 3 hours: only their common divisor shows it."""
    hours = [3 * (31 * (t // 3) + (0, 6, 16)[t % 3]) for t in range(40)]
    times = pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(hours, "h")
    listed = pd.DataFrame({"series": [t % 2 for t in range(40)], "time": times})
    both = [coincide.events(data) for data in (on_spark(spark, listed), listed)]
    with pytest.warns(coincide.CoincideWarning, match="grid of 3 hours"):
        compare(both, "eca", tolerance="20 hours")


@pytest.mark.slow
def test_without_ansi_mode_and_beside_a_column_that_duckdb_lacks(spark):
    spark.conf.set("spark.sql.ansi.enabled", "false")
    try:
        frame = spark.sql("""
            SELECT *, INTERVAL 1 YEAR AS odd, 2e12 AS heavy, 'maybe' AS unsure
            FROM VALUES (1, 'a', 'Y'), (1, 'b', 'Y'), (2, 'a', 'N') AS t(basket, item, seen)
        """)
        assert list(map(tuple, coincide.baskets(frame, present="seen").counts().collect())) == [("a", "b", 1, 1, 1, 2)]
        for options, message in [({"weight": "heavy"}, "beyond 1e12"), ({"present": "unsure"}, "holds 'maybe'")]:
            with pytest.raises(coincide.CoincideError, match=message):
                coincide.baskets(frame, **options).counts()
        assert spark.conf.get("spark.sql.ansi.enabled") == "false"
    finally:
        spark.conf.unset("spark.sql.ansi.enabled")


def test_spark_connect_is_refused_at_once():
    frame = type("DataFrame", (), {"__module__": "pyspark.sql.connect.dataframe"})()
    with pytest.raises(coincide.CoincideError, match="Spark Connect is not supported"):
        coincide.baskets(frame)


@thorough
def test_the_baseline_kish_and_across_equal_duckdb(both):
    compare(both, "pairs", baseline="basket_size", per="Store", min_count=0, alternative="less")
    compare(both, "affinity", baseline="basket_size", max_items=4)
    compare(both, "pairs", weight="w", across="kind")


@thorough
def test_size_classes_strata_and_customers_equal_duckdb(spark):
    random = np.random.default_rng(5)
    basket, item = np.nonzero(random.random((2600, 6)) < random.random((2600, 1)))
    sales = pd.DataFrame(
        {"basket": basket, "item": item, "late": basket > 2450, "till": basket % 2, "w": 1 + basket % 3 / 4}
    )
    sales["who"] = pd.Series(basket % 41, dtype="Int64").mask(basket % 7 == 0)
    both = [coincide.baskets(data) for data in (on_spark(spark, sales), sales)]
    compare(both, "pairs", baseline="size_class", within="late", customer="who")
    compare(both, "pairs", within=["late", "till"], test="cmh", weight="w", measures=["lift", "mh_odds_ratio"])
    with pytest.raises(coincide.CoincideError, match="has lines that differ in the column of within"):
        coincide.baskets(on_spark(spark, sales.assign(till=item))).pairs(within="till")


@thorough
def test_substitutes_and_the_baskets_behind_them_equal_duckdb(spark):
    sales = (
        coincide.demo_orders()
        .query("order_id <= 500")
        .astype({"customer_id": object, "product": object, "store": object})
    )
    both = [coincide.baskets(data, "order_id", "product") for data in (on_spark(spark, sales), sales)]
    compare(both, "substitutes", customer="customer_id", baseline="independence", max_q=0.9, max_items=12)
    compare(both, "baskets_with", ["pasta", "basil"], without="garlic")


def test_shuffles_are_refused_by_name(both):
    with pytest.raises(coincide.CoincideError, match="test 'shuffle' does not run on Spark"):
        both[0].pairs(test="shuffle")
    with pytest.raises(coincide.CoincideError, match="c_score does not run on Spark"):
        both[0].c_score()


def test_a_season_is_refused_by_name(spark, steps):
    with pytest.raises(coincide.CoincideError, match="season does not run on Spark"):
        coincide.events(on_spark(spark, steps), time="day", event="hot").eca(season="weekday")
