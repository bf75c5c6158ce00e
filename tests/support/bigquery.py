"""Runs BigQuery's SQL on ZetaSQL's reference engine."""

from zetasql.api import CatalogBuilder, PreparedQuery, TableBuilder, create_table_content
from zetasql.types import AnalyzerOptions, LanguageOptions, TypeKind, ZetaSQLBuiltinFunctionOptions

KINDS = {"i": TypeKind.TYPE_INT64, "f": TypeKind.TYPE_DOUBLE, "O": TypeKind.TYPE_STRING}
FIELDS = ("int64_value", "double_value", "string_value", "bool_value")


def on_zetasql(query, name, frame):
    """The columns and rows of a query over one table."""
    table, language = TableBuilder(name), LanguageOptions.maximum_features()
    for column in frame:
        table.add_column(column, KINDS[frame[column].dtype.kind])
    functions = ZetaSQLBuiltinFunctionOptions(language_options=language)
    catalog = CatalogBuilder("db").add_table(table.build()).with_builtin_functions(functions).build()
    content = create_table_content(frame.astype(object).where(frame.notna(), None).to_numpy().tolist())
    builder = PreparedQuery.builder().set_sql(query).set_catalog(catalog).set_table_content({name: content})
    with builder.set_analyzer_options(AnalyzerOptions(language_options=language)).prepare() as prepared:
        rows = prepared.execute().content.table_data.row
        return [column.name for column in prepared.columns], [list(map(value_of, row.cell)) for row in rows]


def value_of(cell):
    return next((value for field in FIELDS if (value := getattr(cell, field)) is not None), None)
