"""The `report` command."""

from pathlib import Path
from typing import Any

import coincide
from coincide._analyses.baskets import open_baskets
from coincide._analyses.events import open_events
from coincide._analyses.pair_data import BasketData
from coincide._analyses.reports.events import event_report
from coincide._base.errors import CoincideError, noting, quietly, warn
from coincide._cli import terminal
from coincide._cli.baskets import READING_FLAGS, ROLE_FLAGS, File, basket_options
from coincide._cli.eca import by_field
from coincide._cli.flag_help import FLAGS
from coincide._cli.flags import keyword_defaults, split_commas, take, with_flags
from coincide._cli.output import protect_input
from coincide._input.guessing.kinds import EXTREME, as_events, as_survey, is_diary
from coincide._input.layout import flag
from coincide._input.reading.options import ReadOptions
from coincide._output.report.objects import Report, require_page

_OWN_FLAGS = dict.fromkeys(["kind", "title", "baseline", "test", "groups", "min_item_count", "max_items", "only_items"])
_EVENT_FLAGS = dict.fromkeys(["time", "series", "event", "value", "quantile", "side", "tolerance", "lag", "season"])


@with_flags(
    {**READING_FLAGS, **_OWN_FLAGS, **ROLE_FLAGS, **_EVENT_FLAGS, "table": None, "output": Path("report.html")},
    "coin_partners",
    "coin_compare",
    "coin_eca",
    output=FLAGS["output"]._replace(help="The page to write."),
    table=FLAGS["from_table"]._replace(help="The same as --from-table."),
    title=FLAGS["title"]._replace(panel="Output", help="The report's title."),
    kind=FLAGS["shape"]._replace(
        panel="Output", help="shop, sites, survey or events. It is taken from the data if not given."
    ),
    per=FLAGS["field"]._replace(help="Also say how the values of this column differ."),
)
def report(file: File, **options: Any) -> None:
    """Write the main findings in plain words and pictures, as one page to send on."""
    output, table = options.pop("output"), options.pop("table")
    own, of_events = take(options, _OWN_FLAGS), {n: v for n, v in take(options, _EVENT_FLAGS).items() if v is not None}
    require_page(output)
    protect_input(output, file, *(options["lookup"] or ()))
    if len(own["groups"] or ()) == 1:
        own["groups"] = split_commas(own["groups"])
    changed = {name for name, value in options.items() if value != READING_FLAGS.get(name)}
    options = basket_options(options, table)

    def made() -> tuple[str, Report]:
        data = open_baskets(file, None, options)
        is_open = not any(own[name] for name in own.keys() - {"title", "test"}) and not changed & ROLE_FLAGS.keys()
        kind = own.pop("kind") or ("events" if of_events else _other_kind(data, is_open))
        if kind == "events":
            return kind, _of_events(
                file,
                data,
                {name: options[name] for name in options if name in changed or name == "table"},
                own,
                of_events,
            )
        for name in of_events:
            raise CoincideError(f"{flag(name)} is about events, and does not go with --kind {kind}. Leave one out.")
        page = coincide.Baskets(data).report(kind=kind, **own)
        return page._kind, page

    try:
        kind, page = terminal.with_progress(made)
    except CoincideError as error:
        raise CoincideError(str(error).replace(" coincide pairs ", " coincide report ")) from error
    terminal.report("Kind", f"{kind}. --kind chooses another.")
    terminal.report("Found", repr(page))
    terminal.report("Wrote", str(page.save(output)))


def _other_kind(data: BasketData, may_be_events: bool) -> str | None:
    """For a table that is not best read as baskets, and whose layout was not given."""
    try:
        with quietly():
            data.with_layout().read({}).require_pairs()
    except CoincideError as error:
        sample = data.sample()
        if sample and len(sample.shapes) > 2:
            if as_survey(sample):
                return "survey"
            if len(as_events(sample) or ()) > 1 or (
                as_events(sample) and all(c.are_binary or c.are_dates for c in sample.columns)
            ):
                return "events"
            if as_events(sample) and sample.columns[0].are_dates:
                raise CoincideError(
                    "This is one list of events, and a report needs two series at least. Name a column that sorts the "
                    "events with --series. --derive can make one: --derive 'large=COLUMN >= 7' --series large"
                ) from error
        raise
    sample = data.sample()
    return "events" if may_be_events and sample and len(sample.shapes) > 2 and is_diary(sample) else None


def _of_events(
    file: str, data: BasketData, options: dict[str, Any], own: dict[str, Any], given: dict[str, Any]
) -> Report:
    layout, notes = keyword_defaults(coincide.events), list(data.opening_notes)
    reading, asked = (
        take(options, ReadOptions.__annotations__),
        take(given, ["tolerance", "lag", "season"]) | take(own, ["title", "test"]),
    )
    given |= take(options, ["per", "fields", "threshold", "ignore", "exclude", "names", "fill_down"])
    for name in (*options, *(name for name in own if own[name] is not None)):
        raise CoincideError(f"{flag(name)} is about baskets, and these are events. Leave it out, or give --kind.")
    given |= {name: by_field(given[name]) for name in ("quantile", "side") if name in given}
    asked |= {
        "season": split_commas(asked.get("season")),
        "lag": split_commas([asked["lag"]]) if "lag" in asked else None,
    }
    with noting(notes):
        if (
            given.keys() <= {"time", "per", "ignore", "exclude"}
            and (sample := data.sample())
            and (found := as_events(sample))
        ):
            if derived := found.pop("derive", None):
                reading["derive"] = [
                    *(reading.get("derive") or ()),
                    *(f"{name}={sql}" for name, sql in derived.items()),
                ]
                warn(
                    f"Each measurement gives two series of events: its highest {EXTREME:.0%} and its lowest "
                    f"{EXTREME:.0%}."
                )
            given = found | given
        events = open_events(file, None, layout | given, reading)
    return event_report(events, asked, Path(file).name, notes)
