"""A study and its data as the text and bytes that the engine takes."""

import datetime
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ._engine import InputError

Document = Mapping[str, Any] | str | os.PathLike[str]
Content = pd.DataFrame | pd.Series | str | os.PathLike[str] | bytes
Files = Mapping[str, Content] | None

FRIDAY = 4
# As in 202401 and 20240131.
COMPACT_DATE = r"(18|19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?"


@dataclass(frozen=True)
class Job:
    document: str
    files: list[tuple[str, bytes]]
    solver: str
    threads: int


def input_error(code: str, message: str) -> InputError:
    error = InputError(message)
    error.code = code
    return error


def make_job(document: Document, files: Files, solver: str, threads: int = 0) -> Job:
    """Files that are not given are read from beside the study, or from the working folder."""
    if isinstance(document, Mapping):
        text, folder = json.dumps(dict(document), default=plain), Path()
    else:
        saved = read(Path(document))
        # Windows PowerShell saves UTF-16.
        text, folder = saved.decode(json.detect_encoding(saved), "replace"), Path(document).parent
    contents = {name: folder / name for name in file_names(text)} | dict(files or {})
    return Job(text, [(name, to_bytes(name, it)) for name, it in contents.items()], solver, threads)


def plain(value: object) -> object:
    """Dates, paths and the arrays of NumPy and pandas, as JSON has them."""
    if isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, pd.Series) and value.index.inferred_type == "string":
        return value.to_dict()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise input_error("wrong_type", f"a study cannot hold a {type(value).__name__}. Use numbers, text, lists and dicts.")


def file_names(study: str) -> list[str]:
    try:
        data = json.loads(study)["data"]
        weights = data.get("weights")
        names = [*data.get("files", []), *(weights if isinstance(weights, list) else [weights]), data.get("labels")]
    except (ValueError, LookupError, TypeError, AttributeError):
        # The engine says what is wrong with it.
        return []
    return [name for name in names if isinstance(name, str)]


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        remedy = "Check the name, or give it among the files"
        raise input_error("cannot_read", f"{path}: it cannot be read ({error.strerror}). {remedy}.") from error


def to_bytes(name: str, content: Content) -> bytes:
    if isinstance(content, bytes):
        return content
    if not isinstance(content, pd.DataFrame | pd.Series):
        return read(Path(content))
    frame = content.to_frame(content.name or Path(name).stem) if isinstance(content, pd.Series) else content
    if frame.columns.nlevels > 1:
        remedy = 'Choose one kind of price, such as frame["Close"]'
        raise input_error("not_a_table", f"{name}: its columns have {frame.columns.nlevels} levels. {remedy}.")
    if isinstance(frame.index, pd.PeriodIndex):
        ends = frame.index.to_timestamp(how="end").normalize()
        if frame.index.freqstr in ("W-SAT", "W-SUN"):
            # A Sunday begins the engine's next week, and the week's close is Friday's.
            ends -= pd.to_timedelta(ends.day_of_week - FRIDAY, unit="D")
        frame = frame.set_axis(ends)
    if isinstance(frame.index, pd.DatetimeIndex):
        # A close belongs to its day in its own market.
        frame = frame.tz_localize(None).rename_axis("date")
    is_row_number = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    if is_row_number and frame.index.astype(str).str.fullmatch(COMPACT_DATE).all():
        frame, is_row_number = frame.rename_axis("date"), False
    return frame.to_csv(index=not is_row_number).encode()
