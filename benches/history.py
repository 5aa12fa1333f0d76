"""Tracking with no past prices, or a few weeks of them, beside the reference's figures."""

import json
import statistics
from collections.abc import Iterator

from support import print_table, reference, tracktree

CASES = reference() / "cases" / "history"


def rows() -> Iterator[list[str]]:
    errors, turnovers = [], []
    for name, peer in json.loads(CASES.with_suffix(".expected.json").read_text()).items():
        own = tracktree("run", CASES / f"{name}.json").json()["strategies"][0]
        metrics = own["metrics"]
        forecasts = [step["expected_tracking_error"] for step in own["steps"] if step.get("expected_tracking_error")]
        errors.append(metrics["tracking_error"] / peer["tracking_error"])
        turnovers.append(metrics["turnover"] / peer["turnover"])
        both = [f"{100 * each['tracking_error']:.2f} ({each['turnover']:.2f})" for each in (metrics, peer)]
        yield [name, both[0], f"{100 * statistics.mean(forecasts):.2f}", both[1]]
    yield ["over the reference", f"{statistics.geometric_mean(errors):.2f} ({statistics.geometric_mean(turnovers):.2f})", "", ""]


print_table("Yearly tracking error in %, with turnover in brackets", ["case", "`track`", "its forecast", "reference"], rows())
