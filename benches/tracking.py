"""Every tracking case beside its peers' figures, the gain from today's basket, and speed against skfolio."""

import json
import os
import statistics
import tempfile
import time
from pathlib import Path

from support import Json, Run, reference, tracktree

# One thread each. These are read when numpy is first imported.
for variable in ("RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

PEERS = ("reference", "released", "sparseIndexTracking", "skfolio")
# The forecast is judged after this many weeks.
SETTLING = 26
CASES = reference() / "cases" / "tracking"


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def figures(metrics: Json | None) -> str:
    if not metrics:
        return ""
    return f"{100 * metrics['tracking_error']:.2f} ({metrics['turnover']:.2f})"


def realised_over_forecast(result: Json) -> float:
    wealth, index = result["strategies"][0]["wealth"], result["benchmark"]
    weeks = range(SETTLING, len(wealth) - 1)
    gaps = [wealth[week + 1] / wealth[week] - index[week + 1] / index[week] for week in weeks]
    forecasts = [step.get("expected_tracking_error") for step in result["strategies"][0]["steps"][SETTLING:]]
    return float(statistics.stdev(gaps) * 52**0.5 / statistics.mean(each for each in forecasts if each))


def with_strategies(case: Path, strategies: list[Json]) -> Run:
    study = json.loads(case.read_text()) | {"strategies": strategies}
    study["data"]["files"] = [str(case.parent / name) for name in study["data"]["files"]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.json")
        path.write_text(json.dumps(study))
        return tracktree("run", path)


def against_peers() -> None:
    print("\nYearly tracking error in %, with turnover in brackets\n")
    row("case", "track", *PEERS, "realised over forecast")
    row(*["---"] * (len(PEERS) + 3))
    errors, turnovers, forecasts = [], [], []
    for name, peers in json.loads(CASES.with_suffix(".expected.json").read_text()).items():
        result = tracktree("run", CASES / f"{name}.json").json()
        ours = result["strategies"][0]["metrics"]
        errors.append(ours["tracking_error"] / peers["reference"]["tracking_error"])
        turnovers.append(ours["turnover"] / peers["reference"]["turnover"])
        forecasts.append(realised_over_forecast(result))
        row(name, figures(ours), *(figures(peers.get(peer)) for peer in PEERS), f"{forecasts[-1]:.2f}")
    error, turnover = statistics.geometric_mean(errors), statistics.geometric_mean(turnovers)
    near = sum(1 / 1.5 <= ratio <= 1.5 for ratio in forecasts)
    print(f"\nOver the reference: tracking error {error:.3f}, turnover {turnover:.3f}.")
    print(f"Forecasts within a factor of 1.5: {near} of {len(forecasts)}.")


def gain_from_current() -> None:
    ratios = []
    for case in sorted(CASES.glob("*-all.json")):
        # These have more than 225 assets.
        if case.name.startswith(("sp500", "indtrack6")):
            continue
        model = {"model": "deviation", "anchor": "step", "rebalance": 13}
        both = [model | {"scenarios": {"branching": ["all"], "benchmark": each}} for each in ("history", "current")]
        history, current = (each["metrics"] for each in with_strategies(case, both).json()["strategies"])
        ratios.append(current["tracking_error"] / history["tracking_error"])
    print(f"deviation with today's basket, over without: {statistics.geometric_mean(ratios):.3f}.")


def against_skfolio() -> None:
    """Only its fits are timed, on the daily returns of the same windows. Ours is the whole run."""
    import pandas
    from skfolio.optimization import BenchmarkTracker

    ours = tracktree("run", CASES / "sp500-all.json")
    returns = pandas.read_csv(reference() / "data" / "sp500_stocks_daily.csv", index_col=0, parse_dates=True)
    returns = returns.pct_change(fill_method=None)
    seconds = 0.0
    for date in pandas.to_datetime(ours.json()["dates"][:-1:13]):
        window = returns[date - pandas.Timedelta(weeks=156) : date].iloc[1:].dropna(axis=1)
        started = time.perf_counter()
        BenchmarkTracker().fit(window.drop(columns="SP500TR"), window["SP500TR"])
        seconds += time.perf_counter() - started
    print(f"sp500-all: {ours.seconds:.2f} s, and skfolio {seconds:.1f} s: {seconds / ours.seconds:.1f} times as fast.")


against_peers()
gain_from_current()
against_skfolio()
