"""What the native benchmarks share: the built program, the reference folder and tables."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]


@dataclass
class Run:
    output: str
    seconds: float
    megabytes: float

    def json(self) -> Json:
        return json.loads(self.output)


def reference() -> Path:
    if "TRACKTREE_REFERENCE" not in os.environ:
        print(f"\n{Path(sys.argv[0]).stem}: skipped, since TRACKTREE_REFERENCE is not set")
        sys.exit()
    return Path(os.environ["TRACKTREE_REFERENCE"])


def tracktree(*arguments: str | Path) -> Run:
    """Runs the program under GNU time: a child of this process would inherit its peak memory."""
    started = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", os.environ["TRACKTREE"], *arguments], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return Run(done.stdout, time.perf_counter() - started, int(done.stderr.split()[-1]) / 1000)


def geometric_mean(values: Sequence[float]) -> float:
    return math.prod(values) ** (1 / len(values))


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    for row in [columns, ["---"] * len(columns)]:
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
