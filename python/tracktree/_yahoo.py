"""Asks Yahoo Finance through yfinance, and works back to prices as they were traded."""

import importlib
import math
from collections.abc import Callable
from datetime import date, datetime, timezone
from time import sleep
from typing import Any

from ._series import Bar, Series

SECONDS_BETWEEN_REQUESTS = 0.5
# Yahoo publishes no limit, and a block can last for more than a day. After these a later run does better.
SECONDS_AT_A_RATE_LIMIT = (30, 60, 120, 240, 480)
# Days that are asked for again, to see that the answer joins the file.
OVERLAP = 5
# As a share of the close: above Yahoo's rounding, and below any split.
TOLERANCE = 1e-3
# Yahoo's closes have single precision.
NOISE = 2e-7
# No ordinary day's move is taken for a split of this size.
CLEAR_SPLIT = 2
# A first close may come this long after the day that was asked for.
DAYS_OF_HOLIDAYS = 10
SUBUNITS = {"GBp": "GBX", "ZAc": "ZAC"}


class Failed(Exception):
    """One symbol could not be fetched."""


class NoPrices(Failed):
    """Yahoo answered, and has nothing that fits."""


class RateLimited(Exception):
    """Waiting did not help."""


def now() -> datetime:
    return datetime.now(timezone.utc)


class Yahoo:
    def __init__(self, say: Callable[[str], object]) -> None:
        try:
            self.yfinance: Any = importlib.import_module("yfinance")
        except ImportError as error:
            remedy = 'Install the extra `history`: in a checkout, pip install "./python[history]"'
            raise ImportError(f"fetching history needs yfinance ({error}). {remedy}.") from error
        self.say = say

    def extend(self, symbol: str, earlier: Series | None, start: date, reach_back: bool) -> Series:
        """The series up to the last finished day. With `reach_back`, an earlier one is to begin at `start` too."""
        if earlier is None:
            return self.since(symbol, start)
        first = earlier.bars[0].day
        if reach_back and (first - start).days > DAYS_OF_HOLIDAYS:
            whole = self.since(symbol, start)
        elif joined := join(earlier, self.since(symbol, earlier.bars[-OVERLAP:][0].day)):
            return joined
        else:
            self.say(f"{symbol}: Yahoo's last days differ from the file's, so all its days are fetched again.")
            whole = self.since(symbol, first)
        if (whole.bars[0].day - first).days > DAYS_OF_HOLIDAYS or whole.bars[-1].day < earlier.bars[-1].day:
            raise NoPrices("Yahoo no longer has all of the file's days, and the ticker may now be another company's")
        return whole

    def since(self, symbol: str, start: date) -> Series:
        frame, currency = self.patiently(symbol, start)
        if frame.empty:
            raise NoPrices(f"Yahoo has no prices since {start}")
        events = frame.reindex(columns=["Dividends", "Capital Gains", "Stock Splits"]).fillna(0).to_numpy().tolist()
        # Yahoo's dividend mostly includes a fund's capital gains, but cannot where it is the smaller.
        quoted = [
            Bar(stamp.date(), close, dividend + gains if dividend < gains else dividend, split or 1.0)
            for stamp, close, (dividend, gains, split) in zip(frame.index, frame["Close"].tolist(), events, strict=True)
        ]
        # Today's bar goes only now, since a split today is already in the earlier closes.
        today = now().astimezone(frame.index.tz).date()
        traded = as_traded(sorted(quoted), lambda day: self.say(f"{symbol}: Yahoo's closes lack the split of {day}."))
        bars = [bar for bar in on_days_with_a_close(traded) if bar.day < today]
        if not bars:
            raise NoPrices(f"Yahoo has no finished day since {start}")
        return Series(SUBUNITS.get(currency, currency), bars)

    def patiently(self, symbol: str, start: date) -> tuple[Any, str]:
        errors, waits = self.yfinance.exceptions, iter(SECONDS_AT_A_RATE_LIMIT)
        while True:
            sleep(SECONDS_BETWEEN_REQUESTS)
            try:
                return self.ask(symbol, start)
            except errors.YFRateLimitError as error:
                if (seconds := next(waits, None)) is None:
                    raise RateLimited from error
                self.say(f"Yahoo limits the rate of requests. Waiting {seconds} seconds; Ctrl-C keeps what is fetched.")
                sleep(seconds)
            except errors.YFTickerMissingError as error:
                raise NoPrices(str(error).removeprefix(f"${symbol}: ")) from error
            except Exception as error:
                # yfinance lets through whatever its HTTP client and its parsing raise.
                raise Failed(f"{type(error).__name__}: {error}") from error

    def ask(self, symbol: str, start: date) -> tuple[Any, str]:
        # By default yfinance gives an empty table for a broken connection, as for a delisting.
        debug = self.yfinance.config.debug
        hidden, debug.hide_exceptions = debug.hide_exceptions, False
        try:
            ticker = self.yfinance.Ticker(symbol)
            # There is no end, because every split up to now is in the closes and must be listed to be undone.
            frame = ticker.history(start=start.isoformat(), interval="1d", auto_adjust=False, actions=True)
            return frame, ticker.get_history_metadata().get("currency") or ""
        finally:
            debug.hide_exceptions = hidden


def as_traded(quoted: list[Bar], on_unapplied_split: Callable[[date], object]) -> list[Bar]:
    """Yahoo divides closes and dividends by every later split."""
    bars, factor = [], 1.0
    for place, bar in reversed(list(enumerate(quoted))):
        bars.append(Bar(bar.day, shortest(bar.close * factor), shortest(bar.dividend * factor), bar.split))
        if bar.split != 1 and falls_by_its_split(quoted, place):
            on_unapplied_split(bar.day)
        else:
            factor *= bar.split
    return bars[::-1]


def falls_by_its_split(quoted: list[Bar], place: int) -> bool:
    """Yahoo sometimes lists a split that it has not applied. Undoing that one would count it twice."""
    before = [bar.close for bar in quoted[:place] if bar.close > 0]
    after = [bar.close for bar in quoted[place:] if bar.close > 0]
    size = math.log(quoted[place].split)
    if not before or not after or abs(size) < math.log(CLEAR_SPLIT):
        return False
    return abs(math.log(after[0] / before[-1]) + size) < abs(size) / 4


def shortest(value: float) -> float:
    """499.23 for 499.230011. The engine tells closes as traded by their whole cents."""
    return next((it for digits in range(10) if abs((it := round(value, digits)) - value) <= NOISE * value), value)


def on_days_with_a_close(bars: list[Bar]) -> list[Bar]:
    """An event on a day without a close counts on the next day with one, as in the engine."""
    kept, dividend, split = [], 0.0, 1.0
    for bar in bars:
        dividend, split = dividend / bar.split + bar.dividend, split * bar.split
        if 0 < bar.close < math.inf:
            kept.append(Bar(bar.day, bar.close, dividend, split))
            dividend, split = 0.0, 1.0
    return kept


def join(earlier: Series, later: Series) -> Series | None:
    """None unless they agree from the later one's first day to the earlier one's last."""
    first, last = later.bars[0].day, earlier.bars[-1].day
    old = [bar for bar in earlier.bars if bar.day >= first]
    new = [bar for bar in later.bars if bar.day <= last]
    if earlier.currency != later.currency or not old or len(old) != len(new) or not all(map(agree, old, new)):
        return None
    return Series(earlier.currency, earlier.bars + later.bars[len(new) :])


def agree(old: Bar, new: Bar) -> bool:
    return old.day == new.day and all(math.isclose(*pair, rel_tol=TOLERANCE) for pair in zip(old[1:], new[1:], strict=True))
