import datetime as dt
import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

import coincide
from support import parse_csv
from support.coincidences import analyse


@pytest.fixture(scope="module")
def weather():
    """Synthetic days: the river peaks two days after heavy rain, and the wind does its own thing."""
    random = np.random.default_rng(0)
    rain = random.exponential(size=730)
    columns = {"rain": rain, "river": np.roll(rain, 2) + random.normal(0, 0.2, 730), "wind": random.normal(size=730)}
    return pd.DataFrame({"day": pd.date_range("2020-01-01", periods=730), **columns})


def test_every_layout_gives_the_counts_of_a_plain_loop(weather):
    fields = ["rain", "river", "wind"]
    marks = weather.assign(**{name: weather[name] >= weather[name].quantile(0.95) for name in fields})
    long, marked = (frame.melt("day", var_name="station") for frame in (weather, marks))
    span = (dt.date(2020, 1, 1), dt.date(2021, 12, 30))
    listed = marked[marked["value"]].assign(day=lambda frame: frame["day"].dt.date)
    expected = analyse(*(np.flatnonzero(marks[name]) for name in ("river", "rain")), 730, tolerance=1, lag=1)
    for events in [
        coincide.events(weather, time="day", fields=fields, quantile=0.95),
        coincide.events(marks, time="day", fields=fields),
        coincide.events(long, "station", "day", value="value", quantile=0.95),
        coincide.events(marked, series="station", time="day", event="value"),
        coincide.events(listed, "station", "day", span=span),
    ]:
        row = events.eca(tolerance=1, lag=dt.timedelta(days=1), focus="river").filter("series_b = 'rain'").df().iloc[0]
        assert row[list(expected)].to_dict() == pytest.approx(expected)


@pytest.fixture(scope="module")
def events(weather):
    return coincide.events(weather, time="day", fields=["rain", "river", "wind"], quantile=0.95)


def test_arrows_lead_from_cause_to_effect(events):
    network = events.network(lag=2)
    assert network.directed
    assert network.links[["source", "target"]].to_numpy().tolist() == [["rain", "river"]]
    assert network.nodes["n_events"].tolist() == [37] * 3


def test_the_plot_shows_what_was_counted(events):
    row = events.eca(lag=2, focus="river").filter("series_b = 'rain'").df().iloc[0]
    precursors, triggers = events.plot("river", "rain", lag=2).axes
    assert f"{row.precursor_rate:.2f}: {row.k_precursor} of 37" in precursors.get_title("left")
    assert [len(bars.get_segments()) for bars in triggers.collections] == [37, 0, 37 - row.k_trigger, row.k_trigger]


def test_doubts_name_the_better_test(events):
    bursts = pd.DataFrame(
        [(s, 97 * i * i % 5000 + d) for s in "ab" for i in range(20) for d in range(6)], columns=["series", "time"]
    )
    with pytest.warns(coincide.CoincideWarning, match="cluster in 'a', 'b'.*waiting_time"):
        coincide.events(bursts).eca()
    with pytest.warns(coincide.CoincideWarning, match="not rare.*shuffle"):
        events.eca(tolerance=9)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        events.eca(tolerance=1)
        events.eca(tolerance=9, test="shuffle", reps=9)


def test_bad_input(weather, events):
    attempts = {
        "Did you mean 'rain'": lambda: events.eca(focus="rian"),
        "no series 'snow'": lambda: events.plot("rain", "snow"),
        "lag cannot be": lambda: events.eca(lag=-1),
        "coin_binarize": lambda: coincide.events(weather, time="day", fields=["rain", "wind"]).eca(),
        "not both": lambda: coincide.events(weather, time="day", fields=["rain"], quantile=0.9, threshold=1),
        "not among the fields": lambda: coincide.events(weather, time="day", fields=["rain"], quantile={"snow": 0.9}),
    }
    for message, attempt in attempts.items():
        with pytest.raises(coincide.CoincideError, match=message):
            attempt()


