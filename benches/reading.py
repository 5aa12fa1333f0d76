"""The reader against pandas' read_csv, on 500 series of daily prices."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from support import print_table, tracktree

SERIES = 500


def with_pandas(path: Path) -> float:
    started = time.perf_counter()
    pd.read_csv(path, index_col=0, parse_dates=True)
    return time.perf_counter() - started


def rows(path: Path) -> Iterator[list[str]]:
    for years in [3, 30]:
        days = pd.bdate_range("1990-01-01", periods=252 * years, name="date")
        prices = 100 * np.exp(np.random.default_rng(1).normal(0.0002, 0.01, (len(days), SERIES)).cumsum(axis=0))
        pd.DataFrame(prices, days, [f"S{series}" for series in range(SERIES)]).to_csv(path, float_format="%.4f")
        rounds = [(tracktree("inspect", path), tracktree("inspect", path, "--threads", "1").seconds, with_pandas(path)) for _ in range(15)]
        run = rounds[0][0]
        assert [series["count"] for series in run.json()["series"]] == [len(days)] * SERIES
        times = [min(column) for column in zip(*((ours.seconds, alone, peer) for ours, alone, peer in rounds))]
        size = f"{years} years, {path.stat().st_size / 1e6:.0f} MB"
        yield [size, *(f"{1000 * seconds:.0f}" for seconds in times), f"{times[2] / times[0]:.2f}", f"{run.megabytes:.0f}"]


with tempfile.TemporaryDirectory() as scratch:
    columns = ["file", "`tracktree inspect`, ms", "on one thread", "pandas, ms", "pandas / tracktree", "peak MB"]
    print_table(f"Reading {SERIES} series", columns, rows(Path(scratch) / "prices.csv"))
