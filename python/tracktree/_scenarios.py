"""The user's own scenarios, from a function of the past."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ._job import input_error
from ._results import stamps

EXTRA_COLUMNS = ("benchmark_return", "cash_return", "probability", "parent")


@dataclass(frozen=True)
class Past:
    """What is known on one date of a backtest."""

    date: pd.Timestamp | int
    returns: pd.DataFrame
    """The window: a row a period, a column an asset, then `benchmark_return` and `cash_return`."""
    assets: list[str]
    stage_lengths: list[int]


Scenarios = Callable[[Past], pd.DataFrame]


def on_text(scenarios: Scenarios) -> Callable[[str], str]:
    def answer(text: str) -> str:
        known = json.loads(text)
        returns = pd.DataFrame(known["returns"], stamps(known["dates"]), known["assets"])
        returns = returns.assign(benchmark_return=known["benchmark_returns"], cash_return=known["cash_returns"])
        past = Past(stamps([known["date"]])[0], returns, known["assets"], known["stage_lengths"])
        return to_tree(scenarios(past), past)

    return answer


def to_tree(nodes: pd.DataFrame, past: Past) -> str:
    """Row i is node i + 1. Without `parent` all follow today; without `probability` siblings are equally likely."""
    needed = [*past.assets, "benchmark_return"]
    place = f"your scenarios for {str(past.date)[:10]}"
    if not isinstance(nodes, pd.DataFrame):
        raise input_error("wrong_type", f"{place}: they are a {type(nodes).__name__}. Return a DataFrame.")
    wrong = [name for name in needed if name not in nodes]
    wrong += [str(name) for name in nodes if name not in (*past.assets, *EXTRA_COLUMNS)]
    if wrong:
        remedy = f"Give past.assets and benchmark_return, and if you wish {', '.join(EXTRA_COLUMNS[1:])}"
        raise input_error("own_scenarios_do_not_fit", f"{place}: the column {wrong[0]} is missing or unknown. {remedy}.")
    if nodes.isna().any(axis=None):
        raise input_error("own_scenarios_do_not_fit", f"{place}: a value is NaN. Fill it, or drop its row.")
    entries = nodes.filter(EXTRA_COLUMNS).reset_index(drop=True)
    entries["parent"] = entries.get("parent", 0)
    entries["probability"] = entries.get("probability", 1 / entries.groupby("parent")["parent"].transform("size"))
    entries["cash_return"] = entries.get("cash_return", past.returns["cash_return"].iloc[-1])
    entries["returns"] = pd.Series(nodes[past.assets].to_numpy().tolist())
    return json.dumps(entries.to_dict("records"))
