"""Coincide finds what occurs together, and whether it is more than chance.

Start from `baskets` for items in baskets, `affinity` for one 2x2 table, or `connect` to write SQL.
"""

from coincide._affinity import Affinity, affinity
from coincide._baskets import Baskets, baskets
from coincide._connection import connect, load
from coincide._demo import demo_orders
from coincide._errors import CoincideError, CoincideWarning
from coincide._events import Events, events
from coincide._network.build import network
from coincide._network.objects import Network, Networks

__version__ = "0.1.0"

__all__ = [
    "Affinity",
    "Baskets",
    "CoincideError",
    "CoincideWarning",
    "Events",
    "Network",
    "Networks",
    "affinity",
    "baskets",
    "connect",
    "demo_orders",
    "events",
    "load",
    "network",
]