def test_the_command(cli, weather, tmp_path):
    weather.to_csv(path := tmp_path / "weather.csv", index=False)
    flags = [path, "--time", "day", "--quantile", 0.95, "--lag", "2 days"]
    result = cli("eca", *flags, "--format", "csv", "--plot", tmp_path / "pair.svg")
    assert [parse_csv(result.out)[0][name] for name in ("series_a", "series_b")] == ["river", "rain"]
    assert "3 other columns" in result.err
    assert "<svg" in (tmp_path / "pair.svg").read_text()
    assert "1 directed link" in cli("eca", *flags, "-o", tmp_path / "net.html").err
    assert "doubtful" in cli("eca", *flags, "--tolerance", 9).err


@pytest.mark.parametrize(
    ("file", "flags", "expected"),
    [
        (
            "lilac.csv",
            "--time year --quantile 0.9 --quantile flowering_day=0.1 --side flowering_day=lower --focus flowering_day",
            [0.5, 0.5, 0.01777557, 0.01777557],
        ),
        (
            "soil.csv",
            "--time sample --fields carbon,sorghum --quantile carbon=0.05 --side lower --focus carbon",
            [0.2727273, 0.1875, 0.03824319, 0.04147892],
        ),
    ],
)
def test_the_coincalc_papers_examples(cli, shared, file, flags, expected):
    [row] = parse_csv(cli("eca", shared / "data" / file, *flags.split(), "--format", "csv").out)
    found = [float(row[name]) for name in ("precursor_rate", "trigger_rate", "p_precursor", "p_trigger")]
    assert found == pytest.approx(expected, rel=3e-7)


@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
@pytest.mark.parametrize(
    ("times", "options"),
    [
        (["202311", "202312", "202401", "202402"], {}),
        (["2023.11", "2023.12", "2024.01", "2024.02"], {}),
        ([20240130, 20240131, 20240201, 20240202], {}),
        (pd.date_range("2024-03-30", periods=4, tz="Europe/Berlin"), {"step": "1 day"}),
    ],
)
def test_a_lag_crosses_the_ends_of_months_and_missing_codes_are_no_events(times, options):
    frame = pd.DataFrame({"time": times, "a": ["5", "5", "0", "-9999.0"], "b": ["5", "0", "5", "5"]})
    events = coincide.events(frame, fields=["a", "b"], threshold=1, side="lower", na=["-9999"], **options)
    assert events.eca(lag=1, focus="a").select("n_a, k_precursor").fetchall() == [(1, 1)]


@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
def test_numpy_lengths_of_time():
    times = pd.to_datetime(["2024-01-01 00:00", "2024-01-01 00:07", "2024-01-02 00:00"])
    events = coincide.events(pd.DataFrame({"series": ["b", "a", "a"], "time": times}))
    for tolerance, count in [(np.timedelta64(10, "m"), 1), (np.timedelta64(6 * 10**10, "ns"), 0)]:
        assert events.eca(tolerance=tolerance, focus="a", test="shuffle").df()["k_precursor"].tolist() == [count]


@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
def test_several_lags_are_one_family(events, cli, weather, tmp_path):
    found = events.eca(lag=[0, 2], adjust="bonferroni", focus="river").df()
    assert found.columns[-1] == "lag"
    for lag in (0, 2):
        alone = events.eca(lag=lag, focus="river").df().set_index("series_b").sort_index()
        own = found[found["lag"] == lag].set_index("series_b").sort_index()
        assert own["p_trigger"].equals(alone["p_trigger"])
        assert list(own["q_trigger"]) == pytest.approx(list((4 * alone["p_trigger"]).clip(0, 1)))
    weather.to_csv(path := tmp_path / "w.csv", index=False)
    result = cli(
        "eca", path, "--quantile", 0.95, "--lag", "1 day,2 days", "--format", "csv", "--plot", tmp_path / "p.png"
    )
    assert [parse_csv(result.out)[0][name] for name in ("series_a", "lag")] == ["river", "2 days"]


