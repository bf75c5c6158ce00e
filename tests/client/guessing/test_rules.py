"""Each rule alone: a table on which it speaks, and a near one on which it is silent."""

import pytest

from coincide._base.errors import quietly
from coincide._input.guessing import certain, lists, long, matrix, survey
from coincide._input.guessing.evidence import Odds, Sample
from coincide._input.guessing.names import is_called
from coincide._input.layout import Layout
from coincide._input.source import Source

TRIPS = "1,a,x 1,b,x 2,a,y 2,c,y 3,b,y 3,c,y 4,a,x 4,b,x"
BASKET = Layout(basket=["k"])
RULES = [
    (certain.ragged, "a,b,c a b,c c,a,b,d", "a,b c,d e,f", {}, Odds.NAMED),
    (certain.usual_names, "basket,item 1,a 1,b", "basket,item 1, 2,", {"item": "item"}, Odds.NAMED),
    (long.named_basket, f"InvoiceNo,v,w {TRIPS}", f"disorder,v,w {TRIPS}", {"basket": ["InvoiceNo"]}, Odds.NAMED),
    (long.first_of_two, "k,v 1,a 1,b 2,a", "k,v,w 1,a,x 1,b,x", {"basket": ["k"]}, Odds.LIKELY),
    (long.grouped_id, f"k,v,w {TRIPS}", f"year,v,w {TRIPS}", {"basket": ["k"]}, Odds.LIKELY),
    (long.order_lines, "k,item_name,qty #1,a,1 #2,b,1", "k,item_name,x #1,a,1 #2,b,1", {"basket": ["k"]}, Odds.LIKELY),
    (
        long.code_and_date,
        "k,d,v 7,2024-01-02,a 9,2024-01-02,b",
        f"k,v,w {TRIPS}",
        {"basket": ["k", "d"]},
        Odds.POSSIBLE,
    ),
    (long.other_keys, "k,v,w 7,a,x 9,b,y 7,c,z", "k,v,w p,a,x q,b,y p,c,z", {"basket": ["k"]}, Odds.POSSIBLE),
    (matrix.marks, "id,a,b p,1,0 q,0,1", "id,a,b p,u,0 q,v,1", {"id": "id"}, Odds.LIKELY),
    (lists.list_cells, "k,v 1,[a] 2,[b]", "k,v 1,[a] 2,b", {"field": "v"}, Odds.NAMED),
    (lists.whole_lines, "7 8 7", "k,v 1,a 2,b", {}, Odds.LIKELY),
    (lists.padded_rows, "i1,i2,i3 a,b, b,, c,a,b", "i1,i2,i3 a,,b b,, c,a,b", {}, Odds.NAMED),
    (lists.spaced_words, "a~b a b~c", "a b a", {"sep": " "}, Odds.POSSIBLE),
    (lists.separated_cells, "k,v 1,a;b 2,b;c", "k,v 1,a;b 2,c;d", {"field": "v", "sep": ";"}, Odds.NAMED),
    (survey.select_all, "id,Q~-~Bus,Q~-~Car 1,Bus, 2,,Car", "id,Q~-~Bus,Q~-~Car 1,x, 2,,x", {}, Odds.NAMED),
    (survey.few_answers, "p,q a,x b,y a,y", "p,q a,x b,y c,z", {}, Odds.POSSIBLE),
]
WITH_OPTIONS = [
    (certain.given, Layout(basket=["k"], item="v"), BASKET),
    (matrix.asked_for, Layout(transpose=True), Layout()),
    (survey.worded_fields, Layout(fields=["v"]), Layout()),
]
ITEMS = [
    (long.second_of_two, "k,v 1,a 1,b", f"k,v,w {TRIPS}", "v"),
    (long.named_item, f"k,sku,w {TRIPS}", f"k,description,product {TRIPS}", "sku"),
    (long.varied_words, f"k,v,w {TRIPS}", "k,v,w 1,a,x 1,a,x 2,b,y 2,b,y", "v"),
]


@pytest.fixture
def sample(tmp_path):
    def of(text, layout=None):
        (path := tmp_path / f"{abs(hash(text))}.csv").write_text(text.replace(" ", "\n").replace("~", " ") + "\n")
        with quietly():
            return Sample(Source(path), layout or Layout())

    return of


@pytest.mark.parametrize(("rule", "speaks", "silent", "options", "odds"), RULES, ids=[row[0].__name__ for row in RULES])
def test_a_rule(sample, rule, speaks, silent, options, odds):
    found = next(iter(rule(sample(speaks))))
    assert found.odds == odds and len(found.reasons) == 1
    assert {name: getattr(found.layout, name) for name in options} == options
    assert list(rule(sample(silent))) == []


@pytest.mark.parametrize(("rule", "speaks", "silent"), WITH_OPTIONS)
def test_a_rule_on_the_options(sample, rule, speaks, silent):
    assert [found.odds for found in rule(sample(f"k,v,w {TRIPS}", speaks))] == [Odds.NAMED]
    assert list(rule(sample(f"k,v,w {TRIPS}", silent))) == []


@pytest.mark.parametrize(("rule", "speaks", "silent", "item"), ITEMS)
def test_a_rule_on_the_item(sample, rule, speaks, silent, item):
    for text, wanted in ((speaks, [item]), (silent, [])):
        seen = sample(text, BASKET)
        assert [found.layout.item for found in rule(seen, seen.reading(Odds.NAMED, "long"))] == wanted


@pytest.mark.parametrize(
    ("role", "called", "not_called"),
    [
        ("item", ["StockCode", "Product ID", "tags"], ["stock", "stage", "production"]),
        ("of an item", ["Lineitem name", "scientificName", "hash_tag"], ["stage", "password", "terminal", "in stock"]),
        ("row", ["ID No", "RespondentID", "site"], ["squid", "orchid", "Lipid"]),
        ("trait", ["Depth (m)", "lat"], ["Date palm", "platypus"]),
    ],
)
def test_names_match_by_whole_words(role, called, not_called):
    assert [name for name in called + not_called if is_called(name, role)] == called
