"""protect against CPPI from every start date: weekly, 0.2% costs, no interest, 52 weeks from every 13th after the first 156."""

import json
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import fmean

from support import print_table, reference, tracktree

FILES = {"SPY": "spy_sector_etfs_daily.csv", "EFA": "efa_country_etfs_daily.csv", "NDDLWI": "msci_world_countries_daily.csv"}
MULTIPLIERS = list(range(1, 13))
BREACH_LIMIT = 10
# For each window, each strategy's final wealth and deepest breach. protect is first, so an index is a multiplier.
Windows = list[list[tuple[float, float]]]


@cache
def windows(file: str, benchmark: str, floor: int, is_alone: bool) -> Windows:
    study = {
        "version": 1,
        "data": {"files": [str(data / file)], "benchmark": benchmark, "frequency": "weekly"} | ({"assets": [benchmark]} if is_alone else {}),
        "costs": {"buy": 0.002, "sell": 0.002},
        "scenarios": {"branching": ["all"], "window": 156},
        "strategies": [{"model": "protect", "floor": floor}],
        "explore": {"analysis": "start_dates", "steps": 52, "every": 13, "values": MULTIPLIERS},
    }
    with tempfile.NamedTemporaryFile("w", suffix=".json") as saved:
        Path(saved.name).write_text(json.dumps(study))
        points = tracktree("explore", saved.name).json()["points"]
    assert not any(point["error"] for point in points)
    return [[(each["metrics"]["final_wealth"], each["deepest_breach"]) for each in point["strategies"]] for point in points]


def row(label: str, pooled: Windows) -> list[str]:
    ends = [fmean(end for end, _ in strategy) for strategy in zip(*pooled)]
    breaches = [max(breach for _, breach in strategy) for strategy in zip(*pooled)]
    best = max((multiplier for multiplier in MULTIPLIERS if breaches[multiplier] <= BREACH_LIMIT), key=ends.__getitem__)
    figures = [f"{ends[0]:.1f}", f"{breaches[0]:.1f}", str(best), f"{ends[best]:.1f}", f"{breaches[best]:.1f}"]
    return [label, str(len(pooled)), *figures, f"{ends[0] - ends[best]:+.1f}"]


def unseen(file: str) -> Windows:
    """Each series beside the file's benchmark, as a market of its own."""
    names = [series["name"] for series in tracktree("inspect", data / file).json()["series"]]
    return [window for name in names if name not in FILES for window in windows(file, name, 900, True)]


def rows() -> Iterator[list[str]]:
    for floor in [900, 800, 950]:
        apart = {name: windows(file, name, floor, True) for name, file in FILES.items()}
        yield row(f"Floor {floor}, the three indices", sum(apart.values(), []))
        if floor == 900:
            yield from (row(f"{name} alone".replace("NDDLWI", "MSCI World"), each) for name, each in apart.items())
            yield row("SPY, holding its sector funds", windows(FILES["SPY"], "SPY", floor, False))
            yield row("EFA, holding country funds", windows(FILES["EFA"], "EFA", floor, False))
    yield row("Each sector fund as the index", unseen(FILES["SPY"]))
    yield row("Each country fund as the index", unseen(FILES["EFA"]))
    yield row("Each MSCI country as the index", unseen(FILES["NDDLWI"]))
    yield row("Each Russell fund as the index", unseen("russell3000_style_etfs_daily.csv"))


data = reference() / "data"
columns = ["case", "windows", "`protect` ends at", "worst breach", "best multiplier", "CPPI ends at", "worst breach", "`protect` less CPPI"]
print_table("Mean final wealth on 1000; the floor is 900 unless stated", columns, rows())