@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
def test_rows_as_time_steps_and_a_dictionary_of_times():
    marks = pd.DataFrame({"a": [0, 1, 0, 0, 1, 0], "b": [1, 0, 0, 1, 0, 1]})
    wanted = coincide.events(marks.assign(time=range(6))).eca(lag=1).order("ALL").fetchall()
    assert wanted[0][:6] == ("a", "b", 2, 3, 2, 2)
    assert coincide.events(marks).eca(lag=1).order("ALL").fetchall() == wanted
    assert coincide.events({"a": [1, 4], "b": [0, 3, 5]}).eca(lag=1).order("ALL").fetchall() == wanted
    listed = pd.DataFrame({"code": [1, None, 2, None, None, 3], "name": list("aabbbc"), "time": [1, 4, 0, 3, 5, 2]})
    options = {"fill_down": True, "names": "name", "exclude": "c"}
    assert coincide.events(listed, "code", **options).eca(lag=1).order("ALL").fetchall() == wanted


def test_the_error_proposes_commands_that_run(cli, weather, tmp_path):
    pd.concat([weather.assign(city=city) for city in ("north", "south")]).to_csv(
        path := tmp_path / "w.csv", index=False
    )
    refusal = cli("eca", path)
    offered = [shlex.split(line) for line in re.findall(r" coincide (.*)", refusal.err)]
    assert refusal.code == 2 and "--time day --fields rain,river,wind --per city" in shlex.join(offered[0])
    assert all(parse_csv(cli(*words, "--format", "csv").out) for words in offered)


@pytest.fixture(scope="module")
def days():
    """Ten independent series of daily events."""
    random, calendar = np.random.default_rng(0), pd.date_range("2020-01-01", periods=1000)
    rows = [(f"s{i}", day) for i in range(10) for day in calendar[random.choice(1000, 50, replace=False)]]
    return pd.DataFrame(rows, columns=["series", "time"])


@pytest.mark.slow
def test_days_as_timestamps_are_days(days, cli, tmp_path):
    expected = coincide.events(days.assign(time=days["time"].dt.date)).eca(tolerance=1).order("ALL").df()
    assert expected["q_precursor"].min() > 0.05
    strays = days.assign(time=days["time"] + pd.to_timedelta(np.where(days.index < 3, 1234, 0), "s"))
    for frame, note in [
        (days, "grid of 1 day, which is taken as the step. `step`"),
        (days.assign(time=days["time"].dt.tz_localize("America/New_York")), "grid of 1 day"),
        (strays, r"grid of 1 day.*between its points \(3\)"),
    ]:
        with pytest.warns(coincide.CoincideWarning, match=note):
            assert coincide.events(frame).eca(tolerance="1 day").order("ALL").df().equals(expected)
        frame.to_csv(path := tmp_path / "days.csv", index=False)
        rows = parse_csv(cli("eca", path, "--tolerance", "1 day", "--format", "csv").out)
        assert sorted(float(row["p_trigger"]) for row in rows) == pytest.approx(sorted(expected["p_trigger"]))
    with pytest.warns(coincide.CoincideWarning) as notes:
        assert coincide.events(days).network(tolerance="1 day", test="shuffle", reps=99).links.empty
    assert any("grid of 1 day" in str(note.message) for note in notes)


@pytest.mark.parametrize(
    ("step", "words"), [("15min", "15 minutes"), ("7D", "7 days"), ("QS", "3 months"), ("250ms", "0.25 seconds")]
)
def test_the_note_names_the_step(step, words):
    times = pd.date_range("2000-01-01", periods=100, freq=step)
    with pytest.warns(coincide.CoincideWarning, match=f"grid of {words},"):
        coincide.events({"a": times[::7], "b": times[::11]}).eca()


def test_a_note_when_dates_are_many_but_no_grid(days):
    seconds = np.random.default_rng(1).integers(0, 86400, len(days)) * (days["series"] > "s1")
    with pytest.warns(coincide.CoincideWarning, match="of 's0', 's1' keep a beat of 1 day.*`step`"):
        coincide.events(days.assign(time=days["time"] + pd.to_timedelta(seconds, "s"))).eca(tolerance="1 day")
