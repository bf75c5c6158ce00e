"""Coincide finds what occurs together, and whether it is more than chance.

Start from `baskets` for items in baskets, `events` for events in time, `affinity` for one 2x2 table,
or `connect` to write SQL.
"""

from coincide import _pickles
from coincide._analyses.affinity import Affinity, affinity, plot_coverage, plot_intervals
from coincide._analyses.baskets import Baskets, baskets
from coincide._analyses.counts import Counts, from_counts
from coincide._analyses.events import Events, events
from coincide._analyses.printed import to_sql
from coincide._base.errors import CoincideError, CoincideWarning
from coincide._base.version import VERSION
from coincide._bi.loading import load
from coincide._bi.stored import create_view, install
from coincide._engines.connection import connect
from coincide._input.demo import demo_orders, demo_products
from coincide._output.network.build import network
from coincide._output.network.objects import Network, Networks
from coincide._output.report.objects import Report

__version__ = VERSION

__all__ = [
    "Affinity",
    "Baskets",
    "CoincideError",
    "CoincideWarning",
    "Counts",
    "Events",
    "Network",
    "Networks",
    "Report",
    "affinity",
    "baskets",
    "connect",
    "create_view",
    "demo_orders",
    "demo_products",
    "events",
    "from_counts",
    "install",
    "load",
    "network",
    "plot_coverage",
    "plot_intervals",
    "to_sql",
]

_pickles.settle({name: globals()[name] for name in __all__})
