"""Writes one file of closes, dividends and splits from Yahoo Finance, or brings it up to date."""

import argparse
import errno
import os
import re
import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

from tqdm import tqdm

from . import _yahoo
from ._calls import members
from ._engine import InputError
from ._job import input_error
from ._series import Progress, read_history, write_history
from ._symbols import SYMBOL, letters, market_of, series_name, to_symbol

__all__ = ["Incomplete", "fetch"]

Source = str | os.PathLike[str]

YEARS = 5
# So many errors in a row are the connection's fault, not the tickers'.
MOST_ERRORS_IN_A_ROW = 5
FILE_NAME = r"(?i).*\.(csv|tsv|txt|xlsx?|ods|xml|zip)|.*[/\\].{2,}"


class Incomplete(RuntimeError):
    """The output was not written. `failures` has a cause for each ticker, and `pending` those not yet fetched."""

    def __init__(self, message: str, failures: Mapping[str, str] | None = None, pending: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.failures = dict(failures or {})
        self.pending = list(pending)


def to_stderr(text: str) -> None:
    tqdm.write(text, file=sys.stderr)


def fetch(
    sources: Source | Iterable[Source] = (),
    output: Source = "history.csv",
    *,
    start: date | str | None = None,
    without: str | Iterable[str] = (),
    symbols: Mapping[str, str] | None = None,
    dry_run: bool = False,
    say: Callable[[str], object] = to_stderr,
) -> Path:
    """Writes `output` whole, or raises `Incomplete` and keeps the progress beside it.

    A source is a fund's file, a file of weights or a ticker. `symbols` gives Yahoo's symbol for a
    ticker. Those in `without` are not asked for, and keep the rows that they have.
    """
    path, today = Path(output), _yahoo.now().date()
    asked_start = None if start is None else to_start(start, today)
    if not os.access(path.resolve().parent, os.W_OK):
        raise OSError(errno.EACCES, "its folder is missing or cannot be written to", str(path))
    earlier, earlier_names = read_history(path)
    markets = read_sources([sources] if isinstance(sources, str | os.PathLike) else sources)
    if not markets and not earlier:
        raise input_error("bad_value", f"there are no tickers, and no {path} to go on from. Give a fund's file or tickers.")
    left_out = {it.upper() for it in ([without] if isinstance(without, str) else without)}
    wanted, failures = choose(markets, symbols or {}, earlier_names, left_out)
    names = with_earlier(wanted, earlier_names)
    asked = [symbol for symbol, name in names.items() if left_out.isdisjoint({symbol, name.upper()})]

    progress = Progress(path, f"{today} {asked_start}")
    first_days = (it.bars[0].day for it in earlier.values())
    first = asked_start or min(first_days, default=today - timedelta(round(365.25 * YEARS)))
    pending = [symbol for symbol in asked if symbol not in progress.current]
    yahoo = None if dry_run else _yahoo.Yahoo(say)
    if len(pending) < len(asked):
        say(f"Going on from {progress.path}, which has {len(asked) - len(pending)} of {len(asked)} tickers.")
    if pending:
        say(
            f"This {'would send' if dry_run else 'sends'} {len(pending)} ticker(s), each with a range of dates, to Yahoo Finance "
            f"(yahoo.com) through yfinance: {' '.join(pending)}\n"
            "Yahoo also sees your IP address, and sets a cookie. No weights, amounts or files are sent. "
            "Its data is for personal use."
        )
    if yahoo is None:
        for ticker, cause in failures.items():
            say(f"{ticker}: {cause}")
        return path

    stopped, errors = "", 0
    try:
        for symbol in tqdm(pending, unit="ticker", leave=False, disable=None if say is to_stderr else True):
            try:
                known = progress.series.get(symbol, earlier.get(symbol))
                progress.add(symbol, yahoo.extend(symbol, known, first, asked_start is not None))
                errors = 0
            except _yahoo.Failed as error:
                answered = isinstance(error, _yahoo.NoPrices)
                errors = 0 if answered else errors + 1
                if answered and markets and symbol not in wanted:
                    # A former member may well have been delisted.
                    say(f"{names[symbol]} is no longer asked for, and keeps the rows that it has: {error}")
                else:
                    failures[names[symbol]] = str(error)
            if errors == MOST_ERRORS_IN_A_ROW:
                stopped = f"{errors} requests in a row failed. Check the connection"
                break
    except _yahoo.RateLimited:
        stopped = "Yahoo still limits the rate. Wait some hours"
    if failures or stopped:
        rest = [names[it] for it in pending if stopped and it not in progress.current and names[it] not in failures]
        raise Incomplete(report(path, progress, failures, stopped, len(rest)), failures, rest)

    series = earlier | {symbol: progress.series[symbol] for symbol in asked if symbol in progress.current}
    if not series:
        raise input_error("bad_value", "every ticker is left out, so there is nothing to write. Give others.")
    write_history(path, series, names)
    progress.path.unlink(missing_ok=True)
    say(f"Wrote {path}: {len(series)} series, up to {max(it.bars[-1].day for it in series.values())}.")
    return path


def to_start(start: date | str, today: date) -> date:
    try:
        day = date.fromisoformat(str(start)[:10])
    except ValueError:
        day = today
    if day >= today:
        raise input_error("bad_value", f"the start {start} is not a past date. Write it as 2020-01-31.")
    return day


def read_sources(sources: Iterable[Source]) -> dict[str, str]:
    """Each ticker with its market, which is empty if nothing names it."""
    markets: dict[str, str] = {}
    for source in sources:
        # A mistyped file name must not be sent as a ticker.
        if not isinstance(source, str) or os.path.isfile(source) or re.fullmatch(FILE_NAME, source):
            rows = members(Path(source)).iterrows()
            found = {str(name): market_of({str(key): cell for key, cell in row.items()}) for name, row in rows}
        else:
            found = {it.strip().upper(): "" for it in source.split(",") if it.strip()}
        for ticker, market in found.items():
            known = markets.get(ticker)
            if known and market and to_symbol(ticker, known) != to_symbol(ticker, market):
                remedy = "Give each fund an output of its own"
                raise input_error("bad_value", f"{source}: {ticker} is at {market} here, and at {known} before. {remedy}.")
            markets[ticker] = known or market
    return markets


def choose(
    markets: Mapping[str, str], given: Mapping[str, str], earlier_names: Mapping[str, str], left_out: set[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """The name for each of Yahoo's symbols, and why the other tickers have no symbol."""
    given = {ticker.upper(): symbol.strip().upper() for ticker, symbol in given.items()}
    for ticker, symbol in given.items():
        if ticker not in map(str.upper, markets) or not re.fullmatch(SYMBOL, symbol):
            remedy = "Give one of the tickers as its source writes it, and Yahoo's symbol, as in FB=META"
            raise input_error("bad_value", f"{ticker}={symbol} does not fit. {remedy}.")
    # A symbol that was given once stands in the file, beside its ticker.
    remembered = {name: symbol for symbol, name in earlier_names.items() if name != symbol}
    # Beside SN.L and SN.PA, the engine cannot tell which of them SN means.
    alike = Counter(map(letters, markets))
    names: dict[str, str] = {}
    failures: dict[str, str] = {}
    for ticker, market in markets.items():
        own = given.get(ticker.upper()) or remembered.get(ticker)
        found = own or to_symbol(ticker, market) or (ticker if ticker in earlier_names else None)
        if not left_out.isdisjoint({ticker.upper(), found}):
            left_out.add(found or "")
        elif found:
            names.setdefault(found, ticker if own or alike[letters(ticker)] > 1 else series_name(ticker, found))
        else:
            failures[ticker] = f"its symbol at Yahoo is not known{f' for the market {market}' if market else ''}"
    return names, failures


def with_earlier(wanted: Mapping[str, str], earlier_names: Mapping[str, str]) -> dict[str, str]:
    """Former members stay, since they may be held. One whose name has gone to another symbol gives way."""
    taken = set(wanted.values())
    former = {symbol: name for symbol, name in earlier_names.items() if symbol not in wanted}
    return dict(wanted) | {symbol: f"{name} (former {symbol})" if name in taken else name for symbol, name in former.items()}


def report(path: Path, progress: Progress, failures: Mapping[str, str], stopped: str, pending: int) -> str:
    lines = [f"{path} is {'unchanged' if path.exists() else 'not written'}, since it would not be whole."]
    lines += [f"  {ticker}: {cause}" for ticker, cause in failures.items()]
    if progress.series:
        lines.append(f"What was fetched is kept in {progress.path}.")
    if stopped:
        lines.append(f"{stopped}, and run the same command again. {pending} more ticker(s) remain.")
    else:
        lines.append("Run the same command to try these again. Add --symbol TICKER=SYMBOL where Yahoo has another symbol,")
        lines.append(f"or accept the file without them: --without {shlex.join(failures)}")
    return "\n".join(lines)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="tracktree-history", description=__doc__, fromfile_prefix_chars="@")
    add = parser.add_argument
    add("sources", nargs="*", metavar="SOURCE", help="a fund's file, a file of weights, a ticker, or @FILE with a ticker a line")
    add("-o", "--output", default="history.csv", metavar="FILE", help="the file to write or go on from (default: %(default)s)")
    add("--start", metavar="DATE", help=f"the first day, as 2020-01-31 (default: the file's, or {YEARS} years ago)")
    add("--without", nargs="+", action="extend", default=[], metavar="TICKER", help="accept the file without these")
    add("--symbol", action="append", default=[], metavar="TICKER=SYMBOL", help="Yahoo's symbol for a ticker")
    add("--dry-run", action="store_true", help="say what would be sent, and send nothing")
    given = parser.parse_args(arguments)
    symbols = {ticker: symbol for ticker, _, symbol in (it.partition("=") for it in given.symbol)}
    try:
        fetch(given.sources, given.output, start=given.start, without=given.without, symbols=symbols, dry_run=given.dry_run)
    except (Incomplete, InputError, ImportError, OSError) as error:
        to_stderr(f"error: {error}")
        return 1 if isinstance(error, Incomplete) else 2
    except KeyboardInterrupt:
        to_stderr(f"Interrupted. Run the same command to go on from {given.output}.partial.")
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
