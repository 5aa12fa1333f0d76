"""How the tree solver's time and memory grow with the nodes."""

import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from support import Json, print_table, tracktree

ASSETS = 10
LEAVES = 10


def decision(children: int) -> Json:
    draw = random.Random(1)

    def branch(parent: int, siblings: int) -> Json:
        market = draw.gauss(0.001, 0.02)
        returns = [round(market + draw.gauss(0, 0.015), 5) for _ in range(ASSETS)]
        index = round(sum(returns) / ASSETS + draw.gauss(0, 0.002), 5)
        return {"parent": parent, "probability": 1 / siblings, "returns": returns, "cash_return": 0, "benchmark_return": index}

    tree = [branch(0, children) for _ in range(children)]
    tree += [branch(parent + 1, LEAVES) for parent in range(children) for _ in range(LEAVES)]
    strategy = {"model": "deviation", "floors": [{"level": 970, "below": 10}]}
    names = [f"A{asset}" for asset in range(ASSETS)]
    return {"version": 1, "assets": names, "cash": 1000, "costs": {"buy": 0.002, "sell": 0.002}, "strategy": strategy, "tree": tree}


def rows(path: Path) -> Iterator[list[str]]:
    before = None
    for children in [100, 1000, 10_000]:
        path.write_text(json.dumps(decision(children)))
        runs = [tracktree("solve", path, "--solver", "tree", "--threads", "1") for _ in range(5)]
        now = min(run.json()["seconds"] for run in runs), runs[0].megabytes
        growth = [f"{new / old:.1f}" for new, old in zip(now, before)] if before else ["", ""]
        yield [f"{children * LEAVES:,}", str(runs[0].json()["iterations"]), f"{1000 * now[0]:,.1f}", growth[0], f"{now[1]:.0f}", growth[1]]
        before = now


with tempfile.TemporaryDirectory() as scratch:
    columns = ["scenarios", "iterations", "ms", "times the row above", "peak MB", "times the row above"]
    print_table(f"{ASSETS} assets, two stages", columns, rows(Path(scratch) / "decision.json"))
