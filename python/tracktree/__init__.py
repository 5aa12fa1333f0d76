"""Index tracking with few holdings, real costs and a floor.

Studies and decisions are the dicts or JSON files that the manual describes.
"""

from ._account import Account, Accounts, History
from ._calls import account, explore, members, outlook, run, solve, trades, transactions
from ._engine import InputError, NoSolution
from ._results import Orders, Outlook, Result, Sweep
from ._scenarios import Past

__all__ = [
    "Account",
    "Accounts",
    "History",
    "InputError",
    "NoSolution",
    "Orders",
    "Outlook",
    "Past",
    "Result",
    "Sweep",
    "account",
    "explore",
    "members",
    "outlook",
    "run",
    "solve",
    "trades",
    "transactions",
]
