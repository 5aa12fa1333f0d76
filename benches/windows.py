"""protect and CPPI from every start date: weekly, 0.2% costs, no interest, 52 weeks from every 13th after the first 156."""

import json
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import fmean

from support import reference, tracktree

DATA = reference() / "data"
FILES = {"SPY": "spy_sector_etfs_daily.csv", "EFA": "efa_country_etfs_daily.csv", "NDDLWI": "msci_world_countries_daily.csv"}
OTHERS = {"sector fund": FILES["SPY"], "country fund": FILES["EFA"], "MSCI country": FILES["NDDLWI"], "Russell fund": "russell3000_style_etfs_daily.csv"}
OR_LIBRARY = [f"indtrack{number}.csv" for number in range(1, 7)]
MULTIPLIERS = list(range(1, 13))
BREACH_LIMIT = 10
PERIODS_A_YEAR = {"daily": 252, "weekly": 52, "monthly": 12}
# For each window, each strategy's final wealth and deepest breach. protect is first, so an index is a multiplier.
Windows = list[list[tuple[float, float]]]


@cache
def windows(file: str, benchmark: str, floor: int, is_alone: bool, frequency: str = "weekly", fall: float | None = None) -> Windows:
    """`fall` is in volatilities, in place of protect's own."""
    year = PERIODS_A_YEAR[frequency]
    stress = {"scenarios": {"stress": [{"probability": 0.001, "volatilities": fall}]}} if fall else {}
    study = {
        "version": 1,
        "data": {"files": [str(DATA / file)], "benchmark": benchmark, "frequency": frequency} | ({"assets": [benchmark]} if is_alone else {}),
        "costs": {"buy": 0.002, "sell": 0.002},
        "scenarios": {"branching": ["all"], "window": 3 * year},
        "strategies": [{"model": "protect", "floor": floor} | stress],
        "explore": {"analysis": "start_dates", "steps": year, "every": year // 4, "values": MULTIPLIERS},
    }
    with tempfile.NamedTemporaryFile("w", suffix=".json") as saved:
        Path(saved.name).write_text(json.dumps(study))
        points = tracktree("explore", saved.name).json()["points"]
    assert not any(point["error"] for point in points)
    return [[(each["metrics"]["final_wealth"], each["deepest_breach"]) for each in point["strategies"]] for point in points]


def compare(pooled: Windows) -> tuple[list[float], list[float], int]:
    """Each strategy's mean final wealth and worst breach, and the best multiplier in hindsight."""
    ends = [fmean(end for end, _ in strategy) for strategy in zip(*pooled)]
    breaches = [max(breach for _, breach in strategy) for strategy in zip(*pooled)]
    best = max((multiplier for multiplier in MULTIPLIERS if breaches[multiplier] <= BREACH_LIMIT), key=ends.__getitem__)
    return ends, breaches, best


@cache
def names(file: str) -> list[str]:
    return [series["name"] for series in tracktree("inspect", DATA / file).json()["series"]]


def pool(each: Iterable[Windows]) -> Windows:
    return [window for market in each for window in market]


def lead(markets: list[Windows]) -> str:
    ends, _, best = compare(pool(markets))
    return f"{ends[0] - ends[best]:+.1f} over {best}"


def breaches(markets: list[Windows], strategy: int) -> str:
    worst = [max(window[strategy][1] for window in market) for market in markets]
    return f"{sum(breach > BREACH_LIMIT for breach in worst)} of {len(worst)} (worst {max(worst):.1f})"
