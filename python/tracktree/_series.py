"""Closes as they were traded, and the two files that hold them: the whole history, and a run's progress."""

import csv
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ._job import input_error

HEADINGS = ["date", "symbol", "close", "dividend", "split", "currency", "yahoo"]


class Bar(NamedTuple):
    day: date
    close: float
    dividend: float
    split: float


@dataclass(frozen=True)
class Series:
    currency: str
    bars: list[Bar]


def to_bar(day: str, *numbers: str | float) -> Bar:
    bar = Bar(date.fromisoformat(day), *map(float, numbers))
    if not (0 < bar.close < math.inf and 0 <= bar.dividend < math.inf and 0 < bar.split < math.inf):
        raise ValueError("impossible numbers")
    return bar


def read_history(path: Path) -> tuple[dict[str, Series], dict[str, str]]:
    """Each series and its name, by Yahoo's symbol. Any other file is refused, since it would be written over."""
    series: dict[str, Series] = {}
    names: dict[str, str] = {}
    if not path.exists():
        return series, names
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.reader(file)
        try:
            if next(rows, HEADINGS) != HEADINGS:
                raise ValueError("other headings")
            for day, name, close, dividend, split, currency, symbol in filter(None, rows):
                bars = series.setdefault(symbol or name, Series(currency, [])).bars
                names[symbol or name] = name
                bars.append(to_bar(day, close, dividend, split))
                if len(bars) > 1 and bars[-2].day >= bars[-1].day:
                    raise ValueError("dates out of order")
        except (ValueError, csv.Error) as error:
            cause = "it is not as tracktree-history writes it, and is left alone"
            raise input_error("not_a_table", f"{path}, line {max(rows.line_num, 1)}: {cause}. Name another output.") from error
    return series, names


def write_history(path: Path, series: Mapping[str, Series], names: Mapping[str, str]) -> None:
    """Readers see the old file or the new one, whenever this is stopped."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file, lineterminator="\n")
            rows.writerow(HEADINGS)
            for symbol in sorted(series, key=names.__getitem__):
                name, own = names[symbol], series[symbol]
                last = own.currency, "" if symbol == name else symbol
                rows.writerows((bar.day, name, *(f"{it:.12g}" for it in bar[1:]), *last) for bar in own.bars)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Progress:
    """A line of JSON for each finished series, so that it outlasts a killed run and is never read as prices."""

    def __init__(self, output: Path, run: str) -> None:
        self.path = output.with_name(f"{output.name}.partial")
        self.run = run
        self.series: dict[str, Series] = {}
        self.current: set[str] = set()
        """What a run of the same day and start fetched. The rest is only something to go on from."""
        for line in self.path.read_bytes().splitlines() if self.path.exists() else []:
            try:
                saved_run, symbol, currency, bars = json.loads(line)
                self.series[symbol] = Series(currency, [to_bar(*bar) for bar in bars])
            except (ValueError, TypeError):
                # A line that was cut short is fetched again.
                continue
            if saved_run == run:
                self.current.add(symbol)

    def add(self, symbol: str, series: Series) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            # The break comes first, to end a line that was cut short.
            file.write("\n" + json.dumps([self.run, symbol, series.currency, series.bars], default=str))
        self.series[symbol] = series
        self.current.add(symbol)
