"""The `report` command."""

from pathlib import Path
from typing import Any

import coincide
from coincide._cli import terminal
from coincide._cli.baskets import READING_FLAGS, ROLE_FLAGS, File, basket_options
from coincide._cli.flag_help import FLAGS
from coincide._cli.flags import split_commas, take, with_flags
from coincide._cli.output import protect_input
from coincide._output.report.objects import require_page

_OWN_FLAGS = dict.fromkeys(["title", "baseline", "test", "groups", "min_item_count", "max_items", "only_items"])


@with_flags(
    {**READING_FLAGS, **_OWN_FLAGS, **ROLE_FLAGS, "table": None, "output": Path("report.html")},
    "coin_partners",
    "coin_compare",
    output=FLAGS["output"]._replace(help="The page to write."),
    table=FLAGS["from_table"]._replace(help="The same as --from-table."),
    title=FLAGS["title"]._replace(panel="Output", help="The report's title."),
    per=FLAGS["field"]._replace(help="Also say what changed between two values of this column."),
)
def report(file: File, **options: Any) -> None:
    """Write the main findings in plain words, with a search and a map, as one page to send on."""
    output, table, own = options.pop("output"), options.pop("table"), take(options, _OWN_FLAGS)
    require_page(output)
    protect_input(output, file, *(options["lookup"] or ()))
    if options["amount"]:
        terminal.report("Note", "The report shows no amounts. For those, use partners --amount COLUMN --rank-by amount")
    if len(own["groups"] or ()) == 1:
        own["groups"] = split_commas(own["groups"])
    made = terminal.with_progress(lambda: coincide.baskets(file, **basket_options(options, table)).report(**own))
    terminal.report("Found", repr(made))
    terminal.report("Wrote", str(made.save(output)))
