import csv
import datetime as dt
import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coincide import CoincideError

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")

LINES = st.lists(
    st.tuples(
        st.sampled_from(["007", "7", "A1", "12"]),
        st.sampled_from(["café", "tea, green", 'a "b"', "NA", "x;y", "whole milk", "=1+1"]),
        st.integers(-(10**7), 10**7).map(lambda cents: cents / 100),
        st.dates(dt.date(1970, 1, 1), dt.date(2060, 1, 1)),
    ),
    min_size=2,
    max_size=12,
)


@given(
    LINES,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%b %d, %Y", "%Y/%m/%d"]),
    st.sets(st.sampled_from(["title", "sep", "gzip", "blank", "spaces", "comma", "thousands", "quoted", "bare"])),
)
def test_one_table_in_many_forms(read, either_reader, lines, delimiter, encoding, end, day, traits):
    text, pad = io.StringIO(), " " * ("spaces" in traits)
    text.write(f"sep={delimiter}{end}" * ("sep" in traits) + f"Sales report{end}{end}" * ("title" in traits))
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=int("quoted" in traits))
    names = ["column1", "column2", "column3", "column4"] if "bare" in traits else ["basket", "item", "price", "day"]
    if "bare" not in traits:
        writer.writerow([pad + name.upper() for name in names])
    for basket, item, price, date in lines:
        number = f"{price:,.2f}" if "thousands" in traits else f"{price:.2f}"
        number = number.translate(str.maketrans(".,", ",.")) if "comma" in traits else number
        writer.writerow([basket + pad, pad + item, number + pad, date.strftime(day)])
        text.write((delimiter * 3 + end) * ("blank" in traits))
    data = text.getvalue().encode(encoding)
    source = read(gzip.compress(data) if "gzip" in traits else data, dates="dmy")
    assert source.typed(labels=names[:2], numbers=[names[2]], times=[names[3]]).sample() == lines


@given(
    st.binary(max_size=200) | st.text('ab1,;\t"\n\r .é', max_size=60).map(str.encode),
    st.sampled_from([b"", b"", b"", b"\xff\xfe", b"\x1f\x8b", b"PAR1", b"PK\x03\x04", b"$FL2", b"12345678DUCK\0"]),
    st.sampled_from(["csv", "csv", "dat", "json", "dta"]),
)
def test_random_bytes_are_read_or_refused(read, either_reader, data, start, ending):
    try:
        source = read(start + data, f"data.{ending}")
        count = len(source.as_lists().sample())
        first = next(iter(source.columns))
        assert len(source.typed(labels=[first]).sample()) == count
        source.typed(times=[first])
    except CoincideError as error:
        assert str(error)
