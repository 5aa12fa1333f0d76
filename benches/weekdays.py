"""protect against CPPI when the weekly trade is on another day. A crash fills one day's week, and is split by another's."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas
from markets import compared_files
from support import print_table
from windows import DATA, FILES, breaches, lead, names, windows

DAYS_TO_FRIDAY = {"Monday": 4, "Tuesday": 3, "Wednesday": 2, "Thursday": 1, "Friday": 0}
# The multiplier that hindsight picks on the three indices, trading on Fridays.
RIVAL = 6


def moved(file: str, days: int, folder: Path) -> str:
    """The file with later dates, since the engine's weeks end on Friday."""
    table = pandas.read_csv(DATA / file, index_col=0, parse_dates=True)
    # A lone series is named after its file.
    path = folder / str(days) / Path(file).name
    path.parent.mkdir(exist_ok=True)
    table.shift(days, freq="D").to_csv(path)
    return str(path)


def rows(folder: Path) -> Iterator[list[str]]:
    files = compared_files(folder)
    for weekday, days in DAYS_TO_FRIDAY.items():
        indices, others = [], []
        for file in files:
            later = moved(file, days, folder)
            for name in names(file):
                (indices if name in FILES else others).append(windows(later, name, 900, True))
        yield [weekday, lead(indices), breaches(indices, 0), lead(others), breaches(others, 0), breaches(others, RIVAL)]


with tempfile.TemporaryDirectory() as scratch:
    columns = ["trading on", "three indices: lead", "breaches", "other markets: lead", "breaches", f"breaches of multiplier {RIVAL}"]
    print_table("The lead over the best multiplier, and markets that breach by more than 10", columns, rows(Path(scratch)))
