"""Index tracking with few holdings, real costs and a floor.

Studies and decisions are the dicts or JSON files that the manual describes.
"""

from ._calls import explore, members, outlook, run, solve, trades
from ._engine import InputError, NoSolution
from ._results import Orders, Outlook, Result, Sweep
from ._scenarios import Past

__all__ = [
    "InputError",
    "NoSolution",
    "Orders",
    "Outlook",
    "Past",
    "Result",
    "Sweep",
    "explore",
    "members",
    "outlook",
    "run",
    "solve",
    "trades",
]
