"""Rules that leave no doubt. The first that speaks decides."""

from coincide._input.guessing.columns import columns_of
from coincide._input.guessing.evidence import Odds, Readings, Sample, rule


@rule("it is an array")
def array(sample: Sample) -> Readings:
    if sample.source.triplets is not None:
        yield sample.reading(Odds.NAMED, "matrix")


@rule("the options or the format say so")
def given(sample: Sample) -> Readings:
    if sample.shapes in (["lists"], ["survey"]) or (sample.layout.basket and sample.layout.item):
        yield sample.reading(Odds.NAMED, sample.shapes[0])


@rule("the lines differ in length")
def ragged(sample: Sample) -> Readings:
    if sample.source.is_ragged and "lists" in sample.shapes:
        yield sample.reading(Odds.NAMED, "lists")


@rule("two columns are called basket and item")
def usual_names(sample: Sample) -> Readings:
    names = [name for name in sample.free if name.lower() in ("basket", "item")]
    is_open = "long" in sample.shapes and not sample.layout.basket and not sample.layout.item
    if is_open and len(names) == 2 and all(c.filled or not c.values for c in columns_of(sample.source, names)):
        yield sample.reading(Odds.NAMED, "long", basket=["basket"], item="item")


RULES = (array, given, ragged, usual_names)
