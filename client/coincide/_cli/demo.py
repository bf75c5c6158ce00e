"""The `demo` command."""

import shlex
import tempfile
from pathlib import Path
from typing import Annotated

import typer

import coincide
from coincide._analyses.baskets import open_baskets
from coincide._analyses.pair_data import STRONGEST_FIRST
from coincide._base.errors import CoincideError
from coincide._base.files import replacing
from coincide._cli.baskets import ESSENTIAL
from coincide._cli.terminal import print_table, report, with_progress


def demo(
    folder: Annotated[
        Path | None, typer.Argument(help="Where to put the files; a temporary folder if not given.")
    ] = None,
) -> None:
    """Make a small synthetic shop, and show what sells together."""
    folder = folder or Path(tempfile.mkdtemp(prefix="coincide-demo-"))
    orders, lines = folder / "orders.csv", coincide.demo_orders()
    # Earlier releases wrote the first four columns.
    files = {orders: [lines, lines.iloc[:, :4]], folder / "products.csv": [coincide.demo_products()]}
    texts = {path: [t.to_csv(index=False, lineterminator="\n").encode() for t in files[path]] for path in files}
    if orders.exists() and orders.read_bytes() not in texts[orders]:
        raise CoincideError(f"{str(orders)!r} exists and is not the demo's. Give another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CoincideError(f"Cannot create {str(folder)!r}: {error.strerror}. Give another folder.") from error
    for path, own in texts.items():
        if path.exists() and path.read_bytes() not in own:
            report("Note", f"{str(path)!r} is not the demo's, and is left as it is.")
            continue
        with replacing(path) as draft:
            draft.write_bytes(own[0])

    data = open_baskets(orders, None, {"basket": "order_id", "item": "product", "customer": "customer_id"})
    columns, by_size = ["item_a", "item_b", "n_ab", "expected", "lift", "confidence_ab", "q_value"], "size_class"
    pairs = data.query("coin_pairs", {"baseline": by_size})
    query = f"SELECT {', '.join(columns)} {pairs} ORDER BY {STRONGEST_FIRST} LIMIT 10"
    strongest = with_progress(lambda: data.engine.rows(query))
    print("The strongest pairs in 3,000 orders of a synthetic shop:\n")
    print_table(columns, strongest, ESSENTIAL)
    print(
        "\nn_ab orders held both, lift times the number expected by chance. A q_value below 0.05 is more than chance.\n"
    )
    shop, title = coincide.Baskets(data), "What sells together in a synthetic shop"
    try:
        print(f"The report, to open in a browser: {shop.report(title=title).save(folder / 'report.html').resolve()}")
        network = shop.network(isolated=False, title=title, baseline=by_size)
        print(f"The whole network, to explore: {network.save(folder / 'network.html').resolve()}")
    except CoincideError as error:  # an install without the viewer still has a demo
        report("Note", str(error))
    report("Try next", f"coincide partners {shlex.quote(str(orders))} --focus beer")
