"""Coincide finds what occurs together, and whether it is more than chance.

Start from `baskets` for items in baskets, `events` for events in time, `affinity` for one 2x2 table,
or `connect` to write SQL.
"""

from coincide._affinity import Affinity, affinity, plot_coverage, plot_intervals
from coincide._baskets import Baskets, baskets
from coincide._connection import connect, load
from coincide._counts import Counts, from_counts
from coincide._demo import demo_orders
from coincide._engines import to_sql
from coincide._errors import CoincideError, CoincideWarning
from coincide._events import Events, events
from coincide._install import create_view, install
from coincide._network.build import network
from coincide._network.objects import Network, Networks

__version__ = "0.1.0"

__all__ = [
    "Affinity",
    "Baskets",
    "CoincideError",
    "CoincideWarning",
    "Counts",
    "Events",
    "Network",
    "Networks",
    "affinity",
    "baskets",
    "connect",
    "create_view",
    "demo_orders",
    "events",
    "from_counts",
    "install",
    "load",
    "network",
    "plot_coverage",
    "plot_intervals",
    "to_sql",
]
