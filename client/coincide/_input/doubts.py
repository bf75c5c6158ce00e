"""What happens when no reading stands out, or the chosen one gives no pairs: others are tried, and offered."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coincide._base.errors import CoincideError, warn
from coincide._base.roles import Roles, role_columns
from coincide._base.sql import identifier, texts
from coincide._input.guessing.columns import columns_of
from coincide._input.guessing.evidence import FIRST_COLUMNS, Odds, Reading, Sample
from coincide._input.guessing.matrix import are_measurements
from coincide._input.guessing.names import is_called
from coincide._input.guessing.weighing import chosen, readings
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._input.proposals import described, flags, offered, proposal, working
from coincide._input.reading.options import BATCH_CELLS, SAMPLE_ROWS
from coincide._input.shapes.lines import shaped
from coincide._input.source import Source

OFTEN = 0.2  # the share of items that hold a sign, if it may stand between several
FEW_LINES = 5  # too few for a lack of pairs to show a wrong guess
_NO_WAY = (
    " No likely reading gives a basket with two items. Name the columns with --basket and --item, or give --shape."
)


def sample_of(source: Source, layout: Layout, roles: Roles) -> Sample:
    taken = {name.strip().lower() for name in role_columns(roles)}
    return Sample(source, layout, [name for name in source.columns if name.lower() in taken])


def layout_options(layout: Layout, roles: Roles) -> dict[str, object]:
    """A shape is named only where the other options leave it open."""
    is_implied = len(replace(layout, shape=None).possible_shapes()) == 1 if layout.basket or layout.field else False
    return {**vars(layout), "shape": None if is_implied else layout.shape, **roles, "quantity": None}


def decided_by_trial(sample: Sample, found: Sequence[Reading], roles: Roles) -> Reading:
    """The reading that stands out among those that work, or else an error that offers them."""
    source = sample.source
    runs = _that_work(source, found, roles)
    if best := chosen(runs):
        return best
    if are_measurements(sample) and runs:
        raise CoincideError(_of_measurements(sample))
    runs = [reading for reading in runs if reading.odds > Odds.REMOTE] or runs
    is_tie = sum(reading.odds > Odds.POSSIBLE for reading in runs) > 1
    doubt = "The table could be read in more than one way." if is_tie else "Cannot tell how the baskets are laid out."
    raise CoincideError(f"{doubt} {described(source)}{_offer(source, runs, roles) or _NO_WAY}")


def _of_measurements(sample: Sample) -> str:
    source, (first, *rest) = sample.source, sample.columns
    ways = [("classes of each number, as in a survey", proposal(source, "pairs", {"shape": "survey", "bins": "*=3"}))]
    if first.is_unique and (first.are_dates or first.is_called("step")):
        options = {"time": first.name, "fields": ",".join(column.name for column in rest), "quantile": 0.9}
        ways.insert(0, ("events: the highest tenth of each series", proposal(source, "eca", options)))
    ways.append(("any number is present", proposal(source, "pairs", {"shape": "matrix"})))
    return f"The columns hold measurements, which say nothing of presence.{offered(ways, source)}"


def _has_pairs(source: Source, lines: Lines) -> bool:
    keys = ", ".join(map(identifier, filter(None, [*(texts(lines.columns["basket"]) or ()), lines.columns.get("per")])))
    item, present = identifier(lines.columns["item"]), "present" in source.db.columns(f"FROM {lines.table}")
    held = f"FROM {lines.table} WHERE {item} IS NOT NULL{' AND _coin_is_present(present)' * present}"
    several = f"GROUP BY {keys} HAVING count(DISTINCT {item}) > 1 LIMIT 1"
    return any(source.db.rows(f"SELECT 1 FROM ({rows}) {several}") for rows in (f"{held} LIMIT 20000", held))


def _that_work(source: Source, found: Sequence[Reading], roles: Roles) -> list[Reading]:
    """Trials have a budget. A long table is tried on its first rows, and a wide one not at all."""
    if len(source.columns) > FIRST_COLUMNS:
        return working(found, lambda _: True)
    rows = len(source.sample(list(source.columns)[:1]))
    head = source.head() if rows >= SAMPLE_ROWS - 3 or rows * len(source.columns) >= BATCH_CELLS * 0.9 else source

    def works(reading: Reading) -> bool:
        layout = reading.layout
        if head is not source and layout.shape == "lists" and not layout.field:
            return reading.odds > Odds.REMOTE
        # The lines of a basket may lie far apart, so what the names say is offered all the same.
        return _has_pairs(head, shaped(head, layout, roles)) or (head is not source and reading.odds == Odds.NAMED)

    return working(found, works)


def _offer(source: Source, found: Sequence[Reading], roles: Roles) -> str:
    ways = ((layout.in_words, proposal(source, "pairs", layout_options(layout, roles))) for layout, _, _ in found)
    return offered(ways, source)


def require_pairs(source: Source, layout: Layout, roles: Roles, lines: Lines, was_guessed: bool) -> None:
    """No pair at all is a fair result for data that has none. For a file, it mostly means a wrong reading."""
    if _has_pairs(source, lines):
        return
    [(rows, items)] = source.db.rows(f"SELECT count(*), count({identifier(lines.columns['item'])}) FROM {lines.table}")
    if not items and source.options.get("rows"):
        raise CoincideError(f"No row with an item meets --rows {source.options['rows']!r}. Loosen that condition.")
    why = "Each basket has one item at most, so there are no pairs."
    if rows and not items:
        column = layout.field or layout.item
        cause = f": {column!r} has no values" if column and not layout.exclude else ""
        why = f"No row has an item{cause}, so there are no pairs."
    offer = _offer(source, _that_work(source, [*_other_readings(source, layout, roles, lines)], roles), roles)
    if offer or (rows and not items) or (source.given and was_guessed and rows >= FEW_LINES):
        raise CoincideError(f"{why} The data was read as {flags(source, layout_options(layout, roles))}.{offer}")
    if rows and source.given:
        warn(why)


def _other_readings(source: Source, layout: Layout, roles: Roles, lines: Lines) -> Iterator[Reading]:
    if layout.shape == "lists" and source.given:
        item = lines.columns["item"]
        [cells] = columns_of(source.derive(f"SELECT {identifier(item)} FROM {lines.table}"), [item])
        marks = (
            mark for mark in ";|,\t/" + " " * (not layout.field) if cells.holding(mark) > OFTEN * len(cells.filled)
        )
        yield from (Reading(replace(layout, sep=mark), Odds.LIKELY) for mark in marks)
    if layout.shape == "long" and not layout.fill_down:
        yield Reading(replace(layout, fill_down=True), Odds.LIKELY)
    if source.given:
        # Beside a column that is named like an item, a mere possibility would mislead.
        least = Odds.LIKELY if is_called(layout.item or "", "of an item") else Odds.POSSIBLE
        others = readings(sample_of(source, Layout(exclude=layout.exclude, ignore=layout.ignore), roles))
        yield from (found for found in others if found.odds >= least and found.layout.shape != "survey")
