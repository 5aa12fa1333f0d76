"""Whole shares: the size of an account against its tracking error, and the time that they and limits take."""

import json
import tempfile
from pathlib import Path

import numpy
import pandas
from support import Json, Run, geometric_mean, print_table, reference, tracktree

DATA = reference() / "data"
DAYS_HELD = 252


def run(folder: Path, command: str, study: Json) -> Run:
    path = folder / "study.json"
    path.write_text(json.dumps({"version": 1} | study))
    return tracktree(command, path)


def realised_error(prices: pandas.DataFrame, date: str, held: Json) -> float:
    """Of shares and cash that are held for a year from a date, on daily returns."""
    later = prices.loc[prices.index >= date].iloc[: DAYS_HELD + 1].ffill()
    wealth = (later[list(held["shares"])] * pandas.Series(held["shares"])).sum(axis=1) + held["cash"]
    return float((wealth.pct_change() - later["SP500TR"].pct_change()).std() * DAYS_HELD**0.5)


def by_account_size(folder: Path) -> None:
    prices = pandas.read_csv(DATA / "sp500_stocks_daily.csv", index_col=0)
    rows, ratios = [], []
    for name, peers in json.loads((reference() / "cases" / "shares.expected.json").read_text()).items():
        date, amount = name.split()
        known = prices.loc[prices.index <= date].iloc[-3 * DAYS_HELD :]
        known.dropna(axis=1, how="all").to_csv(folder / "prices.csv")
        data = {"files": ["prices.csv"], "benchmark": "SP500TR", "weights": str(DATA / "sp500_weights_monthly.csv")}
        study = {"data": data, "scenarios": {"window": 104}, "strategies": [{"model": "track"}]}
        orders = run(folder, "trades", study | {"today": {"cash": int(amount)}}).json()
        error, peer = realised_error(prices, date, orders["next_today"]), peers["reference"]["tracking_error"]
        ratios.append(error / peer)
        percents = [orders["cash_after"] / int(amount), orders["expected_tracking_error"], error, peer]
        rows.append([date, f"{int(amount):,}", str(len(orders["orders"])), *(f"{100 * each:.2f}" for each in percents)])
    columns = ["bought on", "amount", "stocks", "cash left", "forecast", "tracking error", "the reference's"]
    print_table("The S&P 500 in whole shares, held for a year, in %", columns, rows)
    print(f"\nTracking error is {geometric_mean(ratios):.2f} times the reference's, in geometric mean.")


def write_market(folder: Path, assets: int) -> Json:
    """Three years of daily prices in ten sectors, with an index of them and its first weights."""
    random, days = numpy.random.default_rng(1), pandas.bdate_range("2020-01-01", periods=3 * DAYS_HELD)
    sectors = random.normal(0, 0.006, (len(days), 10))[:, numpy.arange(assets) % 10]
    market = random.normal(0.0003, 0.01, (len(days), 1)) * random.uniform(0.6, 1.4, assets)
    returns = market + sectors + random.normal(0, 0.015, (len(days), assets))
    levels = random.lognormal(4.3, 0.8, assets) * numpy.cumprod(1 + returns, axis=0)
    prices = pandas.DataFrame(levels, index=days, columns=[f"S{asset}" for asset in range(assets)]).round(2)
    values = prices * random.lognormal(0, 1.1, assets) / prices.iloc[0]
    values.div(values.sum(axis=1), axis=0).iloc[::21].to_csv(folder / "weights.csv", index_label="date")
    pandas.concat([prices, values.sum(axis=1).rename("Index")], axis=1).to_csv(folder / "prices.csv", index_label="date")
    data = {"files": ["prices.csv"], "benchmark": "Index", "weights": "weights.csv"}
    return {"data": data, "scenarios": {"window": 104}, "costs": {"buy": 0.001, "sell": 0.001}}


def seconds(folder: Path, command: str, study: Json) -> float:
    return min(run(folder, command, study).seconds for _ in range(2))


def against_fractions(folder: Path) -> None:
    rows = []
    for assets in (300, 1000, 3000):
        study = write_market(folder, assets) | {"strategies": [{"model": "track", "rebalance": "monthly"}]}
        for amount in (20_000, 1_000_000):
            row = [f"{assets:,}", f"{amount:,}"]
            for command, key in (("trades", "today"), ("run", "portfolio")):
                times = [seconds(folder, command, study | {key: {"cash": amount, "lot": lot}}) for lot in (0, 1)]
                row += [f"{times[0]:.2f}", f"{times[1] / times[0]:.1f}"]
            rows.append(row)
    columns = ["assets", "amount", "today's orders, s", "whole shares, times", "ten months, s", "whole shares, times"]
    print_table("The time in fractions, and in whole shares over that", columns, rows)


def with_limits(folder: Path) -> None:
    rows, market = [], write_market(folder, 100) | {"portfolio": {"cash": 50_000}}
    limits = {"min_trade": 200, "min_holding": 0.01, "max_turnover": 0.03}
    for strategy in ({"model": "track"}, {"model": "protect", "floor": "80%"}):
        study = market | {"strategies": [strategy]}
        free = seconds(folder, "run", study)
        limited = (seconds(folder, "run", study | {"limits": {key: value}}) for key, value in limits.items())
        rows.append([strategy["model"], f"{free:.2f}", *(f"{each / free:.1f}" for each in limited)])
    print_table("46 weeks on 100 assets: the time with a limit, over that without", ["model", "s", *limits], rows)


with tempfile.TemporaryDirectory() as scratch:
    by_account_size(Path(scratch))
    against_fractions(Path(scratch))
    with_limits(Path(scratch))
