"""protect against CPPI, on each group of markets."""

import random
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from statistics import fmean

from markets import fresh_markets, older_markets
from support import print_table
from windows import BREACH_LIMIT, FILES, OR_LIBRARY, OTHERS, Windows, compare, names, pool, windows

# These, and those of markets.py, played no part in setting the parameters.
HELD_OUT = {
    "FTSE MIB": ["ftsemib_stocks_daily.csv"],
    "IBEX 35": ["wild/investing_es_ibex35.csv"],
    "Wilshire 5000": ["wild/fred_wilshire5000_dots.csv"],
    "Gold": ["wild/metatrader_xauusd_daily.csv"],
    "Nikkei 225 and WIG20": ["wild/yahoo_nikkei225_null_rows.csv", "wild/stooq_pl_wig20.csv"],
}


def row(label: str, pooled: Windows) -> list[str]:
    ends, breaches, best = compare(pooled)
    figures = [f"{ends[0]:.1f}", f"{breaches[0]:.1f}", str(best), f"{ends[best]:.1f}", f"{breaches[best]:.1f}"]
    return [label, str(len(pooled)), *figures, f"{ends[0] - ends[best]:+.1f}"]


def markets(file: str) -> list[Windows]:
    """Each series beside the file's benchmark, as a market of its own."""
    return [windows(file, name, 900, True) for name in names(file) if name not in FILES]


def first_series(files: Iterable[str], is_alone: bool = True) -> Windows:
    return pool(windows(file, names(file)[0], 900, is_alone) for file in files)


def other_markets() -> list[Windows]:
    return [market for file in OTHERS.values() for market in markets(file)]


def apart_and_pooled(kind: str, groups: dict[str, list[str]]) -> Iterator[list[str]]:
    apart = {label: first_series(files) for label, files in groups.items()}
    yield row(f"{kind}, all {sum(map(len, groups.values()))} markets", pool(apart.values()))
    yield from (row(f"{kind}: {label}", each) for label, each in apart.items())


def rows() -> Iterator[list[str]]:
    for floor in [900, 800, 950]:
        apart = {name: windows(file, name, floor, True) for name, file in FILES.items()}
        yield row(f"Floor {floor}, the three indices", pool(apart.values()))
        if floor == 900:
            yield from (row(f"{name} alone".replace("NDDLWI", "MSCI World"), each) for name, each in apart.items())
            yield row("SPY, holding its sector funds", windows(FILES["SPY"], "SPY", floor, False))
            yield row("EFA, holding country funds", windows(FILES["EFA"], "EFA", floor, False))
            yield row("MSCI World, holding its countries", windows(FILES["NDDLWI"], "NDDLWI", floor, False))
            yield row("FTSE MIB, holding its stocks", first_series(HELD_OUT["FTSE MIB"], is_alone=False))
            yield row("The six OR-Library indices, holding their stocks", first_series(OR_LIBRARY, is_alone=False))
    for frequency in ["daily", "monthly"]:
        yield row(f"The three indices, trading {frequency}", pool(windows(file, name, 900, True, frequency) for name, file in FILES.items()))
    yield from (row(f"Each {kind} as the index", pool(markets(file))) for kind, file in OTHERS.items())
    yield row("The six OR-Library indices", first_series(OR_LIBRARY))
    yield from apart_and_pooled("Held out", HELD_OUT)
    with tempfile.TemporaryDirectory() as folder:
        older, fresh = older_markets(Path(folder)), fresh_markets(Path(folder))
        yield from apart_and_pooled("Older", older)
        yield from apart_and_pooled("Fresh", fresh)
        files = [*OR_LIBRARY, *chain(*HELD_OUT.values(), *older.values(), *fresh.values())]
        others = other_markets()
        yield row(f"All {len(others) + len(files)} markets beside the three indices", pool([*others, first_series(files)]))


def chances() -> Iterator[list[str]]:
    """How often the comparison goes protect's way, on markets picked at random from those that stand in as the index."""
    every, draw = other_markets(), random.Random(1)
    for label, picks in [("One", [[market] for market in every]), ("Five", [draw.sample(every, 5) for _ in range(1000)])]:
        results = [compare(pool(pick)) for pick in picks]
        tests = [(breaches[0] <= BREACH_LIMIT, ends[0] >= ends[best]) for ends, breaches, best in results]
        yield [label, *(f"{fmean(passes):.0%}" for passes in [*zip(*tests), map(all, tests)])]


columns = ["case", "windows", "`protect` ends at", "worst breach", "best multiplier", "CPPI ends at", "worst breach", "`protect` less CPPI"]
print_table("Mean final wealth on 1000; the floor is 900 unless stated", columns, rows())
print_table("Markets picked at random", ["markets pooled", "breach within 10", "ends no lower than CPPI", "both"], chances())
