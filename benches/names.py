"""The search for ten names, against the best that HiGHS found in 60 seconds."""

import json
from collections.abc import Iterator

from support import print_table, reference, tracktree


def rows() -> Iterator[list[str]]:
    for name, best in json.loads((cases / "names.best-known.json").read_text()).items():
        solution = tracktree("solve", cases / "names" / f"{name}.json", "--threads", "1").json()
        yield [name, str(len(solution["holdings"])), f"{solution['objective'] / best:.4f}", f"{solution['seconds']:.2f}"]


cases = reference() / "cases"
print_table("Ten names", ["instance", "stocks", "objective / HiGHS's", "seconds"], rows())
