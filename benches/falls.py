"""What protect gains and risks by planning for a smaller or a larger fall."""

import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from markets import compared_files
from support import print_table
from windows import FILES, OR_LIBRARY, breaches, lead, names, windows

FALLS = [2, 3, 4, 5, 6, 7, 7.5, 8, 9]


def rows(folder: Path) -> Iterator[list[str]]:
    files = compared_files(folder)
    groups = [
        [(file, name) for name, file in FILES.items()],
        [(file, name) for file in files for name in names(file) if name not in FILES],
        [(file, names(file)[0]) for file in OR_LIBRARY],
    ]
    for fall in FALLS:
        results = [[windows(file, name, 900, True, fall=fall) for file, name in group] for group in groups]
        yield [str(fall), *chain(*([lead(markets), breaches(markets, 0)] for markets in results))]


with tempfile.TemporaryDirectory() as scratch:
    columns = ["volatilities", *chain(*([f"{group}: lead", "breaches"] for group in ["three indices", "other markets", "OR-Library"]))]
    print_table("The lead over the best multiplier, and markets that breach by more than 10", columns, rows(Path(scratch)))
