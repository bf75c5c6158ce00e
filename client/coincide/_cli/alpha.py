"""The `alpha` command."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

import coincide
from coincide._base.errors import unknown
from coincide._cli.flag_help import FLAGS
from coincide._cli.flags import keyword_defaults, with_flags
from coincide._cli.plots import write_plot
from coincide._cli.terminal import print_table


@with_flags(
    {**keyword_defaults(coincide.affinity), "plot": None, "plot_kind": "intervals"},
    "coin_affinity",
    plot_kind=FLAGS["plot_kind"]._replace(help="intervals, for every possible count; or coverage."),
)
def alpha(
    n_ab: Annotated[int, typer.Argument(metavar="N_AB", help="Baskets with both items.")],
    n_a: Annotated[int, typer.Argument(metavar="N_A", help="Baskets with the first.")],
    n_b: Annotated[int, typer.Argument(metavar="N_B", help="Baskets with the second.")],
    n: Annotated[int, typer.Argument(metavar="N", help="Baskets in all.")],
    **options: Any,
) -> None:
    """Estimate the affinity of one 2x2 table."""
    plot, kind = options.pop("plot"), options.pop("plot_kind")
    if kind not in ("intervals", "coverage"):
        raise unknown("plot kind", kind, ("intervals", "coverage"))
    found = asdict(coincide.affinity(n_ab, n_a, n_b, n, **options))
    shown = [
        (name, f"{value:.7g}" if isinstance(value, float) else value)
        for name, value in found.items()
        if value is not None
    ]
    print_table(["name", "value"], shown)
    del options["all_intervals"]
    if plot and kind == "coverage":
        write_plot(coincide.plot_coverage(n_a, n_b, n, level=options["level"]), plot)
    elif plot:
        write_plot(coincide.plot_intervals(n_a, n_b, n, **options), plot)
