"""Rules for a column a question."""

from coincide._input.guessing.evidence import Odds, Readings, Sample, rule
from coincide._input.guessing.matrix import is_matrix
from coincide._input.guessing.options import option_groups


@rule("the fields hold answers, and no marks")
def worded_fields(sample: Sample) -> Readings:
    fields = [column for column in sample.columns if column.name in sample.fields]
    if sample.fields and not (is_matrix(fields) and all(column.are_marks for column in fields)):
        yield sample.reading(Odds.NAMED, "survey")


@rule("most columns of a statistics package's file hold labelled answers")
def labelled_answers(sample: Sample) -> Readings:
    worded = sum(column.is_question and not column.are_marks for column in sample.columns)
    if sample.source.format in ("SPSS", "Stata") and 2 * worded > len(sample.columns) > 2:
        yield sample.reading(Odds.LIKELY, "survey")


@rule("several columns are the options of one question")
def select_all(sample: Sample) -> Readings:
    groups = option_groups(sample.columns, sample.source.labels).values()
    if any(len(group) > 1 and all(option.is_spelled_out for option in group) for group in groups):
        yield sample.reading(Odds.NAMED, "survey")


@rule("several columns have a few answers each")
def few_answers(sample: Sample) -> Readings:
    if sum(column.is_question for column in sample.columns) > 1:
        yield sample.reading(Odds.POSSIBLE, "survey")


RULES = (worded_fields, labelled_answers, select_all, few_answers)
