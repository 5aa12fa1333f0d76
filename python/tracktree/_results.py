"""The engine's answers as DataFrames. Each keeps the command line's whole output in `json`."""

import json
from functools import cached_property
from typing import Any

import pandas as pd

from . import _engine


def stamps(dates: list[Any]) -> "pd.Index[Any]":
    """Data without dates has row numbers."""
    return pd.DatetimeIndex(dates, name="date") if isinstance(dates[0], str) else pd.Index(dates, name="row")


class Answer:
    def __init__(self, text: str) -> None:
        self._text = text
        self.json: dict[str, Any] = json.loads(text)


class Result(Answer):
    """A backtest. A strategy that failed is NaN from then on, and is named in `failures`."""

    @cached_property
    def _dates(self) -> "pd.Index[Any]":
        return stamps(self.json["dates"])

    @cached_property
    def _strategies(self) -> dict[str, Any]:
        return {strategy["name"]: strategy for strategy in self.json["strategies"]}

    @cached_property
    def wealth(self) -> pd.DataFrame:
        """A row a date, a column a strategy."""
        own = {name: pd.Series(it["wealth"], self._dates[: len(it["wealth"])]) for name, it in self._strategies.items()}
        return pd.DataFrame(own, self._dates)

    @cached_property
    def benchmark(self) -> "pd.Series[float]":
        return pd.Series(self.json["benchmark"], self._dates, dtype=float, name=self.json["benchmark_name"])

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """A row a strategy. The measures of floors are in `json`."""
        rows = [strategy["metrics"] for strategy in self._strategies.values()]
        return pd.DataFrame(rows, pd.Index(self._strategies, name="strategy")).drop(columns="floors").astype(float)

    def _by_step(self, key: str, columns: list[str]) -> pd.DataFrame:
        frames = {
            name: pd.DataFrame([step[key] for step in it["steps"]], self._dates[: len(it["steps"])], columns, float)
            for name, it in self._strategies.items()
        }
        return pd.concat(frames, names=["strategy"])

    @cached_property
    def holdings(self) -> pd.DataFrame:
        """Money after each date's trades: a row a strategy and date, a column an asset, then `cash`."""
        return pd.concat([self._by_step("holdings", self.json["assets"]), self._by_step("cash", ["cash"])], axis=1)

    @cached_property
    def trades(self) -> pd.DataFrame:
        """Money bought, or sold if below zero: a row a strategy and date, a column an asset."""
        return self._by_step("buys", self.json["assets"]) - self._by_step("sells", self.json["assets"])

    @cached_property
    def notes(self) -> pd.DataFrame:
        """What was assumed or noticed."""
        own = [note | {"strategy": name} for name, it in self._strategies.items() for note in it["notes"]]
        return pd.DataFrame(self.json["notes"] + own, columns=["strategy", "series", "date", "code", "text"])

    @cached_property
    def failures(self) -> dict[str, str]:
        """Why a strategy stopped early, by its name."""
        failed = {name: it["failure"]["error"] for name, it in self._strategies.items() if "failure" in it}
        return {name: f"{error['place']}: {error['cause']}. {error['remedy']}." for name, error in failed.items()}

    def _repr_svg_(self) -> str:
        return _engine.chart(self._text)

    def __repr__(self) -> str:
        return repr(self.metrics[["cagr", "tracking_error", "max_drawdown", "turnover", "costs"]])


class Orders(Answer):
    """Today's orders. Once they are placed, `next_today` is the study's `today` to come back with."""

    @cached_property
    def orders(self) -> pd.DataFrame:
        """A row an asset. A sale's shares and amount are below zero."""
        empty = pd.DataFrame(columns=["asset", "shares", "price", "amount"])
        return (pd.DataFrame(self.json["orders"]) if self.json["orders"] else empty).set_index("asset")

    @property
    def warnings(self) -> list[str]:
        return list(self.json["warnings"])

    @property
    def next_today(self) -> dict[str, Any]:
        return dict(self.json["next_today"])

    def __repr__(self) -> str:
        return "\n".join([repr(self.orders), *self.warnings])


class Sweep(Answer):
    @cached_property
    def points(self) -> pd.DataFrame:
        """A row a point and strategy, with its measures. A point that failed has one row, with its `error`."""
        rows = [
            {key: point[key] for key in ("series", "label", "value", "error")} | {"strategy": it["name"]} | it["metrics"]
            for point in self.json["points"]
            for it in point["strategies"] or [{"name": None, "metrics": {}}]
        ]
        return pd.DataFrame(rows)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The analysis's own tables, by their ids."""
        return {table["id"]: pd.DataFrame(table["rows"], columns=table["columns"]) for table in self.json["tables"]}

    def __repr__(self) -> str:
        return "\n".join([repr(self.points), *self.json["notes"]])


class Outlook(Answer):
    @cached_property
    def percentiles(self) -> pd.DataFrame:
        """Of wealth: a row a date, a column a strategy and percentile."""
        dates = stamps(self.json["dates"])
        fans: dict[str, pd.DataFrame] = {
            it["name"]: pd.DataFrame(it["percentiles"], dates).rename(columns=int) for it in self.json["strategies"]
        }
        return pd.concat(fans, axis=1, names=["strategy", "percentile"])

    @cached_property
    def risks(self) -> pd.DataFrame:
        """A row a strategy: the chance and depth of a breach, and what the floor costs."""
        return pd.DataFrame(self.json["strategies"]).drop(columns="percentiles").set_index("name")

    def __repr__(self) -> str:
        return "\n".join([repr(self.risks), *(note["text"] for note in self.json["notes"])])
