"""Many accounts beside a loop of single calls and beside Clarabel, and a long history beside a short one."""

import json
import random
import tempfile
import time
from pathlib import Path

import clarabel
import numpy as np
import pandas as pd
from scipy import sparse
from support import Json, print_table, reference, tracktree

DATA = reference() / "data"
PRICES = pd.read_csv(DATA / "sp500_stocks_daily.csv", index_col=0)
MEMBERS = PRICES.iloc[-520:].drop(columns="SP500TR").dropna(axis=1)
MODEL = {
    "version": 1,
    "data": {
        "files": [str(DATA / "sp500_stocks_daily.csv")],
        "benchmark": "SP500TR",
        "weights": str(DATA / "sp500_weights_monthly.csv"),
        "labels": str(DATA / "sp500_sectors.csv"),
    },
    "scenarios": {"window": 104},
    "costs": {"buy": 0.0005, "sell": 0.0005},
    "tax": {"short": 0.35, "long": 0.15, "relief": "best"},
    "strategies": [{"model": "track", "max_assets": 100}],
}
SAMPLE = 5


def holdings(seed: int) -> Json:
    """100 stocks that were bought for 5,000 each on one day of the last two years."""
    draw = random.Random(seed)
    bought = MEMBERS.iloc[draw.randrange(450)]
    names = draw.sample([str(it) for it in MEMBERS], 100)
    lots = [{"asset": it, "shares": max(5000 // bought[it], 1), "price": bought[it], "date": bought.name} for it in names]
    return {"cash": 5000, "tax_lots": lots}


def timed(command: str, study: Json) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.json"
        path.write_text(json.dumps(study))
        run = tracktree(command, path)
    assert '"error":' not in run.output
    return run.seconds, run.megabytes


def convex_solve(seed: int) -> float:
    """Seconds for the least variance and cost under 20 factors, without tax, a count of names or whole shares."""
    returns = MEMBERS.pct_change().dropna().to_numpy()
    count, (_, sizes, directions) = returns.shape[1], np.linalg.svd(returns, full_matrices=False)
    exposures = sparse.csc_matrix(directions[:20] * sizes[:20, None] / 2**0.5)
    held = np.zeros(count)
    held[random.Random(seed).sample(range(count), 100)] = 0.01
    one, index = sparse.identity(count), np.full(count, 1 / count)
    # The variables are the active weights, their exposures, and the sizes of the trades.
    risk = sparse.diags([*(126 * returns.var(axis=0)), *[1.0] * 20, *[0.0] * count]).tocsc()
    rows = [[exposures, -sparse.identity(20), None], [np.ones((1, count)), None, None], [-one, None, None]]
    rules = sparse.bmat([*rows, [one, None, -one], [-one, None, -one]]).tocsc()
    bounds = np.concatenate([np.zeros(21), index, held - index, index - held])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.ZeroConeT(21), clarabel.NonnegativeConeT(3 * count)]
    started = time.perf_counter()
    clarabel.DefaultSolver(risk, np.array([0.0] * (count + 20) + [5e-4] * count), rules, bounds, cones, settings).solve()
    return time.perf_counter() - started


def batch(count: int, single: float, convex: float) -> list[str]:
    accounts = [{"name": str(it), "household": str(it // 2), "today": holdings(it)} for it in range(count)]
    seconds, megabytes = timed("trades", MODEL | {"accounts": accounts})
    return [f"{count:,}", f"{seconds:.1f}", f"{megabytes:.0f}", f"{count * single / seconds:.0f}", f"{count * convex / seconds:.1f}"]


def history(count: int) -> list[str]:
    """Three purchases for every two sales, over two years."""
    draw, names, held = random.Random(1), list(MEMBERS)[:60], dict.fromkeys(MEMBERS, 0)
    entries: list[Json] = [{"date": MEMBERS.index[0], "type": "deposit", "amount": 1e9}]
    for place in range(count):
        day, name = MEMBERS.index[place * len(MEMBERS) // count], draw.choice(names)
        is_sale = held[name] > 0 and draw.random() < 0.4
        held[name] += -1 if is_sale else 1
        entries.append({"date": day, "type": "sell" if is_sale else "buy", "asset": name, "shares": 1, "price": MEMBERS.at[day, name]})
    seconds, megabytes = timed("account", MODEL | {"today": {"transactions": entries}})
    return [f"{count:,}", f"{seconds:.2f}", f"{megabytes:.0f}"]


SINGLE = sum(timed("trades", MODEL | {"today": holdings(it)})[0] for it in range(SAMPLE)) / SAMPLE
CONVEX = sum(convex_solve(it) for it in range(SAMPLE)) / SAMPLE
COLUMNS = ["accounts", "seconds", "MB", "times as fast as a loop", "as Clarabel"]
print_table("Taxed accounts of 100 names, in whole shares", COLUMNS, (batch(count, SINGLE, CONVEX) for count in (100, 1000)))
print_table("An account's report", ["transactions", "seconds", "MB"], map(history, (1, 10_000, 100_000)))
